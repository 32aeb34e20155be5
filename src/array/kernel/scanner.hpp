#pragma once
#include <array>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "array/kernel/planes.hpp"

namespace anamo {

/// The candidates that keep a block inside the frame.
struct Candidates {
    std::vector<const Route*> routes;  ///< In the order in which they are tried.
    std::vector<int> position;         ///< Of each in the kernel's order.
    std::vector<Arrival> arrivals;
    std::vector<int> inputs;
};

/// One block's costs in a batch of frames.
struct ScannedBlock {
    Offset corner;
    std::size_t first_pair;  ///< Lane 0's index among the pairs.
    int lanes;
    const Candidates& candidates;
    const Lanes* costs;
    double codes_per_unit;

    /// In the kernel's units.
    const Lanes& cost(std::size_t candidate) const { return costs[candidates.position[candidate]]; }
};

/// Computes the cost of every candidate of every block on one die, tile by tile.
class Scanner {
public:
    /// Without an id, the nominal circuit. The datapath must outlive the scanner.
    Scanner(const Datapath& path, std::optional<DieId> id, FrameSize size);

    void scan(std::span<const FramePair> pairs, const std::function<void(const ScannedBlock&)>& take);

private:
    const Candidates& candidates_for(Offset corner);
    void compute_costs(Offset corner, const Candidates& candidates);

    ArrayKernels kernels_ = array_kernels();
    const Datapath& path_;
    FrameSize size_;
    KernelUnits units_;
    Die die_;
    ShiftedPlanes planes_;
    std::map<std::array<int, 4>, Candidates> candidates_;  ///< By the room on each side of a block.
    std::vector<Lanes> sums_;
    std::vector<Lanes> costs_;
};

}  // namespace anamo
