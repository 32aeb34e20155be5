#include "report/ranked_warnings.hpp"
#include "report/tables/limit_tables.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/wording.hpp"
#include "report/verdict_text.hpp"
#include "support/catch.hpp"

using namespace anamo;

namespace {
ChipYield chips_passing(double share, Interval interval, std::optional<double> target = {}) {
    ChipYield yield;
    static_cast<Share&>(yield) = {share, interval, target};
    return yield;
}

/// Of 20 dies that all lie near the mean.
LimitResult limit_at(Limit limit, std::size_t condition, double mean, double reach) {
    LimitResult result;
    result.limit = limit;
    result.site.condition = condition;
    result.values.mean = mean;
    result.values.range = result.values.ci95 = result.values.ci95_with_footage = {mean - reach, mean + reach};
    result.chip_yield = limit.holds(mean) ? chips_passing(1, {0.83, 1}) : chips_passing(0, {0, 0.17});
    return result;
}

/// With a BD-rate limit of 7 %, and one loss for each condition.
PointSummary array_losing(const std::vector<double>& losses, double watts = 1e-3) {
    PointSummary point;
    point.dies = 20;
    point.statistics = {{&kPower, {}}};
    point.statistics.front().value.mean = watts;
    point.power = PowerBudget{.stages = {{"shifts", Power{0.75 * watts}}, {"rest", Power{0.25 * watts}}}};
    point.ladder.emplace_back().drawn = true;
    point.clips.emplace_back().frame_rate = Frequency{30};
    point.clips.front().name = "clip";
    point.clips.front().power = point.power;
    point.chip_yield = chips_passing(1, {0.83, 1});
    for (const double loss : losses) {
        point.limits.push_back(limit_at({&kBdRate, 7}, point.conditions.size(), loss, 0.1));
        point.conditions.emplace_back().label = std::array{"tt", "ss", "ff"}.at(point.limits.size() - 1);
        if (loss > 7) point.chip_yield = chips_passing(0, {0, 0.17});
    }
    return point;
}

Summary study_sweeping(const std::string& key, std::vector<PointSummary> points) {
    Summary summary;
    for (std::size_t p = 0; p < points.size() && !key.empty(); ++p) {
        points[p].number = p;
        points[p].swept = {{key, p, "", std::to_string(p)}};
        points[p].label = key + " = " + std::to_string(p);
    }
    summary.points = std::move(points);
    return summary;
}

std::string finding_on(const Summary& summary, const std::string& label) {
    for (const Finding& finding : study_verdict(summary).findings) {
        if (finding.label == label) return finding.text;
    }
    return "";
}
}  // namespace

TEST_CASE("the verdict goes by the yield's interval, and not by its value", "[verdict]") {
    const auto standing = [](const ChipYield& yield, double loss = 3) {
        PointSummary point = array_losing({loss});
        point.chip_yield = yield;
        return judgement_of(point).standing;
    };
    CHECK(standing(chips_passing(1, {0.91, 1}, 0.9)) == Standing::pass);
    CHECK(standing(chips_passing(1, {0.83, 1}, 0.9)) == Standing::unsettled);
    CHECK(standing(chips_passing(0.85, {0.62, 0.97}, 0.9)) == Standing::unsettled);
    CHECK(standing(chips_passing(0.6, {0.36, 0.81}, 0.9)) == Standing::fail);

    SECTION("without a target") {
        CHECK(standing(chips_passing(1, {0.83, 1})) == Standing::pass);
        CHECK(standing(chips_passing(1, {0.16, 1})) == Standing::unsettled);
        CHECK(standing(chips_passing(1, {0.83, 1}), 6.95) == Standing::unsettled);
        CHECK(standing(chips_passing(0.95, {0.75, 1})) == Standing::unsettled);
        CHECK(standing(chips_passing(0.1, {0.01, 0.32})) == Standing::fail);
        // Four dies leave the share open, but their mean may settle it.
        CHECK(standing(chips_passing(0, {0, 0.6}), 40) == Standing::fail);
        CHECK(standing(chips_passing(0, {0, 0.6}), 7.05) == Standing::unsettled);
        ChipYield short_clip = chips_passing(0, {0, 1});
        short_clip.lacks_footage = true;
        CHECK(standing(short_clip, 40) == Standing::unsettled);
    }
}

