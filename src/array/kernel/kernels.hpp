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
using PixelCurve = std::array<float, kPixelDegree + 1>;
using GroupCurve = std::array<float, kGroupDegree + 1>;

/// One cell of one die. Coefficients run from the lowest power up.
struct CellCoefficients {
    std::array<PixelCurve, kSlots> slots;
    /// The rectifier, squarer and first average in one: rest + d x polynomial(d), for d >= 0 and for d < 0.
    std::array<std::array<float, kMatchDegree>, 2> match;
    float rest;
};

inline constexpr int kFloatsPerCell = sizeof(CellCoefficients) / sizeof(float);

struct Limits {
    float low;
    float high;
};

/// linear x |d| + square x d^2
struct Parabola {
    float linear;
    float square;
};

/// A cheap lower bound of a group's share of the cost: floor + slope x (sum - sums.low), where the sum is
/// over the parabolas in place of the cells' curves, and is held within `sums`.
struct GroupBound {
    std::array<Parabola, 9> cells;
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

/// A rectangle of cells that each apply one of their slots to a pixel.
struct PassJob {
    const CellCoefficients* const* rows;  ///< At the top row.
    int x;
    int width;
    int height;
    std::size_t slot;
    const Lanes* in;
    Lanes* out;
    std::ptrdiff_t stride;
    Limits limits;
};

/// A candidate's last hop.
struct Arrival {
    std::ptrdiff_t input;  ///< From a cell's current pixel to the hop's input.
    int sender_row;        ///< From the cell's.
    int sender_curve;      ///< Floats from the start of the cell in that row and the same column to the hop's
                           ///< curve.
    float current_gain;    ///< The current pixel is trimmed to gain x pixel + shift.
    float current_shift;
};

/// One 3x3 group against some of its candidates.
struct GroupJob {
    const CellCoefficients* const* rows;  ///< At the group's top row; rows above and below it are read too.
    int x;                                ///< The group's left column in those rows.
    const GroupCoefficients* group;
    const Lanes* current;  ///< The current pixel at the group's top left corner.
    std::ptrdiff_t stride;
    Limits sum_limits;
    bool trimmed;             ///< Otherwise every gain is 1 and every shift 0.
    const Arrival* arrivals;  ///< By candidate.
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
    /// Adds the group's share to these candidates' costs.
    void (*add_shares)(const GroupJob& job, std::span<const int> candidates, Lanes* costs);
    /// Adds the group's bound, less its floor, in half the time; then does as keep_hopeful.
    std::size_t (*raise_bounds)(const GroupJob& job, std::span<int> candidates, Lanes* bounds,
                                const Lanes* offsets, const Lanes& limit);
    /// Of bounds + offsets, among one or more candidates.
    Leaders (*leaders)(std::span<const int> candidates, const Lanes* bounds, const Lanes* offsets);
    /// Moves the candidates whose bound + offset is within the limit in any lane to the front, and counts
    /// them.
    std::size_t (*keep_hopeful)(std::span<int> candidates, const Lanes* bounds, const Lanes* offsets,
                                const Lanes& limit);
    /// out = constant + the sum over k of weights[k] x rows[k]. Counts are multiples of 8.
    void (*combine)(std::span<const double* const> rows, const double* weights, double constant, double* out,
                    std::size_t count);
    /// values[i] = the polynomial with coefficients powers[.][i], at values[i] held within the limits.
    void (*evaluate)(std::span<const double* const> powers, double low, double high, double* values,
                     std::size_t count);
    /// Machines that differ in this differ in the last bits of a cost.
    bool fused_multiply_add;
};

ArrayKernels array_kernels();

}  // namespace anamo
