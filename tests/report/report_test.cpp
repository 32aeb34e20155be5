#include <cstdlib>
#include <sstream>

#include "report/page.hpp"
#include "report/plots/sweep_plots.hpp"
#include "report/progress.hpp"
#include "report/sections/sensitivity.hpp"
#include "report/tables/study_tables.hpp"
#include "study/results/summary_json.hpp"
#include "support/catch.hpp"

using namespace anamo;

namespace {
using Swept = std::vector<std::pair<std::string, Json>>;

Json point_with(const Swept& values, const std::string& clip_name = "clip") {
    const Json figures = Json::parse(R"({
        "dies": 1000, "power_w": 0.0147, "area_m2": 3.5e-5, "drawn": true, "rung": "mismatch", "title": "Dies",
        "bd_rate_percent": {"mean": 4.5, "sigma": 1, "ci95": [4.25, 4.75], "undefined_dies": 1, "reason": "no overlap"},
        "yield": {"value": 0.999, "ci95": [0.9946, 0.9992], "passed": 999},
        "curves": {"mismatch": [{"rate_bit_per_s": 4e4, "psnr_db": 30}, {"rate_bit_per_s": 4e5, "psnr_db": 40}]}})");
    Json swept = Json::array();
    for (const auto& entry : values) {
        swept.push(Json{}
                       .set("key", entry.first)
                       .set("value", entry.second)
                       .set("unit", "m")
                       .set("text", entry.second.is_number() ? entry.second.dump() : entry.second.text()));
    }
    Json point = figures;
    point.set("swept", swept).set("label", clip_name).set("ladder", std::vector{figures, figures});
    return point.set("clips", Json::array().push(Json(figures).set("name", clip_name)));
}

Summary summary_of(std::vector<Json> points) {
    for (std::size_t p = 0; p < points.size(); ++p) points[p].set("point", p);
    return summary_from_json(Json{}.set("points", points));
}

std::size_t count_of(const std::string& text, const std::string& part) {
    std::size_t count = 0;
    for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
    return count;
}
}  // namespace

TEST_CASE("a table aligns its columns by characters") {
    const Table table{"Title", {"Name", "Size"}, 1, {{"\u00b5", "1"}, {"long\033[2J", "12345"}}, {"A note."}};
    CHECK(table.text() ==
          "Title\nName       Size\n--------  -----\n\u00b5             1\nlong?[2J  12345\nA note.\n");
}

TEST_CASE("the terminal table has units, and marks dies without a BD-rate") {
    CHECK_THAT(verdict_table(summary_of({point_with({})})).text(),
               Says("+4.50 %*") && Says("+4.25 to +4.75") && Says("99.9 % (99.4-100.0)") && Says("14.7 mW") &&
                   Says("35 mm2") && Says("overlap"));
}

TEST_CASE("no limit is drawn where a clip has one of its own") {
    const auto drawn_with = [](double clip_limit) {
        const Json settings =
            Json{}.set("spec.bd_rate_percent", 5.0).set("spec.clips.bus.bd_rate_percent", clip_limit);
        const Json point = point_with({}).set("settings", settings);
        return sweep_plots(summary_of({point, point})).at(1).y_limit;
    };
    CHECK(drawn_with(5) == 5.0);
    CHECK_FALSE(drawn_with(8));
}

TEST_CASE("a narrow interval of the sensitivity is rounded outwards") {
    const Json point =
        Json::parse(R"({"sensitivity": {"total": {"bd_rate_percent": 0.002, "ci95": [0.001, 0.003]}}})");
    CHECK(sensitivity_table(from_json<PointSummary>(point)).rows.at(0).at(3) == "0.00 to 0.01");
}

TEST_CASE("a grid is plotted against its last number, and linked points by their own") {
    std::vector<Json> grid;
    for (const double size : {4e-6, 2e-6}) {
        for (const char* kind : {"sad", "ssd"}) grid.push_back(point_with({{"size", size}, {"kind", kind}}));
    }
    const std::vector<Plot> plots = sweep_plots(summary_of(grid));
    REQUIRE(plots.size() == 4);
    CHECK(plots[1].x_label == "size (um)");
    REQUIRE(plots[1].series.size() == 2);
    CHECK(plots[1].series[1].name == "kind = ssd");
    CHECK_THAT(plots[1].series[1].points[0].x, WithinRel(2.0));
    CHECK(plots[1].series[1].points[0].high == 4.75);
    CHECK(plots[2].y_label == "Power (mW)");
    CHECK_THAT(plots[2].series[0].points[0].y, WithinRel(14.7));

    const Summary linked = summary_of({point_with({{"w", 1}, {"l", 2}}), point_with({{"w", 3}, {"l", 4}})});
    CHECK(sweep_plots(linked).at(0).x_label == "Point");
    CHECK(sweep_plots(summary_of({point_with({})})).empty());
}

TEST_CASE("users' text stays text in the report and its plots") {
    const std::string text = "<b>'\"`x`$y_{{z}}\\ & Q0Q";
    const ReportPage page =
        render_report(summary_of({point_with({{text, text}}, text), point_with({{text, "b"}})}));
    CHECK(page.warning.empty());
    CHECK(count_of(page.html, "<svg") == page.plots.size());
    CHECK(page.plots.size() >= 6);
    for (const PlotFile& plot : page.plots) CHECK_THAT(plot.svg, !Says("<b>"));
    CHECK_THAT(page.html, !Says("<b>") && Says(">&lt;b&gt;'\"`x`$y_{{z}}\\ &amp; &#81;0&#81;<"));
    CHECK_THAT(page.html, !Says("<script") && !Says("src=") && Says(">Luma PSNR (dB)<"));
    CHECK(count_of(page.html, "href=") == count_of(page.html, "href='#") + count_of(page.html, "href=\"#"));
}

TEST_CASE("without gnuplot the report keeps its tables and says why it has no plots") {
    const char* path = std::getenv("PATH");
    const std::string before = path != nullptr ? path : "";
    setenv("PATH", "/nonexistent", 1);
    const ReportPage page = render_report(summary_of({point_with({})}));
    setenv("PATH", before.c_str(), 1);
    CHECK_THAT(page.warning, Says("gnuplot-nox"));
    CHECK_THAT(page.html, Says("14.7 mW") && Says("gnuplot-nox") && !Says("<svg"));
}

TEST_CASE("progress gives the time left from the pace so far") {
    const bool terminal = GENERATE(false, true);
    std::ostringstream stream;
    Progress::Seconds now{1000};
    Progress progress{stream, terminal, [&] { return now; }};
    progress.stage("Dies", 100);
    progress.advance(5);
    now += Progress::Seconds{40};
    progress.advance(20);
    if (terminal) {
        CHECK_THAT(stream.str(), Says("[#######   ") && Says("25 %, 2 min 00 s left"));
    } else {
        CHECK(stream.str() == "Dies\nDies:  25 %, 2 min 00 s left\n");
    }
}
