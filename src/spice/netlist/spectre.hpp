#pragma once
#include <filesystem>
#include <string>
#include <string_view>

#include "spice/netlist/warnings.hpp"

namespace anamo {

/// By the extension .scs, or by a line "simulator lang=spectre".
bool is_spectre(const std::filesystem::path& file, std::string_view text);

/// A Spectre netlist in SPICE, with each statement on the line where it was. Every instance that is no
/// primitive becomes an X line. Model cards and conditions are an InputError.
std::string spectre_as_spice(const std::filesystem::path& file, std::string_view text,
                             NetlistWarnings& warnings);

}  // namespace anamo
