#pragma once
// How often each part of the array has worked, and on what signals.
#include <array>
#include <span>
#include <vector>

#include "array/budget/signals.hpp"
#include "array/model/datapath.hpp"

namespace anamo {

/// One section's search in one frame.
struct SectionRun {
    const FramePair& pair;
    const Section& section;
    std::span<const std::size_t> routes;  ///< As they were planned.
    /// For each block in raster order, the last of those that it took part in, by its place among them.
    std::span<const std::size_t> last_turns;
};

/// Sums over all frames and sections.
class Tally {
public:
    /// The datapath must outlive this.
    Tally(const Datapath& path, FrameSize size)
        : plan{path.settings.floorplan(size)}, by_route(path.routes.size()), path_{path} {}

    void add(const SectionRun& run);
    /// Every block that is not done takes every candidate, whether or not that keeps it inside the frame.
    double block_costs() const { return sum_of(&Runs::blocks); }
    double pixel_operations() const { return sum_of(&Runs::matching_cells); }

    struct Runs {
        double times = 0;
        double shifting_cells = 0;
        double matching_cells = 0;
        double blocks = 0;  ///< Those that are not done.
        double all_blocks = 0;
    };
    /// The rows of a section are written in turn.
    struct Writes {
        double turns = 0;
        double cells = 0;
        double blocks = 0;
    };

    Floorplan plan;
    double frames = 0;
    std::vector<std::array<Runs, 2>> by_route;  ///< With its own hops, and on a plane that was held.
    Writes current;
    Writes reference;  ///< Of the array's own memories.
    SignalStatistics signals;

private:
    double sum_of(double Runs::*count) const;
    std::vector<int> cells_by_last_turn(const SectionRun& run) const;
    void add_signals(const SectionRun& run);

    const Datapath& path_;
};

}  // namespace anamo
