#pragma once
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "array/kernel/lanes.hpp"
#include "array/model/routes.hpp"

namespace anamo {

inline constexpr int kPixelDegree = 5;
inline constexpr int kMatchDegree = 6;
inline constexpr int kGroupDegree = 4;
inline constexpr std::size_t kSampleRun = 32;
// Coefficients run from the lowest power up.
using PixelCurve = std::array<float, kPixelDegree + 1>;
using RoughCurve = std::array<float, 3>;  ///< A parabola near a PixelCurve.
using GroupCurve = std::array<float, kGroupDegree + 1>;

/// The rectifier, squarer and first average in one, less their rest: d x polynomial(d). Each power has a
/// coefficient for d >= 0 and one for d < 0.
using MatchCurve = std::array<std::array<float, 2>, kMatchDegree>;

struct Limits {
    float low;
    float high;
};

/// linear x |d| + square x d^2
struct Parabola {
    float linear;
    float square;
};

/// A cheap lower bound of a group's share of the cost: floor + slope x (sum - sums.low). The sum starts at
/// `rest`, has the last hop's rough curves and these parabolas in place of the cells' curves, and stops at
/// `sums.high`.
struct GroupBound {
    std::array<Parabola, 9> cells;
    float rest;
    Limits sums;
    float floor;
    float slope;
};

/// The second average of one 3x3 group of a window.
struct GroupCoefficients {
    GroupCurve average;
    float rest;  ///< The sum of its cells'.
    GroupBound bound;
};
using BlockCoefficients = std::array<GroupCoefficients, 9>;

/// Rows of values, from the top left one.
template <class T>
struct Patch {
    const T* first;
    std::ptrdiff_t stride;

    std::ptrdiff_t row_bytes() const { return stride * static_cast<std::ptrdiff_t>(sizeof(T)); }
};

/// A rectangle of cells that each apply a curve to a pixel.
struct PassJob {
    Patch<PixelCurve> curves;
    int width;
    int height;
    const Lanes* in;
    Lanes* out;
    std::ptrdiff_t stride;
    Limits limits;
};

/// A candidate's last hop.
struct Arrival {
    int input;           ///< Bytes from a cell's current pixel to the hop's input.
    int curve;           ///< Bytes from the cell's first PixelCurve to the hop's.
    int rough_curve;     ///< Likewise.
    float current_gain;  ///< The current pixel is trimmed to gain x pixel + shift.
    float current_shift;
};

/// One 3x3 group against some of its candidates.
struct GroupJob {
    Patch<Lanes> current;
    Patch<PixelCurve> curves;
    Patch<RoughCurve> rough_curves;
    Patch<MatchCurve> matches;
    const GroupCoefficients* group;
    Limits sum_limits;
    bool trimmed;             ///< Otherwise every gain is 1 and every shift 0.
    const Arrival* arrivals;  ///< By candidate.
};

/// One candidate in as many lanes as a vector of this machine has.
struct Slice {
    int candidate;
    int first_lane;
};

/// A candidate is hopeful in the lanes where its bound + offset is within the limit.
struct Race {
    Lanes* bounds;
    const Lanes* offsets;
    Lanes limit;
};

/// For each lane, the first candidate with the least value.
struct Leaders {
    Lanes value;
    std::array<int, kLanes> candidate;
};

/// The vectorized loops, for the best instruction set of this machine.
struct ArrayKernels {
    /// Columns `first` to `last` of each lane's row, whose ends repeat. The width is 16 or more.
    void (*gather_frames)(const std::array<const std::uint8_t*, kLanes>& rows, int width, int first, int last,
                          Lanes* out);
    void (*pass)(const PassJob& job);
    /// Sums the groups' shares, in their order.
    void (*find_costs)(std::span<const GroupJob> groups, std::span<const Slice> slices, Lanes* costs);
    /// Adds the group's bound, less its floor; then does as keep_hopeful.
    std::size_t (*raise_bounds)(const GroupJob& job, std::span<int> candidates, const Race& race);
    /// Moves the candidates that are hopeful in any lane to the front, and counts them.
    std::size_t (*keep_hopeful)(std::span<int> candidates, const Race& race);
    /// Lists their slices that are hopeful in any lane, and counts them.
    std::size_t (*hopeful_slices)(std::span<const int> candidates, const Race& race, Slice* slices);
    /// Of values + offsets, among one or more candidates.
    void (*find_leaders)(std::span<const int> candidates, const Lanes* values, const Lanes* offsets,
                         Leaders& found);
    /// out = constant + the sum over k of weights[k] x rows[k]. Counts are multiples of kSampleRun.
    void (*combine)(std::span<const double* const> rows, const double* weights, double constant, double* out,
                    std::size_t count);
    /// values[i] = the polynomial with coefficients powers[.][i], at values[i] held within the limits.
    void (*evaluate)(std::span<const double* const> powers, double low, double high, double* values,
                     std::size_t count);
    int slice_lanes;  ///< A power of two.
    /// Machines that differ in this differ in the last bits of a cost.
    bool fused_multiply_add;
};

ArrayKernels array_kernels();

}  // namespace anamo
