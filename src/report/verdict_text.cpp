#include "report/verdict_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "core/spelling.hpp"
#include "report/comparison_view.hpp"
#include "report/ranked_warnings.hpp"
#include "report/tables/circuit_tables.hpp"
#include "report/tables/digital_tables.hpp"
#include "report/tables/limit_tables.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/wording.hpp"
#include "report/verdict_cause.hpp"

namespace anamo {
namespace {
using namespace wording;
using Ground = Judgement::Ground;

std::string as_paragraph(Row sentences) {
    std::erase(sentences, "");
    return join(sentences, " ");
}

std::string counted_noun(std::size_t number, const char* one, const char* several) {
    return fmt::format("{} {}", number, number == 1 ? one : several);
}

class VerdictWriter {
public:
    explicit VerdictWriter(const Summary& summary)
        : summary_{summary}, point_{summary.featured()}, judgement_{judgement_of(point_)} {}

    VerdictText write() const {
        VerdictText verdict{
            judgement_.standing, as_paragraph({outcome(), reservation(), tally(), choice()}), {}};
        const auto add = [&](const char* label, const std::string& text) {
            if (!text.empty()) verdict.findings.push_back({label, text});
        };
        add("Worst case", worst_case());
        add("Cause", cause());
        add(searches_digitally(point_) ? "Other engines" : "Digital rival", rival());
        add("How sure", how_sure());
        add("Spec", spec());
        add("Footage", footage());
        for (const PointSummary& point : summary_.points) {
            if (!point.error.empty())
                add("Error",
                    fmt::format("Point {} has no figures: {}", point.number, as_sentence(point.error)));
        }
        return verdict;
    }

private:
    bool is_settled() const { return judgement_.standing != Standing::unsettled; }
    /// Null where the model has a figure for no limit.
    const JudgedLimit* deciding() const {
        const std::vector<JudgedLimit>& limits = judgement_.limits;
        return limits.empty() || limits.front().lacks_model() ? nullptr : &limits.front();
    }

    std::string subject() const {
        if (!point_.label.empty()) return fmt::format("Point {} ({})", point_.number, point_.label);
        return point_.is_digital() ? "The engine " + point_.settings.engine : "The design";
    }

    std::string outcome() const {
        const Share& yield = point_.judged_yield();
        const char* const what =
            judgement_.ground == Ground::no_model ? "the limits that can be judged" : "the spec";
        if (!point_.has_dies())
            return fmt::format("{} {} {}{}.", subject(), yield.value > 0 ? "meets" : "misses", what,
                               is_settled() ? "" : " on this footage");
        const std::string target =
            yield.target ? fmt::format(", against a target yield of {:g} %", 100 * *yield.target) : "";
        const std::string chips =
            point_.dies == 1 ? "the one simulated chip" : fmt::format("all {} simulated chips", point_.dies);
        // The count on these very frames may differ from what the chips would do on more.
        const bool counted = point_.yield.value == yield.value;
        const char* const verb = yield.value > 0 ? (counted ? "meets" : "is expected to meet")
                                                 : (counted ? "misses" : "is expected to miss");
        if (yield.value >= 1 || yield.value <= 0)
            return fmt::format("{} {} {} on {}{}.", subject(), verb, what, chips, target);
        return fmt::format("{} {} {} on {} % of {} simulated chips{}.", subject(), verb, what,
                           percent(yield.value, point_.dies), point_.dies, target);
    }

    /// Why the verdict is not what that sentence alone would suggest.
    std::string reservation() const {
        if (judgement_.ground == Ground::too_slow) return "But it is too slow for the clip's frame rate.";
        if (!point_.chip_yield) return "That is by release 0.1.0's model, which has since been corrected.";
        if (judgement_.ground == Ground::no_model) {
            const Measure& measure = *judgement_.limits.back().limit.measure;
            return fmt::format("But spec.{} cannot be judged, as {}.", measure.limit.name,
                               measure.why_missing);
        }
        if (judgement_.ground == Ground::power_range)
            return "But the high end of its digital logic's range of power is past spec.power.";
        if (is_settled()) {
            return std::ranges::all_of(point_.checks, &DesignCheck::passed)
                       ? ""
                       : "But its model has failed a check against ngspice.";
        }
        if (point_.chip_yield.value_or(ChipYield{}).lacks_footage)
            return "The footage is too short to be sure.";
        return wants_target() ? "No target says whether that is enough."
                              : "That is too few dies or frames to be sure.";
    }

