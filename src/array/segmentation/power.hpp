#pragma once
#include <map>
#include <string>

#include "array/cnn/sequence.hpp"
#include "array/segmentation/state.hpp"

namespace anamo {

/// What one template, or one operation of the cells' logic, has done.
struct TemplateTally {
    std::int64_t runs = 0;
    std::int64_t unsettled = 0;
    std::int64_t metered_runs = 0;

    // Over the metered runs. Currents are a cell's mean, in units of white's.
    std::int64_t steps = 0;
    double load = 0;  ///< Steps times current.
    double peak = 0;

    void meter(std::int64_t count, double current);
};
using TemplateTallies = std::map<std::string, TemplateTally>;

/// A cell's mean current in one step of a program, in units of white's. `input` and `output` are the mean
/// currents of those signals in the same unit.
double program_current(const CnnProgram& program, double input, double output);

/// The same over a whole run, in which the outputs are taken to go evenly from their start to their end.
/// `black` is the current of that level, in units of white's.
double run_current(const ProgramRun& run, double black = 0);

/// The runs of one frame, on an array with real mirrors.
TemplateTallies tally_runs(const CnnArray::State& array, const std::vector<ProgramRun>& runs);

/// Section 5.4.1's sum. The tallied runs were for `frames` frames.
PowerBudget quoted_cnn_power(const TemplateTallies& tallies, FrameSize size, std::int64_t frames,
                             Frequency frame_rate);

/// The array must have real mirrors.
PowerBudget simulated_cnn_power(const CnnArray::State& array, const TemplateTallies& tallies, FrameSize size,
                                std::int64_t frames, Frequency frame_rate);

}  // namespace anamo
