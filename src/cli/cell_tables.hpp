#pragma once
#include <string>

#include "array/model/datapath.hpp"
#include "cli/command.hpp"

// What `anamo cell` prints.
namespace anamo {

/// For one entry of describe_cells().
std::string cell_use_text(const Json& use);

/// The setting that puts a converter into the array, for the roles dac, adc and minimum; else empty.
std::string converter_setting(const std::string& role);

/// Adds a converter's figures over dies to the outcome.
void add_converter(const Datapath& path, const std::string& role, std::uint64_t seed, int dies,
                   Outcome& outcome);

}  // namespace anamo
