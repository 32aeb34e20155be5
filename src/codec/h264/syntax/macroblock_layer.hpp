#pragma once
// A macroblock's bits, without the run of skipped ones before it.
#include "codec/bit_writer.hpp"
#include "codec/h264/surroundings.hpp"

namespace anamo::h264 {

/// The largest magnitude that every state of Baseline's level code can send.
inline constexpr int kLargestLevel = 2063;

/// `macroblock` is not skipped.
Payload write_layer(const Macroblock& macroblock, const Surroundings& surroundings, BitWriter& out);

/// Of all that write_layer() writes, for a macroblock that is neither skipped nor raw.
int layer_bits(const Macroblock& macroblock, const Surroundings& surroundings);
/// Of an inter macroblock's type, references and vectors.
int motion_bits(const Motion& motion, const Layout& layout, const Surroundings& surroundings);
/// Of one quarter's type and vectors, in a macroblock that is split in four.
int quarter_bits(const Motion& motion, int quarter, const Surroundings& surroundings);
/// Of the levels of one luma block that holds its own DC.
int block_bits(const Macroblock& macroblock, int block, const Surroundings& surroundings);

}  // namespace anamo::h264
