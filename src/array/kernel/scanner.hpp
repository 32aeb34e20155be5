#pragma once
#include <array>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "array/kernel/block_costs.hpp"

namespace anamo {

/// The candidates that a section tries in a batch of frames.
struct Schedule {
    /// By their places in the datapath, rising. The first is the zero candidate.
    std::vector<std::size_t> routes;
    /// For each of them, a bit for each frame that leaves it out. Empty if none does.
    std::vector<std::uint16_t> left_out{};

    bool operator==(const Schedule&) const = default;
};

/// Those of its candidates that keep a block inside the frame, in the order in which they are tried.
struct Candidates {
    std::vector<const Route*> routes;
    std::vector<Arrival> arrivals;
    std::vector<Gaps> gaps;  ///< With nothing known but which frames leave them out.
    std::size_t serial = 0;  ///< No other list of its scanner has had it.
};

/// One block in a batch of frames.
struct ScannedBlock {
    Offset corner;
    std::size_t first_pair;  ///< Lane 0's index among the pairs.
    int lanes;               ///< Those beyond mean nothing.
    const Candidates& candidates;
    BlockCosts& costs;

    /// In codes.
    const Lanes& cost(std::size_t candidate) const { return costs.all()[candidate]; }
    bool tries(std::size_t candidate, int lane) const {
        return candidates.gaps[candidate].frame[lane] != kNeverTried;
    }
};

/// Offers the costs of every block on one die, tile by tile.
class Scanner {
public:
    /// Without an id, the nominal circuit. The datapath must outlive the scanner.
    Scanner(const Datapath& path, std::optional<DieId> id, FrameSize size, bool has_defects = false,
            std::size_t memory_budget = Die::kMemoryBudget);
    Scanner(const Scanner&) = delete;
    Scanner& operator=(const Scanner&) = delete;

    using Take = std::function<void(const ScannedBlock&)>;
    void scan(std::span<const FramePair> pairs, const Section& section, const Schedule& schedule,
              const Take& take);
    /// Every section, with every candidate that the array has.
    void scan(std::span<const FramePair> pairs, const Take& take);

    /// Several dies of one design in step: `take` gets the same block from each.
    static void scan_together(std::span<Scanner* const> dies, std::span<const FramePair> pairs,
                              const Section& section, const Schedule& schedule,
                              const std::function<void(std::span<const ScannedBlock>)>& take);

private:
    void enter_tile(PixelBox tile, Offset origin, const Schedule& schedule);
    const Candidates& candidates_for(Offset corner);

    const Datapath& path_;
    FrameSize size_;
    RouteCurves routes_;
    Die die_;
    BlockCosts costs_;
    std::map<std::array<int, 4>, Candidates> candidates_;  ///< By the room on each side of a block.
    Schedule schedule_;
    std::vector<TileCodes> batches_;
    std::size_t lists_made_ = 0;
};

}  // namespace anamo
