#include "report/verdict_cause.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/ranked_warnings.hpp"
#include "report/tables/wording.hpp"

namespace anamo {
namespace {
using namespace wording;

/// What a rung adds to the one before it. The first adds all that the search loses against the baseline.
struct LadderStep {
    std::string_view rung;
    const char* cause;
    bool of_circuit = true;
};

constexpr std::array kLadderSteps{
    LadderStep{rungs::kPlainSad,
               "choosing vectors by their match alone, which a digital search by plain SAD shares", false},
    LadderStep{rungs::kEngine, "the digital engine's way of searching", false},
    LadderStep{rungs::kIdealArray, "the array's way of searching and refining, even with ideal cells", false},
    LadderStep{rungs::kIdealCnn, "the mask, even with ideal cells", false},
    LadderStep{rungs::kNominal, "the circuit's systematic error, which every die shares"},
    LadderStep{rungs::kMismatch, "mismatch"},
    LadderStep{rungs::kFull, "noise and the readout"},
    LadderStep{rungs::kSensor, "the sensor's raw frames", false},
    LadderStep{rungs::kDefects, "stuck cells", false}};

/// The first that holds at that condition and bears on the measure, as a sentence after another.
std::string warning_that_explains(const Summary& summary, const PointSummary& point, Site site,
                                  const Measure& measure) {
    for (const RankedWarning& warning : ranked_warnings(summary)) {
        const bool there =
            warning.condition.empty() ||
            (!point.conditions.empty() && warning.condition == point.conditions.at(site.condition).label);
        if (warning.explains == &measure && warning.of_named_point && there)
            return " A likely reason: " + as_sentence(warning.finding);
    }
    return "";
}

std::string cause_of_loss(const Summary& summary, const PointSummary& point, const LimitResult& result) {
    const Measure& measure = *result.limit.measure;
    if (result.values.undefined_dies > 0) {
        const std::string& reason = result.values.reason;
        return (reason.empty() ? "The dies' curves could not be set against the baseline's."
                               : (point.has_dies() ? "On one such die, " : "Here, ") + as_sentence(reason)) +
               warning_that_explains(summary, point, result.site, kBdRate);
    }
    // A later rung may undo some of a step, as mismatch dithers a systematic error. Only what lasts is a
    // cause.
    const LadderStep* largest = nullptr;
    double most = 0;
    double before = 0;
    for (auto rung = result.by_rung.begin(); rung != result.by_rung.end(); ++rung) {
        const auto* const step = std::ranges::find(kLadderSteps, rung->name, &LadderStep::rung);
        if (step == kLadderSteps.end()) continue;
        double lasting = HUGE_VAL;
        for (auto later = rung; later != result.by_rung.end(); ++later)
            lasting = std::min(lasting, measure.worse() * later->value);
        // What a step only takes from an earlier gain is no part of the loss.
        if (lasting - std::max(before, 0.0) > most) {
            most = lasting - std::max(before, 0.0);
            largest = step;
        }
        before = lasting;
    }
    if (largest == nullptr || !(before > 0)) return "";
    if (point.is_digital())
        return "A digital engine has no mismatch, so this is due to its way of searching alone.";
    return fmt::format("The largest part of the loss, {}, is due to {}.",
                       signed_change(measure, measure.worse() * most), largest->cause) +
           (largest->of_circuit ? warning_that_explains(summary, point, result.site, kBdRate) : "");
}

std::string cause_of_power(const Summary& summary, const PointSummary& point, Site site) {
    // Stages are kept by clip only at the first condition.
    const PowerBudget power =
        (site.condition == 0 ? point.clips.at(site.clip).power : point.conditions.at(site.condition).power)
            .value_or(PowerBudget{});
    if (!(power.total() > Power{})) return "";
    const StagePower& largest = *std::ranges::max_element(power.stages, {}, &StagePower::power);
    return fmt::format("The stage \"{}\" takes most, with {:.0f} % of the power.", in_words(largest.stage),
                       100 * (largest.power / power.total())) +
           warning_that_explains(summary, point, site, kPower);
}

std::string cause_of_area(const ClipSummary& clip) {
    if (!clip.areas.cell) return "";
    return fmt::format("Each cell takes {}, and the frame has {}x{} pixels.", si(clip.areas.cell),
                       clip.size.width, clip.size.height);
}
}  // namespace

bool spreads_past_limit(const LimitResult& result) {
    return result.values.undefined_dies == 0 && result.limit.holds(result.values.mean) &&
           result.chip_yield.value < 1;
}

std::string cause_of_slowness(const PointSummary& point) {
    Time frame;
    for (const PhaseTime& row : point.timing) frame += row.runs * row.duration;
    if (!(frame > Time{})) return "";
    const PhaseTime& longest = *std::ranges::max_element(
        point.timing, {}, [](const PhaseTime& row) { return row.runs * row.duration; });
    return fmt::format(
        "The phase \"{}\" takes most, with {:.0f} % of the array's time. Its length is set by {} at {}.",
        longest.phase, 100 * (longest.runs * longest.duration / frame), longest.stage, longest.condition);
}

std::string cause_of(const Summary& summary, const PointSummary& point, const LimitResult& result) {
    const Measure& measure = *result.limit.measure;
    std::string of_mean = &measure == &kPower          ? cause_of_power(summary, point, result.site)
                          : &measure == &kMaxFrameRate ? cause_of_slowness(point)
                          : &measure == &kArea         ? cause_of_area(point.clips.at(result.site.clip))
                                                       : cause_of_loss(summary, point, result);
    if (!spreads_past_limit(result) || !result.values.chip_sigma) return of_mean;
    return fmt::format(
        "The chips differ by a sigma of {}{}.{}", spread(measure, result.values.chip_sigma),
        point.settings.value("process.die_to_die").flag() ? ", with mismatch and die-to-die variation" : "",
        of_mean.empty() ? "" : " " + of_mean);
}

}  // namespace anamo
