#pragma once
#include <span>
#include <string_view>

namespace anamo::fuzz {

/// Feeds any bytes to a family of parsers, and returns whether one of them took the bytes as sound. A refusal
/// by InputError is right; any other exception is a finding, and is left to the caller.
struct Target {
    std::string_view name;  ///< Also that of its folder under seeds/.
    bool (*run)(std::string_view bytes);
};

std::span<const Target> all_targets();

}  // namespace anamo::fuzz