    bool wants_target() const {
        const Share& yield = point_.judged_yield();
        return !yield.target && yield.value > 0 && yield.value < 1;
    }

    std::string tally() const {
        if (summary_.points.size() < 2) return "";
        std::map<Standing, std::size_t> counts;
        std::size_t errors = 0;
        for (const PointSummary& point : summary_.points)
            ++(point.error.empty() ? counts[judgement_of(point).standing] : errors);
        Row parts;
        const auto add = [&](std::size_t number, const char* one, const char* several) {
            if (number > 0) parts.push_back(counted_noun(number, one, several));
        };
        add(counts[Standing::pass], "passes", "pass");
        add(counts[Standing::unsettled], "is not settled", "are not settled");
        add(counts[Standing::fail], "fails", "fail");
        add(errors, "has an error", "have an error");
        if (parts.size() == 1)
            return (summary_.points.size() == 2 ? "Both" : fmt::format("All {}", summary_.points.size())) +
                   " points" + parts[0].substr(parts[0].find(' ')) + ".";
        return fmt::format("Of the {} points, {}.", summary_.points.size(), listed(parts));
    }

    /// Why this point is the one that is named.
    std::string choice() const {
        std::set<std::string> designs;
        std::size_t ranked = 0;
        std::size_t passing = 0;
        bool other_baselines = false;
        bool other_kinds = false;
        for (const PointSummary& point : summary_.points) {
            if (!point.error.empty()) continue;
            other_kinds = other_kinds || searches_digitally(point) != searches_digitally(point_);
            other_baselines = other_baselines || point.baseline_group != point_.baseline_group;
            if (searches_digitally(point) != searches_digitally(point_) ||
                point.baseline_group != point_.baseline_group)
                continue;
            designs.insert(design_of(point));
            ++ranked;
            passing += judgement_of(point).standing == Standing::pass ? 1 : 0;
        }
        const char* const kind = other_kinds ? "analog designs" : "designs";
        Row sentences;
        if (designs.size() > 1 && (judgement_.standing != Standing::pass || passing > 1)) {
            sentences.push_back(
                judgement_.standing != Standing::pass
                    ? fmt::format("Of the {}, this one comes nearest to passing.", kind)
                : point_.power ? fmt::format("Of the {} that pass, this one takes the least power.", kind)
                               : fmt::format("Of the {} that pass, this one is the first.", kind));
        }
        if (ranked > designs.size())
            sentences.emplace_back(
                "A design that is swept over corners, temperatures or seeds counts as its worst point.");
        if (other_baselines)
            sentences.emplace_back("Points with another baseline are not ranked against it.");
        return as_paragraph(sentences);
    }

    std::string value_at(const LimitResult& result) const {
        const Measure& measure = *result.limit.measure;
        const Statistic& values = result.values;
        if (values.undefined_dies > 0) {
            return fmt::format(
                "{} is undefined{}{}, which counts as failing.", measure.title, at_site(point_, result.site),
                point_.has_dies() ? fmt::format(" for {} of {} dies", values.undefined_dies, point_.dies)
                                  : "");
        }
        const std::optional<Interval> interval = judged_interval(point_, values);
        const bool is_wide =
            interval && measured(measure, interval->low) != measured(measure, interval->high);
        return fmt::format("{}{}: {}{}, where the limit is {}.", measure.title, at_site(point_, result.site),
                           measured(measure, values.mean),
                           is_wide ? " (95 % interval " + between(measure, interval) + ")" : "",
                           bound_text(result.limit));
    }

