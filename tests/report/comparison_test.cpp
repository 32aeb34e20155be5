#include "study/results/comparison.hpp"

#include "report/comparison_view.hpp"
#include "report/page.hpp"
#include "report/tables/by_point.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/study_tables.hpp"
#include "report/terminal.hpp"
#include "study/results/summarize.hpp"
#include "study/results/summary_json.hpp"
#include "study/run/runner.hpp"
#include "support/catch.hpp"

using namespace anamo;

namespace {
/// The part of a point's summary that a comparison reads, with a limit of 5 %.
struct Entrant {
    std::string engine;
    Json loss;
    Json watts;
    double memory_watts = 0;
    int range = 7;
    double fastest = 1000;
    double dearest_watts = 0;  ///< Of simulated logic.

    Json json(std::size_t number) const {
        Json point =
            Json::parse(R"({"settings": {"spec.bd_rate_percent": 5, "digital.feature_size": 1e-6}})");
        Json settings = point["settings"];
        point.set("point", number).set("settings", settings.set("engine", engine).set("search.range", range));
        point.set("bd_rate_percent", Json().set("mean", loss).set("undefined_dies", loss.is_null() ? 1 : 0));
        const double share = loss.number() <= 5 ? 1 : 0;
        const Json yield = Json().set("value", share).set("ci95", std::vector{share, share});
        point.set("yield", yield).set("chip_yield", yield).set("area_m2", 3e-6);
        Json power;
        power.set("stages_w",
                  Json().set("frame_memory", memory_watts).set("rest", watts.number() - memory_watts));
        power.set("max_frame_rate_hz", fastest).set("simulated", engine == "analog" || dearest_watts > 0);
        if (engine != "analog") power.set("digital_w", watts);
        if (dearest_watts > 0) power.set("digital_range_w", std::vector{watts.number(), dearest_watts});
        point.set("power_w", watts).set("power", power);
        point.set("clips", std::vector{Json().set("frame_rate_hz", 30).set("power", power)});
        return point.set("ladder", std::vector{Json(), Json(), Json().set("power_w", watts)});
    }
};

Summary summary_of(const std::vector<Entrant>& entrants) {
    Json points = Json::array();
    for (const Entrant& entrant : entrants) points.push(entrant.json(points.items().size()));
    Summary summary = summary_from_json(Json().set("points", points));
    add_comparisons(summary);
    return summary;
}

Summary run(const std::string& sweep) {
    const Settings settings = Settings::from_text(R"(
        dies = 2
        video = {frames = 3, scale = "64x48"}
        encoder.qp = [3, 8, 16, 26]
        cells.ideal = true
        spec.bd_rate_percent = 1000
    )" + sweep);
    RunObserver silent;
    return summarize(run_study(read_study(settings), silent), {"rivals", "", {}, {}});
}
}  // namespace

TEST_CASE("The least power within the limit wins, and the front holds what nothing beats", "[comparison]") {
    const Summary summary = summary_of({{"full", 0.0, 9e-3},
                                        {"bbme", 4.0, 2e-3, 0.1e-3},
                                        {"tss", 4.5, 3e-3, 2e-3},
                                        {"analog", 20.0, 1e-3},
                                        {"ibs", Json(), 1e-6},
                                        {"abme", 4.0, 2.5e-3}});
    const Json comparison = summary_json(summary)["comparisons"].items().at(0);
    CHECK(comparison["ranking"].dump() == "[1,5,2,0]");
    CHECK(comparison["ranking_without_frame_memory"].dump() == "[2,1,5,0]");
    std::string front;
    for (const Json& design : comparison["designs"].items()) front += design["on_front"].flag() ? 'y' : 'n';
    CHECK(front == "yynynn");
    // 3 mm2 at 300 um2 a gate.
    CHECK_THAT(comparison["designs"][3]["metrics"]["gates"].number(), WithinRel(1e4, 1e-9));

    const ComparisonView view = comparison_views(summary).at(0);
    CHECK_THAT(view.verdict, Says("The winner is bbme (2 mW estimated") && Says("1.25 times") &&
                                 Says("too rough") && Says("tss would win") &&
                                 Says("analog (1 mW simulated") && Says("over the limit"));
    CHECK(view.front.designs.size() == 5);
    // On the power axis, the design with the least lies at the rim.
    const std::string power_at_rim = R"(cx="-53.7" cy="-31.0")";
    CHECK_THAT(view.hexagons.at(4).second, Says(power_at_rim));
    CHECK_THAT(view.hexagons.at(1).second, !Says(power_at_rim) && Says("Cycles ?"));
}

TEST_CASE("A winner is declared only where the ranges do not overlap", "[comparison]") {
    const auto verdict = [](double array_watts) {
        const Summary summary = summary_of({{"analog", 1.0, array_watts},
                                            {"hop", 1.0, 2e-3, 0, 7, 1000, 4e-3},
                                            {"full", 0.0, 6e-3, 0, 7, 1000, 9e-3}});
        return comparison_views(summary).at(0).verdict;
    };
    CHECK_THAT(verdict(1.9e-3), Says("The winner is analog"));
    CHECK_THAT(verdict(3e-3),
               Says("No winner is declared") && Says("hop (2 to 4 mW simulated") && !Says("full"));
    CHECK_THAT(verdict(4.1e-3), Says("The winner is hop"));
}

