#pragma once
#include <array>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "array/kernel/lazy_costs.hpp"
#include "array/kernel/planes.hpp"

namespace anamo {

/// The candidates that keep a block inside the frame, in the order in which they are tried.
struct Candidates {
    std::vector<const Route*> routes;
    std::vector<Arrival> arrivals;
};

/// One block in a batch of frames.
struct ScannedBlock {
    Offset corner;
    std::size_t first_pair;  ///< Lane 0's index among the pairs.
    int lanes;               ///< Those beyond mean nothing.
    const Candidates& candidates;
    LazyCosts& costs;  ///< In the kernel's units.
    double codes_per_unit;

    const Lanes& cost(std::size_t candidate) const { return costs.all()[candidate]; }
};

/// Offers the costs of every block on one die, tile by tile.
class Scanner {
public:
    /// Without an id, the nominal circuit. The datapath must outlive the scanner.
    Scanner(const Datapath& path, std::optional<DieId> id, FrameSize size);

    void scan(std::span<const FramePair> pairs, const std::function<void(const ScannedBlock&)>& take);

private:
    const Candidates& candidates_for(Offset corner);
    void start_costs(Offset corner, const Candidates& candidates, int lanes);

    const Datapath& path_;
    FrameSize size_;
    KernelUnits units_;
    ShiftedPlanes planes_;
    Die die_;
    std::map<std::array<int, 4>, Candidates> candidates_;  ///< By the room on each side of a block.
    std::vector<GroupJob> groups_;
    LazyCosts costs_;
};

}  // namespace anamo
