#include "report/comparison_view.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/spelling.hpp"
#include "report/plots/hexagon.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/wording.hpp"
#include "study/results/comparison.hpp"

namespace anamo {
namespace {
using Texts = std::vector<std::string>;
using namespace wording;
constexpr std::size_t kMaxHexagons = 24;

std::string rounded(double value, const char* unit = "") {
    return std::isfinite(value) ? fmt::format("{:.0f}{}", value, unit) : kNone;
}

class Viewer {
public:
    Viewer(const Json& comparison, const Json& points)
        : comparison_{comparison}, designs_{comparison["designs"].items()}, points_{points} {}

    ComparisonView view() const {
        ComparisonView view{headline(), verdict(), powers(), metrics(), front(), {}};
        for (std::size_t i = 0; i < std::min(designs_.size(), kMaxHexagons); ++i)
            view.hexagons.emplace_back(designs_[i]["name"].text(),
                                       hexagon_svg(designs_[i], comparison_["designs"]));
        return view;
    }

private:
    const Json& point(const Json& design) const {
        return points_[static_cast<std::size_t>(design["point"].integer())];
    }
    const Json& settings() const { return point(designs_.front())["settings"]; }
    double limit() const { return settings()["spec.bd_rate_percent"].number(); }
    bool analog(const Json& design) const { return point(design)["settings"]["engine"].text() == "analog"; }
    static double watts(const Json& design) { return design["metrics"]["power_w"].number(); }

    const Json& design_at(const Json& number) const {
        return *std::find_if(designs_.begin(), designs_.end(),
                             [&](const Json& each) { return each["point"].integer() == number.integer(); });
    }

    std::string standing(const Json& design) const {
        return fmt::format("{} ({} {}, BD-rate {})", design["name"].text(),
                           si(design["metrics"]["power_w"], "W"), analog(design) ? "simulated" : "estimated",
                           change(design["bd_rate_percent"], 2, "%"));
    }

