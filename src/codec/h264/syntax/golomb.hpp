#pragma once
#include <bit>

#include "codec/bit_writer.hpp"

namespace anamo::h264 {

/// The standard's ue(v). BitWriter takes it whole for values up to 2^28 - 2.
constexpr Code golomb(int value) {
    const auto bits = static_cast<std::uint32_t>(value + 1);
    return {bits, 2 * static_cast<int>(std::bit_width(bits)) - 1};
}

/// The standard's se(v).
constexpr Code signed_golomb(int value) { return golomb(value > 0 ? 2 * value - 1 : -2 * value); }

}  // namespace anamo::h264
