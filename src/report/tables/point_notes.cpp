#include "report/tables/point_notes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/spelling.hpp"
#include "report/plots/plot.hpp"
#include "report/tables/wording.hpp"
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
               : fmt::format(
                     "More frames of {} would settle it{}: raise video.frames, or take a longer clip.",
                     clip.name, length);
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
                   ? "More dies would settle the chip yield: raise dies, and only the new ones will run." +
                         dies_for_target(point)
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

std::string dies_for_target(const PointSummary& point) {
    constexpr std::size_t kBeyondAnyStudy = 100'001;
    const double target = point.judged_yield().target.value_or(0);
    const auto shows_it = [&](std::size_t dies) {
        const bool may_stop = point.yield.method == "confidence sequence";
        return (may_stop ? anytime_interval(dies, dies, target) : clopper_pearson(dies, dies)).low >= target;
    };
    if (target <= 0 || shows_it(point.dies)) return "";
    std::size_t too_few = point.dies;
    std::size_t enough = kBeyondAnyStudy;
    while (too_few + 1 < enough) {
        const std::size_t middle = (too_few + enough) / 2;
        (shows_it(middle) ? enough : too_few) = middle;
    }
    return fmt::format(" It takes at least {} dies to show {:g} %.", enough, 100 * target);
}

std::string reference_sentence(const Summary& summary) {
    wording::Row baselines;
    wording::Row templates;
    for (const PointSummary& point : summary.points) {
        if (const RungSummary* const baseline = point.rung(rungs::kBaseline))
            wording::add_once(baselines, baseline->description);
        wording::add_once(templates, join(point.settings.templates, ", then "));
    }
    if (templates.empty())
        return fmt::format("Baseline: {}. A positive BD-rate is more bits for the same luma PSNR ({}).",
                           join(baselines, "; or "), summary.bd_method);
    return fmt::format(
        "Templates: {}. Errors are against the same templates on ideal cells, with both outputs rounded to 8 "
        "bits.",
        join(templates, "; or "));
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
