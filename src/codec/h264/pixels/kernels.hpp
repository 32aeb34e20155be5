#pragma once
// The pixel work that pays to vectorize by hand. All of it is in integers, so every CPU gives the same
// result.
#include <array>
#include <cstddef>
#include <cstdint>

namespace anamo::h264 {

/// A strip is four 4x4 blocks side by side: 4 rows of 16 samples, with no gap.
inline constexpr int kStripSamples = 64;

/// A number for each coefficient of a strip. It is transposed, which saves each transform a transposition:
/// element 16 u + 4 block + v has horizontal frequency u and vertical frequency v.
using StripTable = std::array<std::int16_t, kStripSamples>;

/// Where each coefficient of the zigzag scan lies in a StripTable, from its block's first.
inline constexpr std::array<std::uint8_t, 16> kZigzag{0,  16, 1,  2,  17, 32, 48, 33,
                                                      18, 3,  19, 34, 49, 50, 35, 51};

/// level = (|coefficient| + bias) x factor / 65536, rounded down. It stands for level x scale.
struct alignas(32) Quantizer {
    /// With `dc_apart`, a DC gets the level 0, and what the caller then puts in its place is not scaled.
    Quantizer(int qp, bool intra, bool dc_apart);

    /// For a sum of 2^`doublings` / 2 times the scale of a block's own DC.
    int dc_level(int sum, int doublings) const {
        const int shift = dc_shift + doublings;
        const std::int64_t magnitude = sum < 0 ? -sum : sum;
        const auto level = static_cast<int>((magnitude * dc_factor + (dc_bias << doublings)) >> shift);
        return sum < 0 ? -level : level;
    }

    StripTable bias;
    StripTable factor;
    StripTable scale;
    int dc_factor;
    int dc_shift;
    int dc_bias;
    int dc_scale;
};

struct alignas(32) StripLevels {
    StripTable levels;
    std::array<std::uint16_t, 4> positions;  ///< By block: bit n says that level n of the scan is not 0.
    std::array<std::int16_t, 4> dc;          ///< Before quantization.
};

/// The standard allows the inverse transform 16 bits, of which this leaves room for rounding.
inline constexpr int kLargestTransformValue = 32700;

/// Sixteen samples along an edge, in two runs of eight: a luma edge's halves, or Cb and Cr.
struct Edge {
    std::array<std::uint8_t*, 2> runs;  ///< The first sample past the edge.
    std::ptrdiff_t stride;
    int alpha;
    int beta;
    bool strong;  ///< Boundary strength 4.
    std::array<std::int16_t, 4>
        clip;  ///< The standard's tC0 for each quarter of the edge; -1 leaves it alone.
};

struct Kernels {
    /// Transforms and quantizes source - prediction.
    void (*quantize)(const std::uint8_t* source, const std::uint8_t* prediction, const Quantizer& quantizer,
                     StripLevels& out);
    /// Adds what the levels stand for. False, with `pixels` undefined, if that passes kLargestTransformValue.
    bool (*reconstruct)(const StripTable& levels, const Quantizer& quantizer, std::uint8_t* pixels);
    /// By block, the sum of the magnitudes of the Hadamard transform of a - b, halved (SATD).
    std::array<int, 4> (*hadamard_costs)(const std::uint8_t* a, const std::uint8_t* b);
    /// The deblocking filter, by [chroma][the edge is horizontal].
    std::array<std::array<void (*)(const Edge&), 2>, 2> filter;
};

/// The definition of each kernel, without vectors or short cuts.
const Kernels& plain_kernels();
/// The fastest for this CPU.
const Kernels& vector_kernels();

}  // namespace anamo::h264
