// Three-step search, diamond search and MVFAST, as Koskinen's section 2.2.4 gives them.
#include <fmt/core.h>

#include "digital/readers.hpp"
#include "digital/searches/common/block_searcher.hpp"

namespace anamo::searches {
namespace {
using Neighbours = std::span<const std::optional<MotionVector>>;
/// Takes a walk from its start to its end, given the vectors left, above and above right.
using Strategy = std::function<void(Walk&, Neighbours)>;

class PatternSearcher final : public BlockSearcher {
public:
    PatternSearcher(const SearchSettings& settings, FrameSize padded, Strategy strategy)
        : BlockSearcher{settings, padded}, strategy_{std::move(strategy)} {}

    void complete(LogicWork& work, std::int64_t /*macroblocks*/) const override {
        add_figure(work, "candidates_per_block", ratio(candidates_, blocks_));
    }

private:
    Candidate find(const Block& block, LogicWork& work) override {
        const std::int64_t before = work.block_costs;
        const auto neighbours = found().neighbours(block.box);
        Walk walk{block.reach, block.cost};
        strategy_(walk, Neighbours{neighbours}.first(3));
        const std::int64_t candidates = work.block_costs - before;
        work.cycles += candidates * block.box.width * block.box.height / kOperationsPerCycle;
        work.buffer_bits += 8 * candidates * block.box.width * block.box.height;
        candidates_ += candidates;
        ++blocks_;
        return walk.best();
    }

    Strategy strategy_;
    std::int64_t candidates_ = 0;
    std::int64_t blocks_ = 0;
};

std::shared_ptr<const DigitalDesign> pattern_design(Settings& settings, const SearchSettings& search,
                                                    const std::string& name, const Strategy& strategy) {
    return make_design(
        {.title = fmt::format("{0}, {1}x{1}, {2}", name, search.block, criterion_name(search.criterion)),
         .search = search,
         .closed_loop = search.vector_cost,
         .energy = EnergyModel{settings},
         .make_searcher =
             [=](FrameSize padded) { return std::make_unique<PatternSearcher>(search, padded, strategy); },
         .takes_partitions = true});
}

/// None where the range decides.
std::vector<int> read_steps(Settings& settings) {
    constexpr std::size_t kMostSteps = 16;
    const std::vector<std::int64_t> steps = settings.integers("digital.tss.steps", {}, 1, 1023);
    if (steps.size() > kMostSteps)
        settings.refuse("digital.tss.steps", fmt::format("is past the limit of {} steps", kMostSteps));
    return {steps.begin(), steps.end()};
}
}  // namespace

void check_tss(Settings& settings) { read_steps(settings); }

std::shared_ptr<const DigitalDesign> read_tss(Settings& settings, const SearchSettings& search,
                                              const std::string& table) {
    std::vector<int> steps = read_steps(settings);
    if (steps.empty()) steps = halving_steps(search.range);
    if (*std::max_element(steps.begin(), steps.end()) > search.range)
        settings.refuse("digital.tss.steps",
                        fmt::format("must each be at most {}.range, which is {}", table, search.range));
    return pattern_design(settings, search, "three-step search", [steps](Walk& walk, Neighbours) {
        walk.start_at({});
        for (const int pixels : steps) walk.step(kSquare, pixels);
    });
}

std::shared_ptr<const DigitalDesign> read_diamond(Settings& settings, const SearchSettings& search,
                                                  const std::string& /*table*/) {
    return pattern_design(settings, search, "diamond search", [](Walk& walk, Neighbours) {
        walk.start_at({});
        walk.descend(kLargeDiamond);
        walk.step(kSmallDiamond);
    });
}

std::shared_ptr<const DigitalDesign> read_mvfast(Settings& settings, const SearchSettings& search,
                                                 const std::string& /*table*/) {
    return pattern_design(settings, search, "MVFAST", [](Walk& walk, Neighbours neighbours) {
        const MotionClass motion = motion_class(neighbours);
        if (motion == MotionClass::high) {
            for (const std::optional<MotionVector>& vector : neighbours)
                walk.start_at(vector.value_or(MotionVector{}));
        } else {
            walk.start_at({});
        }
        if (motion == MotionClass::medium) walk.descend(kLargeDiamond);
        walk.descend(kSmallDiamond);
    });
}

}  // namespace anamo::searches
