#include "study/motion/pass_result.hpp"

#include <algorithm>

namespace anamo {

void CodedClip::add(const CodedFrame& frame, FrameSize size) {
    ++frames;
    bits += frame.bits;
    payload_bits += frame.payload_bits;
    vector_bits += frame.vector_bits;
    vectors_given += frame.vectors_given;
    vectors_overridden += frame.vectors_overridden;
    psnr_db_sum += anamo::psnr_db(static_cast<std::int64_t>(frame.luma_squared_error), size.pixels());
}

RdCurve PassResult::curve(Frequency frame_rate) const {
    RdCurve points;
    for (const CodedClip& each : coded) points.push_back({each.bits_per_second(frame_rate), each.psnr_db()});
    return points;
}

std::optional<PowerBudget> mean_power(std::span<const PowerBudget> budgets) {
    if (budgets.empty()) return std::nullopt;
    const auto count = static_cast<double>(budgets.size());
    PowerBudget mean = budgets.front();
    mean.stages.clear();
    mean.thesis_method.reset();
    if (mean.normalization) mean.normalization->as_published = {};
    for (const PowerBudget& budget : budgets) {
        for (const StagePower& line : budget.stages) {
            auto stage = std::find_if(mean.stages.begin(), mean.stages.end(),
                                      [&](const StagePower& each) { return each.stage == line.stage; });
            if (stage == mean.stages.end()) stage = mean.stages.insert(stage, {line.stage, Power{}});
            stage->power += line.power / count;
        }
        mean.peak_current = std::max(mean.peak_current, budget.peak_current);
        mean.max_frame_rate = std::min(mean.max_frame_rate, budget.max_frame_rate);
        if (mean.normalization && budget.normalization)
            mean.normalization->as_published += budget.normalization->as_published / count;
        if (budget.thesis_method) {
            mean.thesis_method = mean.thesis_method.value_or(Power{}) + *budget.thesis_method / count;
        }
    }
    return mean;
}

}  // namespace anamo
