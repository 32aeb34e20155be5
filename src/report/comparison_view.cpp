#include "report/comparison_view.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/spelling.hpp"
#include "digital/price_list.hpp"
#include "report/plots/hexagon.hpp"
#include "report/tables/digital_tables.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/wording.hpp"

namespace anamo {
namespace {
using Texts = std::vector<std::string>;
using namespace wording;
constexpr std::size_t kMaxHexagons = 24;

std::string rounded(Number value, const char* unit = "", double scale = 1) {
    return value ? fmt::format("{:.0f}{}", *value / scale, unit) : kNone;
}

class Viewer {
public:
    Viewer(const Comparison& comparison, const Summary& summary)
        : comparison_{comparison}, designs_{comparison.designs}, summary_{summary} {}

    ComparisonView view() const {
        ComparisonView view{headline(), verdict(), powers(), metrics(), front(), {}};
        for (std::size_t i = 0; i < std::min(designs_.size(), kMaxHexagons); ++i)
            view.hexagons.emplace_back(designs_[i].name, hexagon_svg(designs_[i], designs_));
        return view;
    }

private:
    const PointSummary& point(const ComparedDesign& design) const { return summary_.point(design.point); }
    const PointSettings& settings() const { return point(designs_.at(0)).settings; }
    double limit() const {
        return settings().limit(kBdRate) != nullptr ? settings().limit(kBdRate)->bound : NAN;
    }
    bool analog(const ComparedDesign& design) const { return point(design).settings.engine == "analog"; }
    static double watts(const ComparedDesign& design) { return design.metrics.power_w.value_or(NAN); }

    const ComparedDesign& design_at(std::size_t number) const {
        return designs_.at(std::ranges::find(designs_, number, &ComparedDesign::point) - designs_.begin());
    }

    /// Whether other footage could put it on the other side of the limit.
    bool is_unsure(const ComparedDesign& design) const {
        return point(design).chip_yield.value_or(ChipYield{}).lacks_footage;
    }

    std::string standing(const ComparedDesign& design) const {
        return fmt::format("{} ({} {}, BD-rate {})", design.name, power_range(point(design).power),
                           origin(point(design).power.value_or(PowerBudget{})),
                           change(design.bd_rate_percent, 2, "%"));
    }

    bool is_estimate(const ComparedDesign& design) const {
        const std::optional<PowerBudget>& power = point(design).power;
        return power && !power->range();
    }
    bool has_estimates() const {
        return std::ranges::any_of(designs_, [&](const ComparedDesign& each) { return is_estimate(each); });
    }
    bool contends(const ComparedDesign& design) const {
        return std::ranges::count(comparison_.contenders, design.point) > 0;
    }

    std::string without_a_winner() const {
        Texts names;
        bool has_array = false;
        for (const std::size_t number : comparison_.contenders) {
            names.push_back(standing(design_at(number)));
            has_array = has_array || analog(design_at(number));
        }
        const bool beats_arrays =
            !has_array &&
            std::ranges::any_of(designs_, [&](const ComparedDesign& each) { return analog(each); });
        return fmt::format(
            "{}, as the ranges of the least powers within {:g} % BD-rate overlap: {}.",
            beats_arrays ? "Digital wins, but no one engine is named" : "No winner is declared", limit(),
            join(names, "; "));
    }

    /// The designs that would qualify if their power were known. Any of them might take the least.
    Texts unranked() const {
        Texts names;
        for (const ComparedDesign& design : designs_) {
            if (design.handicap == ComparedDesign::Handicap::no_power_model) names.push_back(design.name);
        }
        return names;
    }

    std::string headline() const {
        if (const Texts names = unranked(); !names.empty()) {
            return fmt::format(
                "No winner is declared, as there is no power figure for {} within {:g} % BD-rate: {}. Ideal "
                "cells have no power model.",
                names.size() > 1 ? "these designs" : "this design", limit(), join(names, "; "));
        }
        const std::vector<std::size_t>& ranking = comparison_.ranking;
        if (ranking.empty())
            return fmt::format("No design wins: none keeps up and meets the spec, at {:g} % BD-rate.",
                               limit());
        const ComparedDesign& winner = design_at(ranking.front());
        std::string text =
            comparison_.contenders.size() > 1
                ? without_a_winner()
                : fmt::format(
                      "The winner is {}: it takes the least power of the designs within {:g} % BD-rate.",
                      standing(winner), limit());
        Texts unsure;
        for (const ComparedDesign& design : designs_) {
            if (watts(design) <= watts(winner) && is_unsure(design)) unsure.push_back(design.name);
        }
        if (unsure.empty()) return text;
        return text + fmt::format(
                          " That is not sure, as the footage is too short to tell whether these stay within "
                          "the limit: {}.",
                          join(unsure, "; "));
    }

