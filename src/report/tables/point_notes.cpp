#include "report/tables/point_notes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/plots/plot.hpp"
#include "study/run/warnings.hpp"

namespace anamo {
namespace {
/// In percentage points of BD-rate.
constexpr double kLeastGain = 0.1;
constexpr double kLargeGain = 1;
/// Past this, the estimate of how much footage is needed means nothing.
constexpr double kMostFootageFactor = 100;

bool dies_beat_nominal(const PointSummary& point) {
    const RungSummary* const nominal = point.rung(rungs::kNominal);
    if (nominal == nullptr) return false;
    const double mark = (*nominal)[kBdRate].mean.value_or(NAN);
    return std::ranges::any_of(point.ladder, [&](const RungSummary& rung) {
        const Statistic& rate = rung[kBdRate];
        // A few dies have a wide interval, or none, so it also counts if each of them is far ahead.
        return rung.drawn && ((rate.ci95 && rate.ci95->high < mark - kLeastGain) ||
                              (rate.range && rate.range->high < mark - kLargeGain));
    });
}

std::string footage_advice(const ChipYield& yield, const ClipSummary& clip) {
    const double factor = yield.footage_factor.value_or(0);
    if (factor > kMostFootageFactor)
        return fmt::format(
            "On {} the mean lies so near the limit that no clip of a usual length would settle it; give the "
            "design more margin.",
            clip.name);
    const std::string length =
        factor > 0 ? fmt::format(", about {:.0f} frames in all", round_step(factor * clip.frames)) : "";
    return clip.exhausted
               ? fmt::format("{} has no more frames, so longer clips would settle it{}.", clip.name, length)
               : fmt::format("More frames of {} would settle it{}: raise video.frames.", clip.name, length);
}
}  // namespace

std::optional<double> plotted_limit(const PointSummary& point, const Measure& measure) {
    const Limit* const shared = point.settings.limit(measure);
    const auto differs = [&](const StatedLimit& each) {
        return each.limit.measure == &measure && each.limit.bound != shared->bound;
    };
    if (shared == nullptr || std::ranges::any_of(point.settings.limits, differs)) return std::nullopt;
    return shared->bound;
}

std::string at_point(const PointSummary& point) {
    return point.label.empty() ? "" : fmt::format(" at point {} ({})", point.number, point.label);
}

std::string at_points(const std::vector<std::size_t>& points) { return "At " + points_text(points) + ": "; }

std::string what_would_settle(const PointSummary& point) {
    if (!point.chip_yield) return "";
    const ChipYield& yield = *point.chip_yield;
    if (!yield.lacks_footage) {
        return yield.lacks_dies
                   ? "More dies would settle the chip yield: raise dies, and only the new ones will run."
                   : "";
    }
    const ClipSummary& clip = point.clips.at(std::min(yield.doubtful_clip, point.clips.size() - 1));
    const char* const dies = !point.has_dies()  ? ""
                             : yield.lacks_dies ? " It takes more dies too."
                                                : " More dies alone would not.";
    return fmt::format("The footage is too short to tell {}. {}{}",
                       point.has_dies() ? "how many chips pass" : "whether the engine passes",
                       footage_advice(yield, clip), dies);
}

std::string zero_vector_note(const Summary& summary) {
    std::vector<std::size_t> points;
    for (const PointSummary& point : summary.points) {
        if (point.settings.modes_given && dies_beat_nominal(point)) points.push_back(point.number);
    }
    if (points.empty()) return "";
    return (summary.points.size() > 1 ? at_points(points) : "") +
           "The dies beat the nominal circuit. Mismatch favours the zero vector, which is cheap to code, and "
           "with encoder.modes = \"given\" the encoder cannot choose that vector itself. Smaller transistors "
           "may so seem better than large ones. For sizing, encoder.modes = \"rd\" is the fair comparison.";
}

}  // namespace anamo
