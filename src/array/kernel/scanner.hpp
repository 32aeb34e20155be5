#pragma once
#include <array>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "array/kernel/lazy_costs.hpp"
#include "array/kernel/planes.hpp"

namespace anamo {

/// The candidates that a section tries in a batch of frames.
struct Schedule {
    std::vector<std::size_t>
        routes;  ///< By their places in the datapath, rising. The first is the zero candidate.
    /// For each of them, a bit for each frame that leaves it out. Empty if none does.
    std::vector<std::uint16_t> left_out{};

    bool operator==(const Schedule&) const = default;
};

/// Those of its candidates that keep a block inside the frame, in the order in which they are tried.
struct Candidates {
    std::vector<const Route*> routes;
    std::vector<Arrival> arrivals;
    std::vector<std::uint16_t> left_out;
    std::size_t serial = 0;  ///< No other list of its scanner has had it.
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
    bool tries(std::size_t candidate, int lane) const {
        return (candidates.left_out[candidate] >> lane & 1) == 0;
    }
};

/// Offers the costs of every block on one die, tile by tile.
class Scanner {
public:
    /// Without an id, the nominal circuit. The datapath must outlive the scanner.
    Scanner(const Datapath& path, std::optional<DieId> id, FrameSize size, bool has_defects = false);

    using Take = std::function<void(const ScannedBlock&)>;
    void scan(std::span<const FramePair> pairs, const Section& section, const Schedule& schedule,
              const Take& take);
    /// Every section, with every candidate that the array has.
    void scan(std::span<const FramePair> pairs, const Take& take);

private:
    const Candidates& candidates_for(Offset corner);
    void start_costs(Offset corner, Offset origin, const Candidates& candidates, int lanes);

    const Datapath& path_;
    Floorplan plan_;
    FrameSize size_;
    KernelUnits units_;
    ShiftedPlanes planes_;
    Die die_;
    std::map<std::array<int, 4>, Candidates> candidates_;  ///< By the room on each side of a block.
    Schedule schedule_;
    std::size_t lists_made_ = 0;
    std::vector<std::array<MatchCurve, 9>>
        partial_groups_;  ///< With no curve for the cells outside the window.
    std::vector<GroupJob> groups_;
    LazyCosts costs_;
};

}  // namespace anamo
