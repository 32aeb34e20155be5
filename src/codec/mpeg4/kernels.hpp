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

/// The forward transform's output is in eighths, so squared errors are in 64ths.
inline constexpr int kErrorScale = 64;

/// The standard's second (H.263) method: level = (|coefficient| - dead zone) / (2 QP), rounded down.
struct Quantizer {
    Quantizer(int qp, bool intra);

    int step;
    int reciprocal;    ///< 65536 / step, rounded up. It divides even numbers up to 2040 exactly.
    int offset;        ///< A level other than 0 stands for step x |level| + offset.
    int dead_zone;     ///< In eighths.
    int most;          ///< The largest level whose value needs no clipping in the decoder.
    int least_coded;   ///< In eighths: a strip whose coefficients are all smaller is left empty.
    int quiet_energy;  ///< A block whose squared residual is under this cannot reach `least_coded`.
};

struct QuantizedStrip {
    // All but the last two fields are undefined in an empty strip.
    CoefficientStrip levels;
    CoefficientStrip values;  ///< What the levels stand for.
    /// Bit u of element 8 * side + v says that the level there is not 0.
    alignas(32) std::array<std::uint16_t, 16> occupied;
    std::array<int, 2> dc;  ///< In eighths, before quantization.
    int error;              ///< Squared error after coding, times kErrorScale.
    bool empty;
};

struct Kernels {
    /// Copies or interpolates two blocks. `rounding` is the VOP's rounding type, 0 or 1.
    void (*fetch)(const BlockSource& left, const BlockSource& right, int rounding, PixelStrip& out);
    int (*squared_error)(const PixelStrip& a, const PixelStrip& b);
    /// Transforms and quantizes source - prediction.
    void (*quantize)(const PixelStrip& source, const PixelStrip& prediction, const Quantizer& quantizer,
                     QuantizedStrip& out);
    /// Adds the inverse transform of `values` to the prediction, as FFmpeg's "simple" IDCT does.
    void (*reconstruct)(const CoefficientStrip& values, const PixelStrip& prediction, PixelStrip& out);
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
