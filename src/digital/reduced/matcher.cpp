#include "digital/reduced/matcher.hpp"

#include <fmt/core.h>

#include <utility>

namespace anamo::reduced {
namespace {
/// The MPEG-4 verification model takes four vectors only if they save this much absolute difference.
constexpr int kFourVectorBias = 129;

VectorPrice price_in(CostUnit unit, const MacroblockTask& task, const BlockMotion& block,
                     std::span<const BlockMotion> earlier) {
    if (task.query == nullptr) return {};
    MacroblockQuery scaled = *task.query;
    scaled.lambda *= unit.per_distortion * (unit.criterion == Criterion::sad ? unit.per_distortion : 1);
    return {scaled, unit.criterion, scaled.coding.predictor(block, earlier)};
}
}  // namespace

void Matcher::search(const MacroblockTask& task, std::vector<Partitioning>& offers, LogicWork& work) {
    const CostUnit unit = load(task, work);
    const bool both = both_sizes_ && task.still == 0;
    const std::int64_t cost =
        add_blocks(task, both ? 16 : settings_.block, unit, offers.emplace_back(), work);
    if (both) {
        const std::int64_t bias =
            task.query == nullptr ? std::llround(kCostScale * kFourVectorBias * unit.per_distortion) : 0;
        if (add_blocks(task, 8, unit, offers.emplace_back(), work) + bias < cost)
            std::swap(offers[0], offers[1]);
        if (task.query == nullptr) offers.pop_back();
    }
    if (!settings_.refines()) return;
    for (Partitioning& blocks : offers) refine(task, blocks);
}

std::int64_t Matcher::add_blocks(const MacroblockTask& task, int side, CostUnit unit, Partitioning& found,
                                 LogicWork& work) {
    std::int64_t cost = 0;
    for (BlockMotion block : task.blocks(side)) {
        if (!task.is_still(block)) {
            const Candidate winner =
                best(square_of(task.box(block)), price_in(unit, task, block, found), work);
            block.vector = winner.vector;
            cost += winner.cost;
        }
        found.push_back(block);
    }
    return cost;
}

/// None of the chips does this: it is a unit of its own, which fetches whole pixels around each winner.
void Matcher::refine(const MacroblockTask& task, Partitioning& blocks) {
    for (std::size_t i = 0; i < blocks.size(); ++i) {
        BlockMotion& block = blocks[i];
        if (task.is_still(block)) continue;
        const VectorPrice price = task.price(settings_.criterion, block, {blocks.data(), i});
        block.vector =
            refiner_.refine_given(task.current(), task.box(block), block.vector, price, refinement_);
    }
}

void Matcher::complete(LogicWork& work, std::int64_t /*macroblocks*/) const {
    add_figures(work);
    work += refinement_;
    work.cycles += (refinement_.pixel_operations + 255) / 256;
}

std::vector<StageEnergy> Matcher::energy(const LogicWork& work, Energy per_operation) const {
    std::vector<StageEnergy> spent = matching_energy(work, per_operation);
    if (settings_.refines())
        spent.push_back({"refinement", static_cast<double>(refinement_.pixel_operations) * per_operation});
    return spent;
}

Recipe matcher_recipe(const std::string& name, Settings& settings, const SearchSettings& search,
                      MatchingArray matching, Chip chip,
                      std::function<std::unique_ptr<Searcher>(FrameSize padded)> make_matcher,
                      bool both_sizes) {
    return {fmt::format("{0}, {1}{2}x{2}", name, both_sizes && search.block == 8 ? "16x16 and " : "",
                        search.block),
            search,
            search.vector_cost,
            EnergyModel{settings},
            std::move(make_matcher),
            matching,
            std::move(chip)};
}

void check_original_reference(Settings& settings, const SearchSettings& search, const std::string& table,
                              const std::string& engine) {
    if (search.reference == Reference::original) return;
    settings.refuse(table + ".reference",
                    fmt::format("must be \"original\" for engine \"{}\": it searches the bits that it made "
                                "of a frame when that frame was the current one",
                                engine));
}

double read_sad_per_bit(Settings& settings) {
    // Wang gives none. Of the powers of two, this serves the default encoder best
    // (docs/findings/engines-reduced.md).
    return settings.number("digital.sad_per_bit", 32, 0.01, 1000);
}

}  // namespace anamo::reduced