    /// The designs that would qualify if their power were known. Any of them might take the least.
    Texts unranked() const {
        Texts names;
        for (const Json& design : designs_) {
            if (design["handicap"].text() == "no power model") names.push_back(design["name"].text());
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
        const std::vector<Json>& ranking = comparison_["ranking"].items();
        if (ranking.empty())
            return fmt::format("No design wins: none keeps up and stays within {:g} % BD-rate.", limit());
        return fmt::format("The winner is {}: it takes the least power of the designs within {:g} % BD-rate.",
                           standing(design_at(ranking.front())), limit());
    }

    std::string verdict() const {
        const std::vector<Json>& ranking = comparison_["ranking"].items();
        std::string text = headline();
        if (!unranked().empty()) return text;
        if (!ranking.empty()) {
            const Json& winner = design_at(ranking.front());
            if (ranking.size() > 1) {
                const Json& second = design_at(ranking[1]);
                text += fmt::format(" Next is {}, at {:.2f} times its power.", standing(second),
                                    watts(second) / watts(winner));
                if (watts(second) < 2 * watts(winner) && !(analog(winner) && analog(second)))
                    text += " The estimates are too rough to tell these two apart.";
            }
            const Json& on_chip = design_at(comparison_["ranking_without_frame_memory"][std::size_t{0}]);
            if (&on_chip != &winner) {
                text += fmt::format(" Without frame memory, whose energy is assumed, {} would win.",
                                    on_chip["name"].text());
            }
        }
        return text + analog_verdict() +
               " Digital powers are estimates from counted operations; analog ones are simulated.";
    }

    /// Where the array stands if it has not won or come second.
    std::string analog_verdict() const {
        const std::vector<Json>& ranking = comparison_["ranking"].items();
        for (std::size_t place = 0; place < ranking.size(); ++place) {
            const Json& design = design_at(ranking[place]);
            if (!analog(design)) continue;
            return place < 2
                       ? ""
                       : fmt::format(" In place {1} is the best array: {0}.", standing(design), place + 1);
        }
        const Json* best = nullptr;
        for (const Json& design : designs_) {
            if (analog(design) && (best == nullptr || (*best)["bd_rate_percent"].is_null() ||
                                   design["bd_rate_percent"].number() < (*best)["bd_rate_percent"].number()))
                best = &design;
        }
        if (best == nullptr) return "";
        const std::string name = std::isfinite(watts(*best)) ? standing(*best) : (*best)["name"].text();
        return fmt::format(" No array qualifies; the one with the least loss, {}, is out: {}.", name,
                           (*best)["handicap"].text());
    }

    std::string footing() const {
        Texts clips;
        for (const Json& clip : point(designs_.front())["clips"].items()) {
            clips.push_back(fmt::format("{} ({}x{}, {:.4g} Hz)", clip["name"].text(), clip["width"].integer(),
                                        clip["height"].integer(), clip["frame_rate_hz"].number()));
        }
        return fmt::format("{}, range {}, {}", join(clips), settings()["search.range"].integer(),
                           settings()["encoder.codec"].text());
    }

    std::string outcome(const Json& design) const {
        const std::vector<Json>& ranking = comparison_["ranking"].items();
        std::string text = design["handicap"].text();
        for (std::size_t place = 0; place < ranking.size(); ++place) {
            if (ranking[place].integer() == design["point"].integer())
                text = !unranked().empty() ? "qualifies"
                       : place == 0        ? "wins"
                                           : fmt::format("place {}", place + 1);
        }
        return text + (design["on_front"].flag() ? ", on the front" : "");
    }

    Table powers() const {
        Table table{
            "Engine against engine: " + footing(),
            {"Point", "Design", "Outcome", "BD-rate", "As published", "For", "Normalized", "Of it memory"},
            3,
            {},
            {}};
        const std::string target =
            si(settings()["digital.feature_size"], "m") + ", " + si(settings()["digital.supply"], "V");
        table.note(
            "As published is for the source's own process and supply, without frame memory. Normalized is "
            "for " +
            target + ", with it. A design qualifies if all its dies meet the limit on every clip.");
        std::vector<std::pair<std::string, Texts>> omissions;
        for (const Json& design : designs_) {
            const Json& own = point(design);
            const Json& power = own["power"];
            table.rows.push_back({design["point"].dump(), design["name"].text(), outcome(design),
                                  change(design["bd_rate_percent"], 2, "%"), si(power["as_published_w"], "W"),
                                  technology(power["published_for"]), si(own["power_w"], "W"),
                                  si(power["stages_w"]["frame_memory"], "W")});
            if (power.is_null()) continue;
            if (analog(design)) {
                table.note(
                    fmt::format("The array is simulated in {} and not scaled; digital.feature_size and "
                                "digital.supply should be that process's.",
                                own["settings"]["process.name"].text()));
            }
            const std::string& omitted = power["leaves_out"].text();
            auto entry = std::find_if(omissions.begin(), omissions.end(),
                                      [&](const auto& each) { return each.first == omitted; });
            if (entry == omissions.end()) entry = omissions.insert(entry, {omitted, {}});
            add_once(entry->second, own["settings"]["engine"].text());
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
        for (const Json& design : designs_) {
            const Json& six = design["metrics"];
            table.rows.push_back(
                {design["point"].dump(), design["name"].text(), change(six["quality_db"], 3, "dB"),
                 rounded(six["cycles_per_macroblock"].number()), rounded(six["gates"].number() / 1e3),
                 rounded(six["utilization_percent"].number(), " %"),
                 rounded(six["memory_bytes_per_macroblock"].number(), " B"), si(six["power_w"], "W")});
            if (analog(design)) {
                table.note(
                    fmt::format("The array has no clock cycles and holds its own reference frame. Its gates "
                                "are its whole area, at {:g} squares of the feature size each.",
                                kSquaresPerGate));
            }
        }
        return table;
    }

    FrontPlot front() const {
        FrontPlot plot;
        for (const Json& design : designs_) {
            if (design["bd_rate_percent"].is_null() || !(watts(design) > 0)) continue;
            plot.designs.push_back({design["name"].text(), design["bd_rate_percent"].number(),
                                    Power{watts(design)}, analog(design), design["on_front"].flag()});
        }
        plot.title = "Power against BD-rate: " + footing();
        plot.y_label =
            fmt::format("Power (mW); digital normalized to {}, {}",
                        si(settings()["digital.feature_size"], "m"), si(settings()["digital.supply"], "V"));
        plot.limit_percent = limit();
        return plot;
    }

    const Json& comparison_;
    const std::vector<Json>& designs_;
    const Json& points_;
};
}  // namespace

std::vector<ComparisonView> comparison_views(const Json& summary) {
    std::vector<ComparisonView> views;
    for (const Json& comparison : summary["comparisons"].items()) {
        views.push_back(Viewer{comparison, summary["points"]}.view());
        if (summary["comparisons"].items().size() == 1) continue;
        std::vector<std::int64_t> points;
        for (const Json& design : comparison["designs"].items()) points.push_back(design["point"].integer());
        views.back().headline.insert(0, at_points(points));
    }
    return views;
}

std::string unmatched_points_note(const Json& summary) {
    Texts numbers;
    for (const Json& number : summary["unmatched_points"].items()) numbers.push_back(number.dump());
    if (numbers.empty()) return "";
    return fmt::format(
        "Not compared, as no other engine has the same clips, frame size and rate, search range, encoder, "
        "baseline, limit and normalization: point{} {}. The baseline follows search.block and "
        "search.reference unless baseline.block and baseline.reference are set.",
        numbers.size() > 1 ? "s" : "", join(numbers));
}

std::string comparison_text(const Json& summary) {
    std::string text;
    for (const ComparisonView& view : comparison_views(summary))
        text += '\n' + view.metrics.text() + '\n' + view.powers.text() + '\n' + wrapped(view.verdict);
    const std::string note = unmatched_points_note(summary);
    return note.empty() ? text : text + '\n' + wrapped(note);
}

}  // namespace anamo
