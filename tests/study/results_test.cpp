#include <H5Cpp.h>

#include <cmath>

#include "core/files.hpp"
#include "mc/statistics.hpp"
#include "small_study.hpp"
#include "study/motion/score.hpp"
#include "study/results/directory.hpp"
#include "study/results/stored.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;
namespace fs = std::filesystem;

namespace {
/// One frame a second, 3 dB for each doubling of the rate.
PassResult straight_curve(double rate_factor, double psnr_offset, double watts = 1) {
    PassResult pass;
    for (int step = 0; step < 4; ++step) {
        const auto bits = std::llround(rate_factor * (1000 << step));
        pass.coded.push_back({10 - step, 1, bits, bits, 0, 10, step, 30 + 3 * step + psnr_offset});
    }
    pass.power.emplace().stages = {{"shift", Power{watts}}, {"match", Power{1}}};
    return pass;
}

Record against_baseline(PassResult pass) {
    Record record = score(pass, straight_curve(1, 0), Frequency{1});
    record.detail = pass.detail();
    return record;
}

/// Three dies on two clips: one passes on both, one on the first only, and one has no BD-rate on the second.
StudyResult known_study() {
    PointResult result;
    result.point =
        read_point(test::small_settings({"encoder.qp=[10, 9, 8, 7]", "video.clips=['a.y4m', 'c.y4m']"}));
    result.clips = {{"=a,b", "", false, {20, 10}, 1, Frequency{1}, false, 32 * 16},
                    {"c", "", false, {40, 10}, 1, Frequency{1}, false, 48 * 16}};
    result.analog.emplace().cell_area = Area{2};
    for (const char* name : {rungs::kFullEncoder, rungs::kBaseline}) {
        Samples samples{1, 2, {}};
        for (const Site site : samples.sites()) samples.put(site, 0, against_baseline(straight_curve(1, 0)));
        result.ladder.push_back({{name, "", ""}, samples});
    }
    Samples dies{1, 2, 3};
    for (std::size_t die = 0; die < 3; ++die)
        dies.put({0, 0}, die, against_baseline(straight_curve(1.01, 0, 3)));
    dies.put({0, 1}, 0, against_baseline(straight_curve(1.03, 0, 3)));
    dies.put({0, 1}, 1, against_baseline(straight_curve(1.07, 0, 3)));
    dies.put({0, 1}, 2, against_baseline(straight_curve(1, -20, 3)));
    result.ladder.push_back({{rungs::kMismatch, "", "", Rung::Stage::circuit, 3}, dies});
    return {{}, {result}, {}};
}

double binomial_at_most(int most, int trials, double p) {
    double sum = 0;
    double ways = 1;
    for (int k = 0; k <= most; ways = ways * (trials - k) / (k + 1), ++k)
        sum += ways * std::pow(p, k) * std::pow(1 - p, trials - k);
    return sum;
}
}  // namespace

TEST_CASE("Clopper-Pearson bounds leave 2.5 % in each binomial tail") {
    for (const int passed : {1, 7, 19}) {
        const Interval interval = clopper_pearson(passed, 20);
        CHECK_THAT(binomial_at_most(passed, 20, interval.high), WithinAbs(0.025, 1e-10));
        CHECK_THAT(binomial_at_most(passed - 1, 20, interval.low), WithinAbs(0.975, 1e-10));
    }
    CHECK_THAT(clopper_pearson(100, 100).low, WithinAbs(std::pow(0.025, 0.01), 1e-12));
    CHECK(clopper_pearson(100, 100).high == 1);
    CHECK(clopper_pearson(0, 5).low == 0);
}

TEST_CASE("the interval of a mean is Student's") {
    const Spread spread = spread_of(std::vector{1.0, 2.0, 3.0, 4.0, 5.0}).value_or(Spread{});
    CHECK(spread.mean == 3);
    CHECK_THAT(spread.sigma.value_or(0), WithinAbs(std::sqrt(2.5), 1e-12));
    // The tabulated t for 4 degrees of freedom.
    CHECK_THAT(spread.ci95.value_or(Interval{}).high, WithinAbs(3 + 2.776445 * std::sqrt(0.5), 1e-6));
    CHECK_FALSE(spread_of(std::vector{1.0}).value_or(spread).sigma);
    CHECK_FALSE(spread_of({}));
}

TEST_CASE("a sample's figures match their closed forms") {
    const Record sample = against_baseline(straight_curve(1.1, 0));
    CHECK_THAT(sample.value(kBdRate).value_or(0), WithinAbs(10, 1e-9));
    CHECK_THAT(sample.value(kBdPsnr).value_or(0), WithinAbs(-3 * std::log2(1.1), 1e-9));
    CHECK_THAT(sample.value(kEqualQpBits).value_or(0), WithinAbs(10, 1e-9));
    CHECK(sample.value(kOverriddenVectors) == 15.0);
    CHECK(against_baseline(straight_curve(1, -0.5)).value(kEqualQpPsnr) == -0.5);
    CHECK(Limit{&kBdRate, 0}.holds(against_baseline(straight_curve(1, 0)).value(kBdRate)));
}

