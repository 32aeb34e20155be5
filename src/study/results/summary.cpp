#include "study/results/summary.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "study/results/standing.hpp"

namespace anamo {

const Statistic& Figures::operator[](const Measure& measure) const {
    static const Statistic none;
    const auto entry = std::ranges::find(statistics, &measure, &OfMeasure<Statistic>::measure);
    return entry == statistics.end() ? none : entry->value;
}

std::optional<MeanChange> Difference::operator[](const Measure& measure) const {
    const auto entry = std::ranges::find(means, &measure, &OfMeasure<std::optional<MeanChange>>::measure);
    return entry == means.end() ? std::nullopt : entry->value;
}

const Limit* PointSettings::limit(const Measure& measure) const {
    const auto stated = std::ranges::find_if(
        limits, [&](const StatedLimit& each) { return each.limit.measure == &measure && !each.of_one_clip; });
    return stated == limits.end() ? nullptr : &stated->limit;
}

const Measure& PointSettings::lead() const {
    const auto first =
        std::ranges::find_if(task->listed, [&](const Measure* each) { return limit(*each) != nullptr; });
    return first == task->listed.end() ? *task->listed.front() : **first;
}

const RungSummary* PointSummary::rung(std::string_view name) const {
    const auto found = std::ranges::find(ladder, name, &RungSummary::name);
    return found == ladder.end() ? nullptr : &*found;
}

std::optional<double> PointSummary::baseline_power_w() const {
    const RungSummary* const baseline = rung(rungs::kBaseline);
    return baseline == nullptr ? std::nullopt : (*baseline)[kPower].mean;
}

std::string ComparedDesign::handicap_text() const {
    return kHandicapNames.at(static_cast<std::size_t>(handicap));
}

bool StudyIdentity::has_other_models_than(const StudyIdentity& other) const {
    if (models.empty() || other.models.empty() || models == other.models) return false;
    bool excused = false;
    for (std::size_t p = 0; p < std::min(point_models.size(), other.point_models.size()); ++p) {
        const bool both = point_models[p] && other.point_models[p];
        if (both && point_models[p] != other.point_models[p]) return true;
        excused = excused || point_models[p] != other.point_models[p];
    }
    return !excused;
}

const PointSummary& Summary::point(std::size_t number) const {
    const auto found = std::ranges::find(points, number, &PointSummary::number);
    if (found == points.end()) throw InputError("the summary lacks a point that it names");
    return *found;
}

bool Summary::has_errors() const {
    return std::ranges::any_of(points, [](const PointSummary& each) { return !each.error.empty(); });
}

Summary Summary::finished() const {
    Summary rest = *this;
    std::erase_if(rest.points, [](const PointSummary& each) { return !each.error.empty(); });
    return rest;
}

const PointSummary& Summary::featured() const { return named_point(*this); }

}  // namespace anamo