TEST_CASE("a yield alone is no pass", "[verdict]") {
    PointSummary point = array_losing({3});
    const auto verdict = [&] { return study_verdict(study_sweeping("", {point})); };
    REQUIRE(verdict().standing == Standing::pass);
    LimitResult power = limit_at({&kPower, 2e-3}, 0, 1e-3, 1e-5);

    SECTION("where a limit has no figure") {
        power.values = {};
        point.limits.push_back(power);
        CHECK_THAT(verdict().text(), Says("NOT SETTLED: ") && Says("spec.power cannot be judged"));
    }
    SECTION("where the limit lies within a range of power") {
        power.high_power_w = 2.5e-3;
        point.limits.push_back(power);
        CHECK_THAT(verdict().text(), Says("NOT SETTLED: ") && Says("high end") && Says("75 % of the power"));
    }
    SECTION("where the design does not keep up") {
        point.clips.front().power = PowerBudget{.stages = {}, .max_frame_rate = Frequency{25}};
        CHECK_THAT(verdict().text(), Says("FAIL: ") && Says("too slow") && Says("It reaches 25 Hz"));
    }
    SECTION("where release 0.1.0 counted it") {
        static_cast<Share&>(point.yield) = chips_passing(1, {0.83, 1});
        point.chip_yield.reset();
        CHECK_THAT(verdict().text(), Says("NOT SETTLED: ") && Says("0.1.0"));
    }
}

TEST_CASE("a corner that fails leads the verdict, with its own cause", "[verdict]") {
    PointSummary point = array_losing({6.8, 8, 31});
    point.limits[2].by_rung = {
        {"full_encoder", -40}, {"plain_sad", 2}, {"ideal_array", 3}, {"nominal", 28}, {"mismatch", 31}};
    point.limits.push_back(limit_at({&kMaxFrameRate, 30}, 0, 100, 0));
    point.limits.push_back(limit_at({&kMaxFrameRate, 30}, 1, 40, 0));
    Summary summary = study_sweeping("", {point});
    summary.warnings = {"at ss: it leaks by 2 codes, which is part of the loss",
                        "at ff: it leaks by 142 codes, which is part of the loss"};

    CHECK(study_verdict(summary).standing == Standing::fail);
    CHECK_THAT(finding_on(summary, "Worst case"), Says("BD-rate at ff: +31.00 %") &&
                                                      Says("At tt it is +6.80 %") &&
                                                      Says("also past the limit at ss."));
    CHECK_THAT(finding_on(summary, "Cause"),
               Says("+25.00 %, is due to the circuit's systematic") && Says("142 codes"));
    CHECK(datasheet_table(point).rows ==
          std::vector<wording::Row>{{"BD-rate", "at most 7 %", "FAIL", "+6.80 %", "+6.80 %", "+31.00 %",
                                     "-24.00 %", "+31.10 %", "ff"},
                                    {"Max frame rate", "at least 30 Hz", "PASS", "100 Hz", "100 Hz", "40 Hz",
                                     "+10 Hz", "40 Hz", "ss"}});
}

TEST_CASE("a step that a later rung undoes is no cause", "[verdict]") {
    PointSummary point = array_losing({8});
    point.limits[0].by_rung = {{"ideal_array", 1}, {"nominal", 9}, {"mismatch", 3}, {"full", 8}};
    CHECK_THAT(finding_on(study_sweeping("", {point}), "Cause"), Says("+5.00 %, is due to noise"));
    // As on the ladder, what plain SAD loses too is a step of its own.
    point.limits[0].by_rung = {{"plain_sad", 3}, {"ideal_array", 4.5}, {"mismatch", 8}};
    CHECK_THAT(finding_on(study_sweeping("", {point}), "Cause"), Says("+3.50 %, is due to mismatch"));
}

