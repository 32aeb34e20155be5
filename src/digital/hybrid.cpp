#include "digital/hybrid.hpp"

#include <algorithm>

#include "digital/matching/refiner.hpp"
#include "digital/price_list.hpp"

namespace anamo {
namespace {
class Hybrid final : public OpenLoopEstimator {
public:
    Hybrid(std::unique_ptr<OpenLoopEstimator> coarse, const LogicDesign& design, const EnergyModel& energy,
           Prices prices)
        : coarse_{std::move(coarse)},
          design_{design},
          energy_{energy},
          prices_{std::move(prices)},
          refiner_{design.search} {}

    std::vector<MotionField> estimate(std::span<const FramePair> pairs) override {
        std::vector<MotionField> fields = coarse_->estimate(pairs);
        for (std::size_t i = 0; design_.search.refines() && i < pairs.size(); ++i)
            refine(pairs[i], fields[i]);
        work_.frames += std::ssize(pairs);
        const Activity steering = coarse_->activity();
        work_.schedule_sums = steering.schedule_sums;
        work_.schedule_comparisons = steering.schedule_comparisons;
        work_.cycles = work_.pixel_operations / design_.matching.lanes + schedule_operations();
        return fields;
    }

    Activity activity() const override {
        Activity all = coarse_->activity();
        all.memory_bits += work_.memory_bits;
        all.cycles += work_.cycles;
        if (work_.frames == 0) return all;
        const double macroblocks = static_cast<double>(work_.frames * design_.padded.pixels()) / 256;
        all.figures.push_back({"refinement_operations_per_macroblock",
                               static_cast<double>(work_.pixel_operations) / macroblocks});
        return all;
    }

    std::optional<PowerBudget> power(Frequency frame_rate) const override {
        std::optional<PowerBudget> budget = coarse_->power(frame_rate);
        const Energy matching = static_cast<double>(work_.pixel_operations) * energy_.per_operation();
        std::vector<StageEnergy> spent{{"refinement", matching}};
        if (schedule_operations() > 0)
            spent.push_back(
                {"schedule", static_cast<double>(schedule_operations()) * energy_.per_operation()});
        std::optional<PowerBudget> own = energy_.power(work_, frame_rate, EnergyModel::common_chip(), spent);
        if (!budget || !own) return std::nullopt;
        if (prices_) own = prices_->power(work_, design_, frame_rate);
        budget->stages.insert(budget->stages.end(), own->stages.begin(), own->stages.end());
        budget->simulated = budget->simulated && own->simulated;
        budget->leaves_out += "; of the digital logic, " + own->leaves_out;
        budget->digital = own->digital;
        // One frame is refined while the next is searched.
        if (own->max_frame_rate)
            budget->max_frame_rate = std::min(budget->max_frame_rate, own->max_frame_rate);
        return budget;
    }

private:
    std::int64_t schedule_operations() const { return work_.schedule_sums + work_.schedule_comparisons; }

    void refine(const FramePair& pair, MotionField& field) {
        refiner_.start(pair.reference->luma);
        for (int row = 0; row < field.rows(); ++row) {
            for (int column = 0; column < field.columns(); ++column) {
                for (BlockMotion& block : field.at(column, row)) {
                    if (pair.guide != nullptr && pair.guide->at(column, row).is_still(block)) continue;
                    const PixelBox box{16 * column + block.x, 16 * row + block.y, block.width, block.height};
                    block.vector = refiner_.refine_given(pair.current->luma, box, block.vector, {}, work_);
                    work_.memory_bits += 8 * box.width * box.height;
                }
            }
        }
    }

    std::unique_ptr<OpenLoopEstimator> coarse_;
    LogicDesign design_;
    EnergyModel energy_;
    Prices prices_;
    Refiner refiner_;
    LogicWork work_;
};
}  // namespace

std::unique_ptr<OpenLoopEstimator> Refinement::after(std::unique_ptr<OpenLoopEstimator> coarse,
                                                     FrameSize size, const Prices& prices) const {
    const LogicDesign design{
        .matching = {}, .search = search_, .buffered_range = search_.refine_range, .padded = size.padded()};
    return std::make_unique<Hybrid>(std::move(coarse), design, energy_, prices);
}

}  // namespace anamo
