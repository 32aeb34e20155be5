#pragma once
// The pixel work of the encoder. All of it is in integers, so every CPU gives the same result.
#include <array>
#include <cstddef>
#include <cstdint>

namespace anamo::mpeg4 {

/// Two 8x8 blocks side by side. A macroblock is three strips: upper luma, lower luma, and Cb beside Cr.
template <class Sample>
struct alignas(32) Strip {
    std::array<Sample, 128> samples;

    Sample* row(int y) { return samples.data() + 16 * y; }
    const Sample* row(int y) const { return samples.data() + 16 * y; }
};
using PixelStrip = Strip<std::uint8_t>;
/// Transposed, which saves each transform a transposition: row(u)[8 * side + v] has horizontal frequency u
/// and vertical frequency v.
using CoefficientStrip = Strip<std::int16_t>;

inline constexpr int kStrips = 3;
using MacroblockPixels = std::array<PixelStrip, kStrips>;

/// Where to read an 8x8 block. With a half-pixel offset, one more column or row is read.
struct BlockSource {
    const std::uint8_t* corner;
    std::ptrdiff_t stride;
    int half_x = 0;
    int half_y = 0;
};

/// A strip's pixels where they lie, which may be in a frame.
struct StripView {
    const std::uint8_t* corner;
    std::ptrdiff_t stride;

    const std::uint8_t* row(int y) const { return corner + y * stride; }
    BlockSource block(int side) const { return {corner + 8 * side, stride}; }
};
using MacroblockView = std::array<StripView, kStrips>;

inline StripView view_of(const PixelStrip& strip) { return {strip.row(0), 16}; }
inline MacroblockView view_of(const MacroblockPixels& pixels) {
    return {view_of(pixels[0]), view_of(pixels[1]), view_of(pixels[2])};
}

/// The forward transform's output is in eighths, so squared errors are in 64ths.
inline constexpr int kErrorScale = 64;

/// The standard's second (H.263) method: level = (|coefficient| - dead zone) / (2 QP), rounded down.
struct Quantizer {
    /// Without a dead zone, an inter level is the one whose value is nearest.
    Quantizer(int qp, bool intra, bool has_dead_zone = true);

    int step;
    int offset;     ///< A level other than 0 stands for step x |level| + offset.
    int dead_zone;  ///< In eighths. It may be negative.
    /// The least coefficient that has a level, in eighths. Level 1 lies further from 0 than from level 2, so
    /// without a dead zone this is less than the rule gives.
    int threshold;
    int most;          ///< The largest level whose value needs no clipping in the decoder.
    int quiet_energy;  ///< A block whose energy is under this is quiet: it can have no levels.
    /// For n under 2^15, n / (8 step) is the upper half of n x reciprocal, shifted right by this.
    int shift;
    int reciprocal;
};

/// The shortest inter code for each |level| and any run, with the sign. The last stands for all from it on.
inline constexpr std::array<std::uint8_t, 8> kLeastBitsOfLevel{0, 3, 5, 7, 8, 9, 10, 10};

/// What a block's last level takes beyond those.
inline constexpr int kLeastBitsOfLast = 2;

struct BlockFigures {
    int energy;      ///< The squared residual.
    int error;       ///< After coding, times kErrorScale.
    int least_bits;  ///< A floor under the bits of an inter block's levels. It is 0 only if there are none.
    int dc;          ///< In eighths, before quantization.
};

/// Of a strip whose blocks are both quiet, only `energy` and `least_bits` are defined.
struct QuantizedStrip {
    CoefficientStrip levels;
    /// Bit u of element 8 * side + v says that the level there is not 0.
    alignas(32) std::array<std::uint16_t, 16> occupied;
    std::array<BlockFigures, 2> blocks;
};
using QuantizedMacroblock = std::array<QuantizedStrip, kStrips>;

/// Where to write an 8x8 block.
struct BlockTarget {
    std::uint8_t* corner;
    std::ptrdiff_t stride;
};

struct CodedBlock {
    const std::int16_t* levels;  ///< The block's corner in a CoefficientStrip.
    BlockSource prediction;      ///< In whole pixels, and not within the target.
    BlockTarget target;
};

struct Kernels {
    /// Copies or interpolates two blocks. `rounding` is the VOP's rounding type, 0 or 1.
    void (*fetch)(const BlockSource& left, const BlockSource& right, int rounding, PixelStrip& out);
    int (*squared_error)(const MacroblockPixels& source, const MacroblockView& prediction);

    /// Transforms and quantizes source - prediction.
    using Quantize = void(const MacroblockPixels& source, const MacroblockView& prediction,
                          const Quantizer& quantizer, QuantizedMacroblock& out);
    Quantize* quantize_luma;
    Quantize* quantize_chroma;

    /// Adds the inverse transform of two blocks to their predictions, as FFmpeg's "simple" IDCT does. They
    /// may be the same block. `dc_step` is that of intra blocks, and otherwise 0.
    void (*reconstruct)(const CodedBlock& a, const CodedBlock& b, const Quantizer& quantizer, int dc_step);
};

/// The definition of each kernel, without vectors or short cuts.
const Kernels& plain_kernels();
/// The fastest for this CPU.
const Kernels& vector_kernels();

/// Multiples of cos(k pi / 16), by k. Each pass of a transform is a product with the matrix of these.
using Cosines = std::array<std::int16_t, 8>;
inline constexpr Cosines kForwardCosines{0, 16069, 15137, 13623, 11585, 9102, 6270, 3196};
inline constexpr int kForwardColumnShift = 12;
inline constexpr int kForwardRowShift = 15;
// The standard leaves the inverse's rounding open. These numbers make ours equal to the decoder's.
inline constexpr Cosines kInverseCosines{0, 22725, 21407, 19266, 16383, 12873, 8867, 4520};
inline constexpr int kInverseRowShift = 11;
inline constexpr int kInverseColumnShift = 20;
inline constexpr int kInverseColumnBias = 32 * 16383;

/// The weight of sample `position` in the coefficient of `frequency`.
constexpr int dct_weight(const Cosines& cosines, int frequency, int position) {
    if (frequency == 0) return cosines[4];
    int angle = (2 * position + 1) * frequency % 32;
    if (angle > 16) angle = 32 - angle;
    return angle < 8 ? cosines[angle] : -cosines[16 - angle];
}

}  // namespace anamo::mpeg4