TEST_CASE("dies with no BD-rate are the worst case, and are marked", "[verdict]") {
    PointSummary point = array_losing({9, 8});
    point.limits[1].values = {};
    point.limits[1].values.undefined_dies = 20;
    point.limits[1].values.reason = "the curves share no PSNR";
    const Summary summary = study_sweeping("", {point});
    CHECK_THAT(finding_on(summary, "Worst case"), Says("BD-rate is undefined at ss for 20 of 20 dies"));
    CHECK_THAT(finding_on(summary, "Cause"), Says("share no PSNR"));
    CHECK(datasheet_table(point).rows.at(0).at(5) == "undefined*");
}

TEST_CASE("the limit that fails chips goes before one that only has less margin", "[verdict]") {
    PointSummary point = array_losing({6});
    point.chip_yield = point.limits[0].chip_yield = chips_passing(0.7, {0.45, 0.88}, 0.9);
    point.limits[0].values.chip_sigma = 2;
    point.limits.push_back(limit_at({&kPower, 1.01e-3}, 0, 1e-3, 0));
    const Summary summary = study_sweeping("", {point});
    CHECK_THAT(finding_on(summary, "Worst case"), Says("BD-rate: +6.00 %") && Says("chips spread past it"));
    CHECK_THAT(finding_on(summary, "Cause"), Says("sigma of 2.00 %"));
}

TEST_CASE("a sweep names the cheapest design that passes, and never its kindest corner", "[verdict]") {
    const std::vector points{array_losing({9}, 1e-3), array_losing({1}, 4e-3), array_losing({5}, 2e-3),
                             array_losing({8}, 1e-3)};
    CHECK_THAT(study_verdict(study_sweeping("size", points)).headline,
               Says("Point 2 (size = 2) is expected to meet") && Says("2 pass and 2 fail"));
    CHECK(study_sweeping("size", {points[0], points[3]}).featured().number == 1);
    const VerdictText hot = study_verdict(study_sweeping("conditions.temperatures", points));
    CHECK(hot.standing == Standing::fail);
    CHECK_THAT(hot.headline, Says("Point 0 ("));
}

TEST_CASE("warnings are ranked, and those that differ only in a figure are grouped", "[verdict]") {
    Summary summary = study_sweeping(
        "size", {array_losing({9}), array_losing({8}), array_losing({1, 2}), array_losing({9})});
    const std::string leak = " codes, which is part of the loss";
    summary.warnings = {"a.y4m gives only 5 of the 9 frames that video.frames asks for",
                        "at size = 0, it leaks by 90.5" + leak,
                        "at points 1 to 3, at tt: it leaks by 2" + leak,
                        "at points 0, 2, at ss: it leaks by 4" + leak, "at size = 3, something new"};
    std::vector<std::string> sentences;
    for (const RankedWarning& warning : grouped_warnings(summary))
        sentences.push_back(warning_sentence(warning));
    CHECK(sentences ==
          std::vector<std::string>{"At size = 3, something new.",
                                   "At points 0, 2, at ss: it leaks by 4" + leak +
                                       ". There are 2 more like it, with figures from 2 to 90.5.",
                                   summary.warnings[0] + "."});
    CHECK(ranked_warnings(summary).size() == summary.warnings.size());
}

TEST_CASE("the dies that a target takes are Clopper and Pearson's", "[verdict]") {
    // n dies that all pass show a yield of 0.025^(1/n): 0.89997 for 35, and 0.9026 for 36.
    PointSummary point = array_losing({1});
    point.chip_yield = chips_passing(1, {0.83, 1}, 0.9);
    CHECK(dies_for_target(point) == " It takes at least 36 dies to show 90 %.");
    point.dies = 36;
    CHECK(dies_for_target(point).empty());
}

TEST_CASE("what rounds to zero has no sign", "[verdict]") {
    CHECK(wording::measured(kBdRate, -0.004) == "0.00 %");
    CHECK(wording::measured(kBdRate, -0.006) == "-0.01 %");
    CHECK(wording::fixed(-1e-9, 1, "%") == "0.0 %");
    CHECK(wording::change_within(kPower, -0.0, Interval{-1e-3, 1e-3}) == "0 W (-1 mW to +1 mW)");
}
