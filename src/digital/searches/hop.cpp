// The gradient search of Koskinen's section 5.5, which is limited by hops and not by a window.
#include <fmt/core.h>

#include "digital/readers.hpp"
#include "digital/searches/common/block_searcher.hpp"
#include "digital/searches/common/requirements.hpp"

namespace anamo::searches {
namespace {
int read_hops(Settings& settings) {
    return static_cast<int>(settings.integer("digital.hop.hops", 10, 0, 1000));
}

/// Of each component. Between two middle values it is their mean, rounded towards zero.
MotionVector median(std::span<const MotionVector> vectors) {
    const auto middle = [&](std::int16_t MotionVector::*component) {
        std::vector<int> values;
        for (const MotionVector& vector : vectors) values.push_back(vector.*component / 4);
        std::sort(values.begin(), values.end());
        return values.empty() ? 0 : (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
    };
    return MotionVector::whole_pixels(middle(&MotionVector::dx), middle(&MotionVector::dy));
}

/// A 4x4 block takes four cycles, and each further one follows it down the pipeline.
std::int64_t pattern_cycles(PixelBox block) { return 3 + block.width * block.height / 16; }

class HopSearcher final : public BlockSearcher {
public:
    HopSearcher(const SearchSettings& settings, int allowance, FrameSize padded)
        : BlockSearcher{settings, padded},
          allowance_{allowance},
          last_found_{padded},
          winning_starts_{padded} {}

    void start_frame(const FrameTask& frame) override {
        last_found_ = found();
        if (!frame.follows) {
            last_found_.clear();
            winning_starts_.clear();
        }
        BlockSearcher::start_frame(frame);
        hops_left_ = 0;
    }

    void complete(LogicWork& work, std::int64_t macroblocks) const override {
        add_figure(work, "predictors_per_block", ratio(predictors_, blocks_));
        add_figure(work, "hops_per_block", ratio(hops_, blocks_));
        add_figure(work, "blocks_out_of_hops_percent", 100 * ratio(cut_short_, blocks_));
        add_figure(work, "hop_cycles_per_macroblock", ratio(hop_cycles_, macroblocks));
        add_figure(work, "hop_budget_cycles_per_frame", ratio(budget_cycles_, work.frames));
    }

private:
    Candidate find(const Block& block, LogicWork& work) override {
        ++blocks_;
        hops_left_ += allowance_;
        budget_cycles_ += allowance_ * pattern_cycles(block.box);
        const std::vector<MotionVector> starts = predictors(block);
        predictors_ += std::ssize(starts);
        Candidate best = kNoCandidate;
        for (const MotionVector start : starts) {
            const Candidate near = square(block, start, 1, work);
            if (!near.beats(best)) continue;
            best = near;
            winning_starts_.set(block.box, start);
        }

        // Says whether the pattern came to rest before the hops ran out.
        const auto descend = [&](int pixels) {
            for (;;) {
                const MotionVector centre = best.vector;
                if (pixels == 1 && std::find(starts.begin(), starts.end(), centre) != starts.end())
                    return true;
                if (hops_left_ == 0) return false;
                --hops_left_;
                ++hops_;
                hop_cycles_ += pattern_cycles(block.box);
                best = square(block, centre, pixels, work);
                if (best.vector == centre) return true;
            }
        };
        const bool medium = motion_class(found().neighbours(block.box)) == MotionClass::medium;
        const bool rested = (!medium || descend(2)) && descend(1);
        cut_short_ += rested ? 0 : 1;
        return best;
    }

    /// The nine pipelines match a whole pattern at once, and keep nothing of the last one.
    static Candidate square(const Block& block, MotionVector centre, int pixels, LogicWork& work) {
        work.cycles += pattern_cycles(block.box);
        work.buffer_bits += 8 * (block.box.width + 2 * pixels) * (block.box.height + 2 * pixels);
        Walk walk{block.reach, block.cost};
        walk.start_at(centre);
        walk.step(kSquare, pixels);
        return walk.best();
    }

    /// Section 5.5.1.2's five kinds, each vector once.
    std::vector<MotionVector> predictors(const Block& block) const {
        std::vector<MotionVector> starts;
        const auto add = [&](std::optional<MotionVector> vector) {
            if (!vector) return;
            const MotionVector start = block.reach.nearest(*vector);
            if (std::find(starts.begin(), starts.end(), start) == starts.end()) starts.push_back(start);
        };
        const PixelBox box = block.box;
        std::vector<MotionVector> spatial;
        for (const std::optional<MotionVector>& vector : found().neighbours(box)) {
            if (vector) spatial.push_back(*vector);
        }
        add(median(spatial));
        add(MotionVector{});
        for (const MotionVector vector : spatial) add(vector);
        for (const Step step : kSmallDiamond)
            add(last_found_.at(box.x + step.x * box.width, box.y + step.y * box.height));
        add(winning_starts_.at(box.x, box.y));  // Still the last frame's.
        return starts;
    }

    int allowance_;  ///< The hops that each block adds to the budget.
    VectorMap last_found_;
    VectorMap winning_starts_;
    std::int64_t hops_left_ = 0;
    std::int64_t blocks_ = 0;
    std::int64_t predictors_ = 0;
    std::int64_t hops_ = 0;
    std::int64_t hop_cycles_ = 0;
    std::int64_t budget_cycles_ = 0;
    std::int64_t cut_short_ = 0;
};
}  // namespace

void check_hop(Settings& settings) { read_hops(settings); }

std::shared_ptr<const DigitalDesign> read_hop(Settings& settings, const SearchSettings& given,
                                              const std::string& table) {
    const int hops = read_hops(settings);
    const SearchSettings search = with_sad(settings, given, table, "hop");
    refuse_b_frames(settings, search, "hop");
    // Each QP's reconstruction has its own history of vectors, and so needs its own estimator.
    const bool closed_loop = search.vector_cost || search.reference == Reference::reconstructed;
    return make_design(
        {.title = fmt::format("hop search, {0} hops a block, {1}x{1}, SAD", hops, search.block),
         .search = search,
         .closed_loop = closed_loop,
         .energy = EnergyModel{settings},
         .make_searcher =
             [=](FrameSize padded) { return std::make_unique<HopSearcher>(search, hops, padded); },
         .matching = {.lanes = 9 * 16},
         .takes_partitions = true});
}

}  // namespace anamo::searches
