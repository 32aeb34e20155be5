#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "core/files.hpp"
#include "report/plot_folder.hpp"
#include "report/plots/die_plots.hpp"
#include "study/results/summary_json.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;
namespace fs = std::filesystem;

namespace {
/// 100 kbit/s at 30 dB and twice that for every 3 dB, times `factor`.
RdCurve doubling(double factor, double first_db) {
    RdCurve curve;
    for (const double db : {first_db, 33.0, 37.0, 42.0})
        curve.push_back({factor * 1e5 * std::exp2((db - 30) / 3), db});
    return curve;
}

PointSummary point_on(const RdCurve& baseline, std::size_t dies, std::size_t clips = 1) {
    PointSummary point;
    point.dies = dies;
    point.settings = PointSettings{{{"spec.bd_rate_percent", 5}}};
    point.ladder.emplace_back().name = rungs::kBaseline;
    std::vector<MeanRdPoint> curve;
    for (const RdPoint& each : baseline) curve.push_back({0, each.rate, each.psnr_db});
    point.clips.resize(clips);
    point.clips.front().curves = {{rungs::kBaseline, curve}};
    return point;
}

/// By clip, then by die.
StoredDetails dies_losing(const std::vector<std::vector<double>>& percents) {
    StoredDetails details;
    details.values = [percents](const PointSummary&, std::size_t clip, std::string_view name) {
        return name == kBdRate.name ? percents.at(clip) : std::vector<double>{};
    };
    details.curves = [percents](const PointSummary&, std::size_t clip) {
        std::vector<RdCurve> curves;
        for (const double percent : percents.at(clip)) curves.push_back(doubling(1 + percent / 100, 31));
        return curves;
    };
    return details;
}

double dies_in(const Series& series) {
    return std::accumulate(series.points.begin(), series.points.end(), 0.0,
                           [](double sum, const PlotPoint& bin) { return sum + bin.y; });
}
}  // namespace

TEST_CASE("the band holds the middle 90 % of the dies that have a BD-rate") {
    std::vector<double> percents{std::nan("")};
    for (int die = 0; die < 40; ++die) percents.push_back(1 + die * 7 % 40);
    const StoredDetails details = dies_losing({percents});
    const PointSummary point = point_on(doubling(1, 30), percents.size());

    const Plot extra = extra_bits_plot(point, 0, details);
    const std::vector<PlotPoint>& band = extra.series.back().points;
    REQUIRE(band.size() > 2);
    CHECK(band.front().x == 31);
    CHECK(band.back().x == 42);
    for (const PlotPoint& slice : band) {
        CHECK_THAT(slice.low, WithinAbs(3, 1e-9));
        CHECK_THAT(slice.y, WithinAbs(20.5, 1e-9));
        CHECK_THAT(slice.high, WithinAbs(38, 1e-9));
    }
    CHECK_THAT(extra.note, Says("36 of 40") && Says("leaves out 1"));
    const Plot curves = rate_distortion_plot(point, 0, details);
    CHECK_THAT(curves.series.back().points.back().high, WithinRel(1.38 * 1600, 1e-9));
}

TEST_CASE("a histogram takes each die's worst clip, and parts the dies at the limit") {
    const StoredDetails details = dies_losing({{1, 5, 5.001, 2, 1, -3}, {2, 4, 1, 9, std::nan(""), -4}});
    const std::vector<Plot> plots = histograms(point_on(doubling(1, 30), 6, 2), details);
    REQUIRE(plots.size() == 1);
    CHECK(dies_in(plots[0].series[0]) == 3);
    CHECK(dies_in(plots[0].series[1]) == 2);
    CHECK_THAT(plots[0].note, Says("-3 to 9 %") && Says("no value: 1"));
    CHECK(histograms(point_on(doubling(1, 30), 2), dies_losing({{2, 2}})).empty());
}

TEST_CASE("the featured point is the array's best") {
    const auto featured = [](const std::vector<std::tuple<const char*, double, Json>>& designs) {
        Json points = Json::array();
        for (const auto& each : designs) {
            points.push(Json{}
                            .set("point", points.items().size())
                            .set("swept", Json::array().push(Json{}.set("value", points.items().size())))
                            .set("ladder", Json::array().push(Json{}.set("rung", std::get<0>(each))))
                            .set("chip_yield", Json{}.set("value", std::get<1>(each)))
                            .set("bd_rate_percent", Json{}.set("mean", std::get<2>(each))));
        }
        return summary_from_json(Json{}.set("points", points)).featured().number;
    };
    CHECK(featured({{"engine", 1, 0}, {"full", 0.5, 4}, {"full", 0.9, 3}, {"full", 0.9, 2}}) == 2);
    CHECK(featured({{"full", 0, Json{}}, {"full", 0, 9}, {"full", 0, 7}}) == 2);
}

TEST_CASE("a plot's data has its numbers in full, and text that no spreadsheet runs") {
    const Plot plot{"", "a,b", "y", {{"=1+1", {{0.1, 1.0 / 3, -1, 2}}, true}}, {}};
    CHECK(csv_of(plot) == "series,\"a,b\",y,low,high\n\"'=1+1\",0.1,0.3333333333333333,-1,2\n");
    const BarChart chart{"", "", "x", {{"`a`<\001", std::nan(""), "undefined"}, {"b", 0, ""}}};
    CHECK_THAT(csv_of(chart), Says(",,,\nb,0,,\n"));
    CHECK_THAT(draw_svg(chart, "id"), Says(">`a`&lt;?<"));
}

TEST_CASE("plots appear together, and only stale ones of ours are removed") {
    const test::ScratchDirectory results;
    const fs::path folder = results.path() / kPlotFolder;
    const auto plot = [](const std::string& name) {
        return PlotFile{name, svg_file(name, "", "<svg></svg>"), "1\n"};
    };
    { const PlotFolder abandoned{results.path(), {plot("old")}}; }
    CHECK(fs::is_empty(results.path()));

    PlotFolder{results.path(), {plot("old")}}.commit();
    fs::copy(folder / "old.svg", folder / "mine.svg");
    fs::create_directory(folder / "blocked.csv");
    CHECK_THROWS(PlotFolder{results.path(), {plot("lost"), plot("blocked")}});
    PlotFolder{results.path(), {plot("new")}}.commit();
    std::set<std::string> names;
    for (const fs::directory_entry& file : fs::directory_iterator{folder})
        names.insert(file.path().filename());
    CHECK(names == std::set<std::string>{"blocked.csv", "mine.svg", "new.csv", "new.svg"});
}
