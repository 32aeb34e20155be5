#pragma once
// Which vectors MPEG-4 can code, how it predicts them and what they cost.
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "codec/bit_writer.hpp"
#include "codec/macroblock.hpp"
#include "motion/estimator.hpp"

namespace anamo::mpeg4 {

struct HalfPixels {
    std::int16_t x = 0;
    std::int16_t y = 0;
    /// In one comparison, not two.
    bool operator==(const HalfPixels& other) const {
        return std::bit_cast<std::uint32_t>(*this) == std::bit_cast<std::uint32_t>(other);
    }
};

/// For a macroblock's four luma blocks, in raster order.
using MacroblockVectors = std::array<HalfPixels, 4>;

// These take each vector whole. Stored by component and loaded whole, one would stall the CPU.
inline MacroblockVectors repeated(HalfPixels vector) {
    const auto word = std::bit_cast<std::uint32_t>(vector);
    return std::bit_cast<MacroblockVectors>(std::array{word, word, word, word});
}
inline bool are_equal(const MacroblockVectors& a, const MacroblockVectors& b) {
    const auto first = std::bit_cast<std::array<std::uint64_t, 2>>(a);
    const auto second = std::bit_cast<std::array<std::uint64_t, 2>>(b);
    return ((first[0] ^ second[0]) | (first[1] ^ second[1])) == 0;
}
inline bool is_single(const MacroblockVectors& vectors) {
    const auto [upper, lower] = std::bit_cast<std::array<std::uint64_t, 2>>(vectors);
    return ((upper ^ lower) | (upper ^ std::rotl(upper, 32))) == 0;
}

/// MacroblockVectors in one register.
using Components [[gnu::vector_size(16)]] = std::int16_t;

inline constexpr int kLargestFCode = 7;

/// The least f_code for vectors of `range` whole pixels and a half, or else the largest.
int f_code_for_range(int range);

/// What a VOP's vectors may be.
struct VectorLimits {
    std::int64_t frame;
    int most_f_code;
    int earlier = -1;        ///< The offset of the frame to predict from.
    bool has_later = false;  ///< Whether the next frame may serve too.
};

/// The least f_code that holds `blocks`' vectors. Throws an InputError, naming the frame and block, if they
/// cannot be coded.
int check_codable(const Partitioning& blocks, const VectorLimits& limits, MacroblockPosition position);

inline HalfPixels in_half_pixels(MotionVector vector) {
    return {static_cast<std::int16_t>(vector.dx >> 1), static_cast<std::int16_t>(vector.dy >> 1)};
}

/// `blocks` has passed check_codable() and is not empty.
inline MacroblockVectors half_pixel_vectors(const Partitioning& blocks) {
    using Words [[gnu::vector_size(16)]] = std::uint32_t;
    const auto word = [&](std::size_t i) {
        return std::bit_cast<std::uint32_t>(blocks[i & (blocks.size() - 1)].vector);
    };
    return std::bit_cast<MacroblockVectors>(
        std::bit_cast<Components>(Words{word(0), word(1), word(2), word(3)}) >> 1);
}

/// Codes one VOP's vectors, macroblock by macroblock in raster order.
class VectorCoder final : public VectorCoding {
public:
    explicit VectorCoder(int columns);

    void set_f_code(int f_code);
    /// Moves on to a macroblock, which the calls below are about.
    void begin(MacroblockPosition position);
    /// Zeros for an intra or skipped macroblock.
    void commit(const MacroblockVectors& vectors) { latest_[column_] = vectors; }

    /// For one component, in half pixels. Differences wrap around the range.
    Code code(int difference) const { return codes_[difference & wrap_mask_]; }
    /// Four equal vectors are sent as one.
    int bits(const MacroblockVectors& vectors) const;
    void write(const MacroblockVectors& vectors, BitWriter& out) const;

    MotionVector predictor(const BlockMotion& block, std::span<const BlockMotion> earlier) const override;
    int component_bits(int difference) const override;

private:
    /// Each block's predictor depends only on the blocks before it.
    MacroblockVectors predict(const MacroblockVectors& own) const;

    std::vector<MacroblockVectors> latest_;  ///< By column: this row's so far, then the row above.
    int column_ = 0;
    bool top_row_ = true;
    MacroblockVectors left_{};
    HalfPixels above_right_;
    HalfPixels first_predictor_;
    int f_code_ = 0;
    int wrap_mask_ = 0;
    std::vector<Code> codes_;
};

}  // namespace anamo::mpeg4