    std::string verdict() const {
        const std::vector<std::size_t>& ranking = comparison_.ranking;
        std::string text = headline();
        if (!unranked().empty()) return text;
        if (comparison_.contenders.size() == 1) {
            const ComparedDesign& winner = design_at(ranking.front());
            if (ranking.size() > 1) {
                const ComparedDesign& second = design_at(ranking[1]);
                text += fmt::format(" Next is {}, at {:.2f} times its power.", standing(second),
                                    watts(second) / watts(winner));
                if (watts(second) < 2 * watts(winner) && (is_estimate(winner) || is_estimate(second)))
                    text += " The estimates are too rough to tell these two apart.";
            }
            const ComparedDesign& on_chip = design_at(comparison_.ranking_without_frame_memory.at(0));
            if (&on_chip != &winner && has_estimates()) {
                text += fmt::format(" Without frame memory, whose energy is assumed, {} would win.",
                                    on_chip.name);
            }
        }
        return text + analog_verdict() +
               (has_estimates()
                    ? " Digital powers are estimates from counted operations; analog ones are simulated."
                    : "");
    }

    /// Where the array stands unless it has been named.
    std::string analog_verdict() const {
        const std::vector<std::size_t>& ranking = comparison_.ranking;
        for (std::size_t place = 0; place < ranking.size(); ++place) {
            const ComparedDesign& design = design_at(ranking[place]);
            if (!analog(design)) continue;
            return contends(design) || (place == 1 && comparison_.contenders.size() == 1)
                       ? ""
                       : fmt::format(" In place {1} is the best array: {0}.", standing(design), place + 1);
        }
        const ComparedDesign* best = nullptr;
        for (const ComparedDesign& design : designs_) {
            if (analog(design) && (best == nullptr || design.bd_rate_percent.value_or(HUGE_VAL) <
                                                          best->bd_rate_percent.value_or(HUGE_VAL)))
                best = &design;
        }
        if (best == nullptr) return "";
        const std::string name = std::isfinite(watts(*best)) ? standing(*best) : best->name;
        return fmt::format(" No array qualifies; the one with the least loss, {}, is out: {}.", name,
                           best->handicap_text());
    }

    std::string terms() const {
        Texts clips;
        for (const ClipSummary& clip : point(designs_.front()).clips) {
            clips.push_back(fmt::format("{} ({}x{}, {:.4g} Hz)", clip.name, clip.size.width, clip.size.height,
                                        clip.frame_rate.si));
        }
        return fmt::format("{}, range {}, {}", join(clips), settings().search_range, settings().codec);
    }

    std::string outcome(const ComparedDesign& design) const {
        const std::vector<std::size_t>& ranking = comparison_.ranking;
        std::string text = design.handicap_text();
        for (std::size_t place = 0; place < ranking.size(); ++place) {
            if (ranking[place] == design.point)
                text = !unranked().empty() ? "qualifies"
                       : contends(design)  ? (comparison_.contenders.size() == 1 ? "wins" : "may win")
                                           : fmt::format("place {}", place + 1);
        }
        return text + (design.on_front ? ", on the front" : "");
    }

    Table powers() const {
        Table table{"Engine against engine: " + terms(),
                    Row{"Point", "Design", "Outcome", "BD-rate"} +
                        (has_estimates() ? Row{"As published", "For", "Normalized", "Of it memory"}
                                         : Row{"Power", "Lowest supply", "Area"}),
                    3,
                    {},
                    {}};
        table.note(has_estimates() ? "As published is for the source's own process and supply, without frame "
                                     "memory. Normalized is for " +
                                         technology(settings().digital) + ", with it."
                                   : kRangeNote);
        table.note(
            "A design qualifies if its chips meet the limit on every clip: all of them, or the "
            "share that spec.yield asks for.");
        std::vector<std::pair<std::string, Texts>> omissions;
        for (const ComparedDesign& design : designs_) {
            const PointSummary& own = point(design);
            const PowerBudget power = own.power.value_or(PowerBudget{});
            const std::optional<Normalization>& scaled = power.normalization;
            const auto memory = std::ranges::find(power.stages, "frame_memory", &StagePower::stage);
            const Row estimates{scaled ? format_quantity(scaled->as_published) : kNone,
                                scaled ? technology(scaled->from) : kNone, power_range(own.power),
                                memory != power.stages.end() ? format_quantity(memory->power) : kNone};
            table.rows.push_back(Row{std::to_string(design.point), design.name, outcome(design),
                                     change(design.bd_rate_percent, 2, "%")} +
                                 (has_estimates() ? estimates
                                                  : Row{power_range(own.power), at_lowest_supply(own.power),
                                                        si(own.areas.whole)}));
            if (!own.power) continue;
            if (analog(design) && has_estimates())
                table.note(fmt::format("The array is simulated in {} and not scaled.", own.settings.process));
            const std::string& omitted = power.leaves_out;
            auto entry = std::find_if(omissions.begin(), omissions.end(),
                                      [&](const auto& each) { return each.first == omitted; });
            if (entry == omissions.end()) entry = omissions.insert(entry, {omitted, {}});
            add_once(entry->second, own.settings.engine);
        }
        for (const auto& entry : omissions)
            table.note(fmt::format("The power of {} leaves out: {}.", join(entry.second), entry.first));
        return table;
    }

