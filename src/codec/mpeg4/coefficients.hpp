#pragma once
// A block's levels as events of (last, run, level), and their codes.
#include <array>
#include <cstdint>

#include "codec/bit_writer.hpp"
#include "codec/mpeg4/kernels.hpp"

namespace anamo::mpeg4 {

/// An order in which a block's coefficients are sent.
class Scan {
public:
    static const Scan& zigzag();
    static const Scan& alternate_horizontal();
    static const Scan& alternate_vertical();

    /// Where the coefficient sent at `position` lies in a strip, from the block's corner.
    int offset(std::ptrdiff_t position) const { return offsets_[position]; }

    /// Bit n says that the level sent at position n is not 0.
    std::uint64_t positions(const QuantizedStrip& strip, int side) const {
        std::uint64_t all = 0;
        for (int v = 0; v < 8; ++v) all |= positions_[v][strip.occupied[8 * side + v]];
        return all;
    }

private:
    /// `order` lists 8 v + u.
    explicit Scan(const std::array<int, 64>& order);

    std::array<std::uint8_t, 64> offsets_{};
    std::array<std::array<std::uint64_t, 256>, 8> positions_{};
};

/// One block's levels, ready to be sent.
struct ScannedBlock {
    const std::int16_t* levels;  ///< The block's corner in a CoefficientStrip.
    const Scan* scan;
    std::uint64_t positions;  ///< From Scan::positions(), without an intra block's DC.
};

class CoefficientCoder {
public:
    static const CoefficientCoder& intra();
    static const CoefficientCoder& inter();

    int bits(const ScannedBlock& block) const;
    void write(const ScannedBlock& block, BitWriter& out) const;

private:
    /// From this level on, only the third escape is left.
    static constexpr int kLevels = 56;
    static constexpr int kFullEscapeBits = 30;

    explicit CoefficientCoder(bool intra);
    static int index(bool last, int run, int level);
    /// The shortest of the table's own code and the three escapes, with the sign.
    Code code(bool last, int run, int level) const;

    int first_position_;
    /// The code for a positive level, over 8 bits of length.
    std::array<std::uint32_t, (kLevels + 1) * 128> entries_{};
    /// For counting: the same codes' lengths, and index(false, 0, level) by 2048 + level.
    std::array<std::uint8_t, (kLevels + 1) * 128> lengths_{};
    std::array<std::uint16_t, 4096> rows_{};
};

}  // namespace anamo::mpeg4
