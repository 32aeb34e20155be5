#include "cells/die_level.hpp"

#include <cmath>
#include <set>

#include "mc/statistics.hpp"
#include "small_study.hpp"
#include "study/plan/study.hpp"
#include "study/verify/verify.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;

namespace {
const DieSpread kSpread{{0.02, 0.01, 0.03, 0.02}, {}, 0};

Datapath varied_datapath(const std::string& study) {
    const MotionPoint point = read_single_point(Settings::from_text(study));
    if (!point.analog) throw std::runtime_error("not an analog study");
    return dc_datapath(*point.analog);
}

Verification verified(const Datapath& path) {
    ClipSource source;
    source.file = test::cockatoo();
    source.frames = 2;
    source.scale = FrameSize{176, 96};
    RunObserver quiet;
    return verify(path, {Clip{source}}, 1, {2, 2}, quiet);
}

double worst_cost_error(const Verification& result) {
    double worst = 0;
    for (const CheckedBlock& block : result.blocks) {
        for (const CheckedCandidate& one : block.candidates)
            worst = std::max(worst, std::abs(one.fast_cost - one.ngspice_cost));
    }
    return worst;
}
}  // namespace

TEST_CASE("Die terms recover any quadratic in the shifts", "[die-level]") {
    const auto quadratic = [](const DieShift& s) {
        return 3 * s[0] - 2 * s[3] + 50 * s[1] * s[1] - 70 * s[0] * s[2] + 40 * s[1] * s[3] + 9 * s[2] * s[3];
    };
    std::vector<Polynomial> curves;
    for (const DieShift& shift : probe_shifts(kSpread)) curves.push_back({{7 + quadratic(shift)}});
    Curve curve;
    curve.die_terms = fit_die_terms(kSpread, curves);
    const DieShift shift{-0.05, 0.02, 0.07, -0.01};
    CHECK_THAT(curve.drawn({}, shift)(0), WithinAbs(quadratic(shift), 1e-12));
}

TEST_CASE("A gradient has its slope in any direction, and none of it at the centre", "[die-level]") {
    const DieSpread spread{{}, {2, 0, 0, 0}, 0};
    std::set<int> quadrants;
    for (std::uint64_t die = 0; die < 32; ++die) {
        const DiePlane plane{spread, {1, die}, Length{50e-6}, 41, 61};
        const double across = plane.at(40, 30)[kDieParameters];
        const double down = plane.at(20, 50)[kDieParameters];
        CHECK_THAT(plane.at(20, 30)[kDieParameters], WithinAbs(0, 1e-15));
        CHECK_THAT(std::hypot(across, down), WithinRel(2e-3, 1e-9));
        quadrants.insert((across > 0 ? 2 : 0) + (down > 0 ? 1 : 0));
    }
    CHECK(quadrants.size() == 4);
}

TEST_CASE("Each Sobol replicate fills every stratum once", "[die-level]") {
    for (std::uint64_t replicate = 0; replicate < 8; ++replicate) {
        std::array<std::set<int>, 8> strata;
        for (std::uint64_t k = 0; k < 16; ++k) {
            const std::vector<double> point = die_uniforms({5, 8 * k + replicate}, 8, strata.size());
            for (std::size_t i = 0; i < strata.size(); ++i) strata[i].insert(static_cast<int>(16 * point[i]));
        }
        for (const std::set<int>& filled : strata) CHECK(filled.size() == 16);
    }
}

TEST_CASE("Intervals over Sobol replicates cover a known mean and yield", "[die-level]") {
    // The loss is a standard normal, mostly of die-level variables, plus a square with a mean of 0.2.
    constexpr int kTrials = 1000;
    constexpr double kYield = 0.841344746;
    constexpr int kDies = 43;  // The replicates differ in size.
    DieSpread spread = kSpread;
    spread.sobol_replicates = 8;
    int means = 0;
    int yields = 0;
    double width = 0;
    double plain_width = 0;
    for (std::uint64_t seed = 0; seed < kTrials; ++seed) {
        std::vector<std::optional<double>> losses;
        std::vector<std::optional<double>> passes;
        for (std::uint64_t die = 0; die < kDies; ++die) {
            const DieShift s = DiePlane{spread, {seed, die}, {}, 1, 1}.at(0, 0);
            const double normal =
                0.8 * s[0] / 0.02 + 0.48 * s[2] / 0.03 + 0.36 * RandomStream{{seed, die}, 1}.normal();
            losses.emplace_back(normal + 0.2 * std::pow(s[1] / 0.01, 2));
            passes.emplace_back(normal <= 1 ? 1 : 0);
        }
        const auto interval = [&](int replicates) {
            return spread_over_replicates(losses, replicates).value_or(Spread{}).ci95.value_or(Interval{});
        };
        const Interval mean = interval(8);
        const Interval yield = share_over_replicates(passes, 8);
        means += mean.low <= 0.2 && 0.2 <= mean.high ? 1 : 0;
        yields += yield.low <= kYield && kYield <= yield.high ? 1 : 0;
        width += mean.high - mean.low;
        plain_width += interval(0).high - interval(0).low;
    }
    CAPTURE(means, yields, width / plain_width);
    CHECK(means >= 930);
    CHECK(means <= 975);
    CHECK(yields >= 930);
    CHECK(width < 0.8 * plain_width);
}

TEST_CASE("Die-level variation gives the costs of ngspice under the same shifts", "[die-level][slow]") {
    Datapath path = varied_datapath(
        "process.die_to_die = true\n"
        "process.gradient_per_mm = {threshold = '1mV', current_factor = '0.1%'}\n");
    const Verification with = verified(path);
    for (Stage* stage : path.stages()) stage->curve.die_terms.clear();
    const Verification without = verified(path);
    CAPTURE(without.cost_error_over_sigma);
    CHECK(with.cost_error_over_sigma < 0.05);
    CHECK(worst_cost_error(with) < 0.3 * worst_cost_error(without));
}

TEST_CASE("Die-level keys that would mislead are refused", "[die-level]") {
    const auto read = [](const std::string& study) { read_study(Settings::from_text(study)); };
    CHECK_THROWS_WITH(read("process.die_to_die = true\nconditions.corners = ['ss']"), Says("twice"));
    CHECK_THROWS_WITH(read("process.die_sigma.n.threshold = '5mV'"), Says("no effect"));
    CHECK_THROWS_WITH(read("process.sobol_replicates = 8"), Says("nothing to sample"));
    CHECK_THROWS_WITH(read("process = {die_to_die = true, sobol_replicates = 2}"), Says("at least 8"));
}

TEST_CASE("A study in Sobol replicates gives its intervals over them, and never stops early", "[die-level]") {
    const StudyResult study =
        test::run_small_study({"process.die_to_die=true", "process.sobol_replicates=8", "dies=24",
                               "spec.yield=0.1", "spec.bd_rate_percent=1000"});
    const Json point = test::json_of(study)["points"].items().front();
    REQUIRE(point["dies"].integer() == 24);
    std::vector<double> means(8);
    for (std::size_t die = 0; die < 24; ++die)
        means[die % 8] += test::value_of(study.points[0].verdict(), kBdRate, die).value_or(NAN) / 3;
    CHECK_THAT(point["bd_rate_percent"]["ci95"].items()[1].number(),
               WithinAbs(spread_of(means).value_or(Spread{}).ci95.value_or(Interval{}).high, 1e-9));
    CHECK_THAT(point["yield"]["method"].text(), Says("replicates"));
}
