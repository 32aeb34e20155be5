#pragma once
#include <array>
#include <cstdint>
#include <limits>

#include "codec/h264/motion.hpp"
#include "codec/h264/pixels/kernels.hpp"

namespace anamo::h264 {

inline constexpr int kLumaStrips = 4;
inline constexpr int kStrips = 6;

/// Sixteen rows of luma, then eight of Cb beside Cr. Its 4x4 blocks are numbered in raster order, 0 to 23.
struct alignas(32) Pixels {
    std::array<std::uint8_t, kStrips * kStripSamples> samples;

    std::uint8_t* row(int y) { return samples.data() + 16 * y; }
    const std::uint8_t* row(int y) const { return samples.data() + 16 * y; }
    std::uint8_t* strip(int index) { return row(4 * index); }
    const std::uint8_t* strip(int index) const { return row(4 * index); }
};

/// Block `index` (0 to 3) of `plane` (0 for Cb, 1 for Cr).
constexpr int chroma_block(int plane, int index) { return 16 + index / 2 * 4 + 2 * plane + index % 2; }

enum class Kind : std::uint8_t { skip, inter, intra_4x4, intra_16x16, raw };

/// What later macroblocks and the deblocking filter need to know of one.
struct Summary {
    Kind kind = Kind::skip;
    Motion motion{};
    std::array<std::uint8_t, 24> counts{};       ///< Of each block's levels, without a DC that is sent apart.
    std::array<std::uint8_t, 16> block_modes{};  ///< For Kind::intra_4x4.

    bool is_intra() const { return kind >= Kind::intra_4x4; }
};

/// Levels in the order in which they are sent.
struct DcLevels {
    std::array<std::int16_t, 16> levels{};
    unsigned positions = 0;
};

/// One way to code a macroblock.
struct Macroblock : Summary {
    Layout layout;
    int luma_mode = 0;    ///< For Kind::intra_16x16.
    int chroma_mode = 0;  ///< For both intra kinds.
    int pattern = 0;  ///< The coded block pattern: a bit for each luma quarter, + 16 x (1: DC, 2: AC too).
    DcLevels luma_dc;
    std::array<DcLevels, 2> chroma_dc;
    std::array<StripLevels, kStrips> strips{};
    Pixels pixels{};  ///< The prediction, to which the residual is then added.

    std::int16_t* levels(int block) { return &strips[block / 4].levels[block % 4 * 4]; }
    const std::int16_t* levels(int block) const { return &strips[block / 4].levels[block % 4 * 4]; }
    std::uint16_t& positions(int block) { return strips[block / 4].positions[block % 4]; }
    unsigned positions(int block) const { return strips[block / 4].positions[block % 4]; }
};

/// Distortion + lambda x bits, times kCostScale. It is whole, so that ties fall alike on every CPU.
using Cost = std::int64_t;
inline constexpr Cost kCostScale = 256;
inline constexpr Cost kNoLimit = std::numeric_limits<Cost>::max();

struct Lagrangian {
    explicit Lagrangian(int qp);

    Cost of_squares(int squared_error, int bits) const {
        return kCostScale * squared_error + mode_bit * bits;
    }
    /// Koskinen's Eq. 5.1.
    Cost of_magnitudes(int absolute_error, int bits) const {
        return kCostScale * absolute_error + motion_bit * bits;
    }

    double lambda;  ///< Squared error per bit. Its root is Koskinen's Eq. 5.2.
    Cost mode_bit;
    Cost motion_bit;
};

void read_macroblock(const Frame& frame, MacroblockPosition position, Pixels& out);
void write_macroblock(const Pixels& pixels, MacroblockPosition position, Frame& frame);

/// Over strips `first` to `end` - 1.
int squared_error(const Pixels& a, const Pixels& b, int first = 0, int end = kStrips);
int hadamard_cost(const Kernels& kernels, const Pixels& a, const Pixels& b, int first, int end);

}  // namespace anamo::h264
