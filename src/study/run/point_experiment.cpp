#include "study/run/point_experiment.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/hash.hpp"

namespace anamo {

Samples PointExperiment::blank_samples(std::size_t rung) const {
    const bool of_circuit = rungs_[rung].stage == Rung::Stage::circuit;
    return {of_circuit ? point_->condition_count() : 1, clip_facts_.size(), rungs_[rung].dies};
}

std::string PointExperiment::describe(const Case& one) const {
    const Rung& rung = rungs_[one.rung];
    return fmt::format(
        "{} on {}{}", rung.dies ? fmt::format("die {}", one.die) : "the rung \"" + rung.title + "\"",
        clip_facts_[one.site.clip].name, point_->swept.empty() ? "" : " at " + point_->label());
}

std::int64_t PointExperiment::work(const Case& one) const {
    const ClipFacts& clip = clip_facts_[one.site.clip];
    return clip.size.pixels() * clip.frames;
}

std::string PointExperiment::clip_identity(std::size_t clip) const {
    const ClipFacts& facts = clip_facts_[clip];
    return fmt::format("{} {} {}\n", facts.sha256, facts.size.width, facts.frame_rate.si);
}

void PointExperiment::set_facts(const std::vector<AnalogFacts>& by_site) {
    facts_ = by_site.front();
    facts_.warnings.clear();
    std::string models;
    for (const AnalogFacts& each : by_site) {
        if (models.find(each.model_hash) == std::string::npos) models += each.model_hash;
        for (const std::string& warning : each.warnings) {
            if (std::ranges::count(facts_.warnings, warning) == 0) facts_.warnings.push_back(warning);
        }
    }
    if (models != facts_.model_hash) facts_.model_hash = sha256(models);
}

void set_power(Record& record, const PassResult& pass) {
    if (!pass.power) return;
    const double watts = pass.power->total().si;
    std::vector<double> by_segment(pass.segment_power.size());
    std::ranges::transform(pass.segment_power, by_segment.begin(), &Power::si);
    by_segment = deviations_of(std::move(by_segment));
    // An engine whose work does not depend on the picture differs only by rounding.
    if (by_segment.size() > 1 &&
        std::ranges::all_of(by_segment, [&](double each) { return std::abs(each) < 1e-12 * watts; }))
        by_segment.clear();
    record.set(kPower, {watts, std::move(by_segment)});
    if (const std::optional<Frequency> fastest = pass.power->max_frame_rate)
        record.set(kMaxFrameRate, {fastest->si});
}

std::size_t median_die(const Samples& samples, const Measure& measure) {
    std::vector<std::pair<double, std::size_t>> dies(samples.dies());
    for (std::size_t die = 0; die < dies.size(); ++die)
        dies[die] = {samples.readings({}, die).value(measure).value_or(HUGE_VAL), die};
    const auto middle = dies.begin() + std::ssize(dies) / 2;
    std::ranges::nth_element(dies, middle);
    return middle->second;
}

}  // namespace anamo