    Table metrics() const {
        Table table{"Wang's six metrics",
                    {"Point", "Design", "Quality", "Cycles", "Kilogates", "Utilization", "Traffic", "Power"},
                    2,
                    {},
                    {"Quality is BD-PSNR. Cycles and traffic (reads from frame memory) are counted for a "
                     "macroblock. A digital design's logic gates and utilization are quoted for its paper's "
                     "chip and range, where the paper gives them."}};
        for (const ComparedDesign& design : designs_) {
            const DesignMetrics& six = design.metrics;
            table.rows.push_back({std::to_string(design.point), design.name, change(six.quality_db, 3, "dB"),
                                  rounded(six.cycles_per_macroblock), rounded(six.gates, "", 1e3),
                                  rounded(six.utilization_percent, " %"),
                                  rounded(six.memory_bytes_per_macroblock, " B"), si(six.power_w, "W")});
            if (analog(design)) {
                table.note(
                    fmt::format("An array has cycles and traffic only in its digital logic. Its gates "
                                "are its whole area, at {:g} squares of the feature size each.",
                                kSquaresPerGate));
            }
        }
        return table;
    }

    FrontPlot front() const {
        FrontPlot plot;
        for (const ComparedDesign& design : designs_) {
            if (!design.bd_rate_percent || !(watts(design) > 0)) continue;
            const Power low{watts(design)};
            const Power high =
                point(design).power.value_or(PowerBudget{}).range().value_or(PowerRange{}).high;
            plot.designs.push_back({design.name, *design.bd_rate_percent, low,
                                    high > 1.000001 * low ? high : low, analog(design), design.on_front});
        }
        plot.title = "Power against BD-rate: " + terms();
        plot.estimated = has_estimates();
        plot.y_label = plot.estimated ? "Power (mW); digital normalized to " + technology(settings().digital)
                                      : "Power (mW) on " + settings().process;
        plot.limit_percent = limit();
        return plot;
    }

    const Comparison& comparison_;
    const std::vector<ComparedDesign>& designs_;
    const Summary& summary_;
};
}  // namespace

std::vector<ComparisonView> comparison_views(const Summary& summary) {
    std::vector<ComparisonView> views;
    for (const Comparison& comparison : summary.comparisons) {
        views.push_back(Viewer{comparison, summary}.view());
        if (summary.comparisons.size() == 1) continue;
        std::vector<std::size_t> points;
        for (const ComparedDesign& design : comparison.designs) points.push_back(design.point);
        views.back().headline.insert(0, at_points(points));
    }
    return views;
}

std::string unmatched_points_note(const Summary& summary) {
    Texts numbers;
    for (const std::size_t number : summary.unmatched_points) numbers.push_back(std::to_string(number));
    if (numbers.empty()) return "";
    return fmt::format(
        "Not compared, as no other engine has the same clips, frame size and rate, search range, encoder, "
        "baseline, limit and process: point{} {}. The baseline follows search.block and "
        "search.reference unless baseline.block and baseline.reference are set.",
        numbers.size() > 1 ? "s" : "", join(numbers));
}

std::string comparison_text(const Summary& summary) {
    std::string text;
    for (const ComparisonView& view : comparison_views(summary))
        text += '\n' + view.metrics.text() + '\n' + view.powers.text() + '\n' + wrapped(view.verdict);
    const std::string note = unmatched_points_note(summary);
    return note.empty() ? text : text + '\n' + wrapped(note);
}

}  // namespace anamo