    std::string other_failing_sites(const JudgedLimit& judged) const {
        constexpr std::size_t kMostNamed = 3;
        Row sites;
        for (const LimitResult* result : judged.results) {
            if (result != judged.critical && !result->limit.holds(result->values.mean))
                sites.push_back(at_site(point_, result->site).substr(1));
        }
        if (sites.size() > kMostNamed)
            return fmt::format("It is past the limit in {} other cases too.", sites.size());
        return sites.empty() ? "" : "It is also past the limit " + listed(sites) + ".";
    }

    std::string worst_case() const {
        if (judgement_.ground == Ground::too_slow) {
            const ClipSummary& clip = *clip_too_fast_for(point_);
            return fmt::format("It reaches {}, and {} has {}.",
                               si(clip.power.value_or(PowerBudget{}).max_frame_rate), clip.name,
                               format_quantity(clip.frame_rate));
        }
        const JudgedLimit* const judged = deciding();
        if (judged == nullptr) return "";
        const LimitResult& critical = *judged->critical;
        Row sentences{value_at(critical)};
        if (spreads_past_limit(critical))
            sentences.emplace_back("That mean is within the limit, but the chips spread past it.");
        for (const LimitResult* result : judged->results) {
            if (critical.site.condition > 0 && result->site.condition == 0 &&
                result->site.clip == critical.site.clip && result->values.mean)
                sentences.push_back(fmt::format("At {} it is {}.", point_.conditions.front().label,
                                                measured(*result->limit.measure, result->values.mean)));
        }
        sentences.push_back(other_failing_sites(*judged));
        Row others;
        for (const JudgedLimit& each : judgement_.limits) {
            if (each.standing == Standing::fail && each.limit.measure != judged->limit.measure)
                add_once(others, in_sentence(each.limit.measure->title));
        }
        if (!others.empty()) sentences.push_back("It also fails on " + listed(others) + ".");
        return as_paragraph(sentences);
    }

    std::string cause() const {
        if (judgement_.ground == Ground::too_slow) return cause_of_slowness(point_);
        const JudgedLimit* const judged = deciding();
        return judged == nullptr ? "" : cause_of(summary_, point_, *judged->critical);
    }

    std::string rival() const {
        Row sentences;
        for (const ComparisonView& view : comparison_views(summary_)) sentences.push_back(view.headline);
        for (const Comparison& comparison : summary_.comparisons) {
            if (comparison.contenders.size() != 1) continue;
            const PointSummary& winner = summary_.point(comparison.contenders.front());
            // The headline already tells of footage that is too short.
            if (winner.chip_yield && !winner.chip_yield->lacks_footage &&
                judgement_of(winner).standing == Standing::unsettled)
                sentences.push_back(fmt::format("Whether point {} passes is not settled.", winner.number));
        }
        if (sentences.empty()) sentences.push_back(rival_sentence(point_));
        const std::string text = as_paragraph(sentences);
        if (!text.empty())
            return point_.chip_yield ? text
                                     : text + " That is by release 0.1.0's estimates of digital power.";
        const bool is_array = point_.settings.task == &motion_task() && point_.settings.engine == "analog";
        return is_array ? "None was run on equal terms. The key digital.rivals names those to run." : "";
    }

    std::string yield_interval() const {
        if (!point_.has_dies()) {
            if (!point_.chip_yield || point_[point_.settings.lead()].undefined_dies > 0) return "";
            const Interval& share = point_.judged_yield().ci95;
            return share.low < share.high
                       ? ""
                       : "With 95 % confidence, other footage of the same kinds gives the same result.";
        }
        const Share& yield = point_.judged_yield();
        const std::string range = percent_range(yield.ci95, point_.dies, " and ");
        if (!point_.chip_yield)
            return fmt::format("With 95 % confidence, between {} % of dies pass on this very footage.",
                               range);
        std::string text =
            yield.ci95.low <= 0 && yield.ci95.high >= 1
                ? "The chip yield could be anything from 0 to 100 %."
                : fmt::format(
                      "With 95 % confidence, the chip yield is between {} %, on footage of the same kinds.",
                      range);
        if (point_.yield.value == yield.value) return text;
        return text +
               fmt::format(
                   " It goes by each chip's expected figures; on these very frames, {} of {} dies pass.",
                   point_.yield.passed, point_.dies);
    }