TEST_CASE("a die must pass on every clip, and fails without a BD-rate") {
    const Json point = test::json_of(known_study())["points"][0];
    CHECK(point["yield"]["value"].number() == 1.0 / 3);
    CHECK(point["clips"][0]["yield"]["value"].number() == 1);
    const Json& rate = point["bd_rate_percent"];
    CHECK_THAT(rate["mean"].number(), WithinAbs(3, 1e-9));
    CHECK_THAT(rate["sigma"].number(), WithinAbs(std::sqrt(2), 1e-9));
    CHECK(rate["undefined_dies"].integer() == 1);
    CHECK_FALSE(rate["reason"].text().empty());
    CHECK(point["power_w"].number() == 4);
    CHECK_THAT(point["power"]["stages_w"]["shift"].number(), WithinAbs(3, 1e-12));
    CHECK(point["baseline_power_w"].number() == 2);
    // That of the larger clip.
    CHECK(point["area_m2"].number() == 2 * 48 * 16);

    const std::string csv = test::dies_csv(known_study());
    CHECK(csv.starts_with("point,clip,die,bd_rate_percent,bd_psnr_db,power_w,"));
    CHECK_THAT(csv, Says("\n0,\"'=a,b\",0,") && Says("\n0,c,2,,-20"));
}

TEST_CASE("results.h5 holds the study and every die's R-D points") {
    const test::ScratchDirectory folder;
    const StudyResult study = known_study();
    const StudySource source{"name", "dies = 3 # \u00b5", {}};
    const H5::H5File file{test::write_h5(folder.path() / "results.h5", study, source), H5F_ACC_RDONLY};
    int format = 0;
    file.openAttribute("format").read(H5::PredType::NATIVE_INT, &format);
    CHECK(format == 1);
    std::string text;
    file.openDataSet("study").read(text, file.openDataSet("study").getStrType());
    CHECK(text == source.text);

    const H5::Group dies = file.openGroup("points/0/clips/1/mismatch");
    REQUIRE(dies.openDataSet("bits").getSpace().getSimpleExtentNpoints() == 12);
    std::array<double, 12> values{};
    dies.openDataSet("bits").read(values.data(), H5::PredType::NATIVE_DOUBLE);
    CHECK(values[4 + 2] == 4280);
    dies.openDataSet("bd_rate_percent").read(values.data(), H5::PredType::NATIVE_DOUBLE);
    CHECK_THAT(values[1], WithinAbs(7, 1e-9));
    CHECK(std::isnan(values[2]));
}

TEST_CASE("a results.h5 of a newer format is refused as such") {
    const test::ScratchDirectory folder;
    const StudyResult study = known_study();
    const fs::path file = test::write_h5(folder.path() / "results.h5", study);
    CHECK(read_results(file).summary.points.size() == 1);
    {
        const int newer = kResultsFormat + 1;
        const H5::H5File edited{file, H5F_ACC_RDWR};
        edited.openAttribute("format").write(H5::PredType::NATIVE_INT, &newer);
    }
    CHECK_THROWS_AS(read_results(file), InputError);
    CHECK_THROWS_WITH(read_results(file), Says("results.h5") && Says("from a newer anamo"));
}

TEST_CASE("a folder takes the results of one study only") {
    const test::ScratchDirectory scratch;
    const fs::path folder = scratch.path() / "a/b";
    StudyResult study = known_study();
    study.identity = {"inputs", "models"};
    const Points points{study.points[0].point};
    const ResultDirectory directory{folder, points};
    directory.claim(study.identity);
    CHECK(fs::is_empty(folder));
    const auto commit = [&](const StudyIdentity& identity, const char* rows) {
        ResultFiles files{folder};
        files.summary_json.write(test::json_of(study).dump());
        files.dies_csv.write(rows);
        directory.commit(identity, files);
    };
    commit(study.identity, "csv");

    CHECK_NOTHROW(directory.claim({"inputs", ""}));
    CHECK_THROWS_WITH(directory.claim({"other", ""}), Says("other settings"));
    CHECK_THROWS_WITH(directory.claim({"inputs", "other"}), Says("other cell models"));
    CHECK_THROWS_AS(commit({"other", "models"}, "other"), InputError);
    const Points fewer = read_study(test::small_settings({"dies=2"}));
    CHECK_THROWS_WITH(ResultDirectory(folder, fewer).claim(study.identity), Says("more dies (3)"));
    CHECK_THROWS_AS(ResultDirectory(folder / "dies.csv", points).claim(study.identity), InputError);
    fs::remove(folder / "summary.json");
    CHECK_THROWS_WITH(directory.claim(study.identity), Says("unknown origin"));
    CHECK(read_text_file(folder / "dies.csv") == "csv");
}
