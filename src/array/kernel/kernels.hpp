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

/// The second average of one 3x3 group of a window.
struct GroupCoefficients {
    GroupCurve average;
    float rest;   ///< The sum of its cells'.
    float floor;  ///< No pixels can make its share of the cost less than this.
};
using BlockCoefficients = std::array<GroupCoefficients, 9>;

struct Limits {
    float low;
    float high;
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
    const Arrival* arrivals;  ///< By candidate, like the next two.
    Lanes* shares;            ///< Gets the group's share of the cost.
    Lanes* bounds;            ///< Gains what that share has above its floor.
};

/// For each lane, the first candidate with the least value.
struct Leaders {
    Lanes value;
    std::array<int, kLanes> candidate;
};

/// The vectorized loops, for the best instruction set of this machine.
struct ArrayKernels {
    /// out[i].frame[lane] = rows[lane][left + i]. The count is a multiple of 16.
    void (*gather_frames)(const std::array<const std::uint8_t*, kLanes>& rows, int left, int count,
                          Lanes* out);
    /// out[i] = slot of cells[i] applied to in[i], within limits.
    void (*pass_row)(const CellCoefficients* cells, std::size_t slot, const Lanes* in, Lanes* out, int count,
                     Limits limits);
    void (*match_group)(const GroupJob& job, std::span<const int> candidates);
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
