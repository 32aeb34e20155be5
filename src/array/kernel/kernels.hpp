#pragma once
#include <array>
#include <cstddef>
#include <span>

#include "array/model/routes.hpp"

namespace anamo {

/// One value for each frame of a batch. Frames are the vector lanes, so a cell's coefficients are scalars and
/// the results do not depend on the vector width.
inline constexpr int kLanes = 16;
struct alignas(64) Lanes {
    std::array<float, kLanes> frame;
};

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

/// The second average of one block.
using BlockCoefficients = std::array<GroupCurve, 9>;

struct Limits {
    float low;
    float high;
};

/// Candidates whose last hop comes from the same neighbour, after as many hops.
struct Arrival {
    Offset sender;
    std::size_t slot;
    float current_gain;  ///< The current pixel is trimmed to gain x pixel + shift.
    float current_shift;
    int count;
};

/// One 9x9 window against its candidates.
struct WindowJob {
    const CellCoefficients* const* rows;  ///< At the window's top row; rows above and below it are read too.
    int x;                                ///< The window's left column in those rows.
    const BlockCoefficients* block;
    const Lanes* current;  ///< The current pixel at the window's top left corner.
    std::ptrdiff_t stride;
    std::span<const Arrival> arrivals;
    /// In the arrivals' order: from a cell's current pixel to the input of the candidate's last hop.
    std::span<const int> inputs;
    Limits sum_limits;
    Lanes* sums;   ///< Scratch, as long as `inputs`.
    Lanes* costs;  ///< Added to, in the order of `inputs`.
};

/// The vectorized loops, for the best instruction set of this machine.
struct ArrayKernels {
    /// out[i] = slot of cells[i] applied to in[i], within limits.
    void (*pass_row)(const CellCoefficients* cells, std::size_t slot, const Lanes* in, Lanes* out, int count,
                     Limits limits);
    void (*add_window_costs)(const WindowJob& job);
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