TEST_CASE("A design that is too slow or has no power cannot win", "[comparison]") {
    const Summary summary =
        summary_of({{"analog", 1.0, 1e-3, 0, 7, 10}, {"analog", 2.0, Json()}, {"full", 6.0, 1.0}});
    const Json designs = summary_json(summary)["comparisons"].items().at(0)["designs"];
    CHECK(designs.items().at(0)["handicap"].text() == "too slow");
    CHECK(designs.items().at(1)["handicap"].text() == "no power model");
    CHECK_THAT(comparison_text(summary), Says("No winner is declared"));
    CHECK_THAT(comparison_text(summary_of({{"analog", 2.0, Json()}, {"full", 0.0, 1.0}})),
               Says("No winner is declared") && !Says("wins") && !Says("No array qualifies"));
    CHECK_THAT(comparison_text(summary_of({{"analog", 9.0, Json()}, {"full", 6.0, 1.0}})),
               Says("No design wins"));
}

TEST_CASE("Only points on an equal footing are compared", "[comparison]") {
    const Summary summary = summary_of({{"full", 0.0, 9.0}, {"bbme", 1.0, 1.0, 0, 3}, {"ibs", 1.0, 2.0}});
    CHECK(summary_json(summary)["comparisons"].items().at(0)["ranking"].dump() == "[2,0]");
    CHECK_THAT(unmatched_points_note(summary), Says("point 1."));
    CHECK(comparison_text(summary_of({{"full", 0.0, 9.0}, {"full", 1.0, 1.0, 0, 3}})).empty());

    for (const std::string setting : {"video.frame_rate = 15", "video.scale = '48x48'", "search.block = 16",
                                      "encoder.modes = 'given'", "digital.supply = 1"}) {
        CAPTURE(setting);
        const Summary apart = run("sweep.points = [{engine = 'full'}, {engine = 'bbme', " + setting + "}]");
        CHECK(apart.unmatched_points == std::vector<std::size_t>{0, 1});
    }
}

TEST_CASE("A sweep of engines is compared in the terminal and in the report", "[comparison]") {
    const Summary summary =
        run("sweep = {engine = ['analog', 'full', 'ibs'], 'digital.ibs.iterations' = [1, 2]}");
    std::vector<std::string> names;
    for (const ComparedDesign& design : summary.comparisons.at(0).designs) names.push_back(design.name);
    CHECK(names == std::vector<std::string>{"analog", "full", "ibs, iterations 1", "ibs, iterations 2"});
    CHECK_THAT(terminal_tables(summary), Says("No winner is declared") && Says("Wang's six metrics") &&
                                             Says("The power of full, ibs leaves out"));
    const ReportPage page = render_report(summary);
    CHECK(page.warning.empty());
    CHECK_THAT(page.html,
               Says("No winner is declared") && Says(">Digital, simulated<") && Says(">Utilization<"));
}

TEST_CASE("A design's name stays text in the chart", "[comparison]") {
    const FrontPlot plot{"", "", 5, false, {{"a' `b` <c>", 1, Power{1e-3}, Power{2e-3}, true, true}}};
    CHECK_THAT(draw_svg(plot, "x"), Says(">a' `b` &lt;c&gt;<"));
}

TEST_CASE("Linked points get one column or a legend, and notes name their points", "[comparison]") {
    const Summary brief = run("sweep.points = [{engine = 'full'}, {engine = 'ibs'}, {dies = 1}]");
    CHECK(legend_table(brief).rows.empty());
    CHECK(power_table(brief).headings.at(1) == "Design");
    CHECK_THAT(power_table(brief).text(), Says("engine = ibs") && Says("At point 2: Power is not given") &&
                                              Says("\nThe baseline's power"));
    CHECK(at_points({0, 1, 2, 4, 5}) == "At points 0 to 2, 4, 5: ");

    const Summary wordy =
        run("sweep.points = [{engine = 'full'}, {engine = 'ibs', digital.ibs.iterations = 1}]");
    CHECK(power_table(wordy).headings.at(1) == "Power");
    CHECK_THAT(terminal_summary(wordy), Says("digital.ibs.iterations = 1") && !Says("not swept"));
    CHECK_THAT(render_report(wordy).html, Says("</strong><p>Point 1 (engine = ibs") &&
                                              Says("The winner is ibs") && Says("Key figures at point 1 ("));
}

TEST_CASE("Dies that clearly beat the nominal circuit are explained", "[comparison]") {
    const auto note = [](const std::string& modes, const std::string& dies) {
        return zero_vector_note(summary_from_json(
            Json::parse(R"({"points": [{"point": 0, "settings": {"encoder.modes": ")" + modes +
                        R"("}, "ladder": [{"rung": "nominal", "bd_rate_percent": {"mean": 5}},
            {"drawn": true, "bd_rate_percent": )" +
                        dies + "}]}]}")));
    };
    CHECK_THAT(note("given", R"({"ci95": [3, 4], "range": [1, 6]})"), Says("zero vector") && Says("\"rd\""));
    CHECK_THAT(note("given", R"({"range": [2, 2]})"), Says("zero vector"));
    CHECK(note("given", R"({"ci95": [3, 6], "range": [4, 4.9]})").empty());
    CHECK(note("given", "{}").empty());
    CHECK(note("rd", R"({"ci95": [3, 4], "range": [1, 6]})").empty());
}
