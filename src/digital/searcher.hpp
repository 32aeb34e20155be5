#pragma once
#include <functional>

#include "digital/energy.hpp"
#include "digital/engines.hpp"
#include "digital/task.hpp"

namespace anamo {

/// What sets one engine apart. It counts all its work but the frames.
class Searcher {
public:
    virtual ~Searcher() = default;

    virtual void start_frame(const FrameTask& frame) = 0;
    /// `offers` is empty, and the engine's own choice goes first. Blocks may come in any order. Those that
    /// are still get a zero vector to the latest reference, and take no work.
    virtual void search(const MacroblockTask& task, std::vector<Partitioning>& offers, LogicWork& work) = 0;
    /// In place of search(), for a macroblock that is still throughout.
    virtual void skip(const MacroblockTask& /*task*/, LogicWork& /*work*/) {}

    /// Adds the engine's figures to `work`, and what it has counted apart. Of the `macroblocks`, which
    /// include the skipped ones, at least one was searched.
    virtual void complete(LogicWork& work, std::int64_t macroblocks) const = 0;
    /// The published estimate, in the process of the recipe's chip, from `work` as search() and skip() left
    /// it.
    virtual std::vector<StageEnergy> energy(const LogicWork& work, Energy per_operation) const {
        return {{"block_matching", static_cast<double>(work.pixel_operations) * per_operation}};
    }
};

struct Recipe {
    std::string title;  ///< The description, up to the range.
    SearchSettings search;
    bool closed_loop;
    EnergyModel energy;
    std::function<std::unique_ptr<Searcher>(FrameSize padded)> make_searcher;
    MatchingArray matching{};
    Chip chip = EnergyModel::common_chip();
    int references = 1;  ///< The most that it searches.
    bool takes_partitions = false;
};

/// Adds what all engines share: both kinds of loop, the guide, and power.
std::shared_ptr<const DigitalDesign> make_design(Recipe recipe);

inline const char* criterion_name(Criterion criterion) { return criterion == Criterion::sad ? "SAD" : "SSD"; }

void add_figure(LogicWork& work, const std::string& name, double value);

inline double ratio(std::int64_t part, std::int64_t whole) {
    return static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace anamo
