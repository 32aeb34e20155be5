#pragma once
#include <array>
#include <cstddef>
#include <cstdint>

#include "codec/h264/pixels/kernels.hpp"

namespace anamo::h264 {

/// A block in a plane, and which of its neighbours may be read.
struct IntraSite {
    const std::uint8_t* corner;
    std::ptrdiff_t stride;
    bool has_left;
    bool has_above;
};

/// The directions of a whole block, numbered as Intra 16x16 has them.
enum class Direction : std::uint8_t { vertical, horizontal, dc, plane };

bool allows(const IntraSite& site, Direction direction);
/// Into rows of 16 samples.
void predict_luma(const IntraSite& site, Direction direction, std::uint8_t* out);
void predict_chroma(const IntraSite& site, Direction direction, std::uint8_t* out);

inline constexpr int kBlockModes = 9;

/// A 4x4 block in every mode: mode m is block m % 4 of strip m / 4.
using BlockPredictions = std::array<std::uint8_t, 3 * kStripSamples>;

/// Reads all 13 neighbours, and returns a bit for each mode that uses only those that the site has.
unsigned predict_block(const IntraSite& site, bool has_above_right, BlockPredictions& out);

}  // namespace anamo::h264