    std::string advice() const {
        if (!point_.chip_yield) return "Run the study again.";
        const bool lacks_target = point_.has_dies() && !point_.judged_yield().target;
        if (is_settled())
            return lacks_target && judgement_.standing == Standing::pass
                       ? "No target yield is set; spec.yield sets one."
                       : "";
        if (judgement_.ground != Ground::yield) return "";
        if (std::string text = what_would_settle(point_); !text.empty()) return text;
        if (!point_.has_dies()) return "More frames would settle it.";
        return wants_target() ? "Set spec.yield to the share of chips that you need."
                              : "More dies would settle it.";
    }

    std::string how_sure() const {
        const auto doubts = std::ranges::count_if(ranked_warnings(summary_), [](const RankedWarning& each) {
            return each.rank == RankedWarning::Rank::doubt && each.of_named_point;
        });
        const bool generic =
            point_.power && point_.power->simulated && point_.settings.process == "generic025";
        return as_paragraph(
            {yield_interval(), advice(),
             doubts > 0
                 ? counted_noun(doubts, "warning says", "warnings say") + " that the figures may mislead."
                 : "",
             generic ? "Nothing is measured on silicon, and the generic process is good for trends only."
                     : "Nothing is measured on silicon.",
             point_.design_hash.empty() || !point_.checks.empty()
                 ? check_sentence(point_)
                 : "No check against ngspice is on record."});
    }

    std::string spec() const {
        Row limits;
        bool is_default = !point_.judged_yield().target;
        std::vector<StatedLimit> in_order = point_.settings.limits;
        const Measures measures = point_.settings.task->all();
        std::ranges::stable_sort(in_order, {}, [&](const StatedLimit& each) {
            return std::pair{std::ranges::find(measures, each.limit.measure), each.of_one_clip};
        });
        for (const StatedLimit& each : in_order) {
            const Limit& limit = each.limit;
            const std::size_t start = each.key.find('.') + 1;
            limits.push_back(fmt::format(
                "{} {}{}",
                limits.empty() ? std::string{limit.measure->title} : in_sentence(limit.measure->title),
                bound_text(limit),
                each.of_one_clip ? " for " + each.key.substr(start, each.key.rfind('.') - start) : ""));
            is_default = is_default && !each.of_one_clip &&
                         ((limit.measure == &kBdRate && limit.bound == kUsualBdRateLimit) ||
                          (limit.measure == &kWrongPixels && limit.bound == kUsualWrongPixelsLimit) ||
                          (limit.measure == &kUnsettledFrames && limit.bound == 0));
        }
        if (limits.empty()) return "";
        const std::size_t conditions = point_.conditions.size();
        return fmt::format("{}{}.{}", listed(limits),
                           conditions > 1    ? fmt::format(", at each of {} conditions", conditions)
                           : conditions == 1 ? ", at " + point_.conditions.front().label
                                             : "",
                           is_default ? " That is the default; the table [spec] sets your own." : "");
    }

    std::string footage() const {
        Row clips;
        for (const ClipSummary& clip : point_.clips) {
            clips.push_back(fmt::format("{} ({}{}x{}, {} at {:g} Hz)", clip.name,
                                        clip.synthetic ? "a synthetic scene, not real footage; " : "",
                                        clip.size.width, clip.size.height,
                                        counted_noun(clip.frames, "frame", "frames"),
                                        std::round(100 * clip.frame_rate.si) / 100));
        }
        return join(clips, "; ") + (clips.size() > 1 ? ". The limits hold for each clip." : ".");
    }

    const Summary& summary_;
    const PointSummary& point_;
    Judgement judgement_;
};
}  // namespace

std::string VerdictText::text() const {
    constexpr std::size_t kLabelWidth = 15;
    std::string lines = wrapped(standing_word(standing) + ": " + headline) + '\n';
    for (const Finding& finding : findings)
        lines += wrapped(finding.text, fmt::format("{:<{}}", finding.label, kLabelWidth));
    return lines;
}

VerdictText study_verdict(const Summary& summary) { return VerdictWriter{summary}.write(); }

}  // namespace anamo
