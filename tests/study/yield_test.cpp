#include "mc/yield.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <map>
#include <numbers>
#include <random>

#include "array/state.hpp"
#include "core/files.hpp"
#include "mc/journal.hpp"
#include "small_study.hpp"
#include "support/catch.hpp"
#include "support/data.hpp"
#include "support/support.hpp"

using namespace anamo;
using test::small_settings;
namespace fs = std::filesystem;

namespace {
constexpr int kTrials = 1000;
constexpr int kLeastCovered = 930;

/// The same numbers with any standard library.
class Draws {
public:
    explicit Draws(std::uint64_t seed) : engine_{seed} {}
    double uniform() { return (static_cast<double>(engine_() >> 11) + 0.5) * 0x1p-53; }
    double normal() {
        const double radius = std::sqrt(-2 * std::log(uniform()));
        return radius * std::cos(2 * std::numbers::pi * uniform());
    }

private:
    std::mt19937_64 engine_;
};

double normal_below(double x) { return std::erfc(-x / std::numbers::sqrt2) / 2; }

bool covers(const Interval& interval, double truth) {
    return interval.low <= truth && truth <= interval.high;
}

bool mean_is_covered(const std::vector<double>& values, double truth) {
    return covers(spread_of(values).value_or(Spread{}).ci95.value_or(Interval{}), truth);
}

/// Counts the passes of the stage "Dies", and can break it off.
struct DieCounter : RunObserver {
    void stage(const std::string& name, std::int64_t total) override {
        in_dies = name == "Dies";
        if (in_dies) planned = total / kPass;
    }
    void advance(std::int64_t units) override {
        if (in_dies && (done += units) > fails_after * kPass) throw Failure("the disk is gone");
    }

    static constexpr std::int64_t kPass = std::int64_t{32} * 32 * 3;
    std::int64_t fails_after = 1000;
    std::int64_t planned = 0;
    std::int64_t done = 0;
    bool in_dies = false;
};

Points tiny_study(std::vector<std::string> overrides) {
    overrides.insert(overrides.begin(), {"video.scale=32x32", "video.frames=3", "search.range=2"});
    return read_study(small_settings(overrides));
}

StudyResult run_tiny(const std::vector<std::string>& overrides, int jobs = 2) {
    RunObserver silent;
    StudyResult result;
    with_jobs(jobs, [&] { result = run_study(tiny_study(overrides), silent); });
    return result;
}
}  // namespace

TEST_CASE("intervals at a fixed number of dies cover the truth") {
    const auto [dies, limit] = GENERATE(table<std::size_t, double>({{20, 0.0}, {100, 1.3}, {300, 2.3}}));
    constexpr double kShift = 0.3;
    Draws draws{dies};
    int yields = 0;
    int means = 0;
    int mean_changes = 0;
    int yield_changes = 0;
    for (int trial = 0; trial < kTrials; ++trial) {
        // Two points see standard normal losses that are correlated by 0.96; the second has kShift more.
        std::vector<double> losses;
        std::vector<double> changes;
        std::size_t passed = 0;
        std::size_t gained = 0;
        std::size_t lost = 0;
        for (std::size_t die = 0; die < dies; ++die) {
            const double first = losses.emplace_back(draws.normal());
            const double second = 0.96 * first + 0.28 * draws.normal() + kShift;
            changes.push_back(second - first);
            passed += first <= limit;
            gained += first > limit && second <= limit;
            lost += first <= limit && second > limit;
        }
        yields += covers(clopper_pearson(passed, dies), normal_below(limit));
        means += mean_is_covered(losses, 0);
        mean_changes += mean_is_covered(changes, kShift);
        yield_changes += covers(paired_share_interval(gained, lost, dies),
                                normal_below(limit - kShift) - normal_below(limit));
    }
    CHECK(yields >= kLeastCovered);
    CHECK(means >= kLeastCovered);
    CHECK(mean_changes >= kLeastCovered);
    CHECK(yield_changes >= kLeastCovered);
}

TEST_CASE("the confidence sequence keeps its promise, though it is looked at after every die") {
    const auto [limit, target] = GENERATE(
        table<double, double>({{1.2815, 0.9}, {1.1, 0.9}, {1.5, 0.9}, {2.0, 0.9}, {0.0, 0.5}, {2.05, 0.99}}));
    const double truth = normal_below(limit);
    std::map<std::pair<std::size_t, std::size_t>, Interval> known;
    const auto interval_of = [&, aim = target](std::size_t passed, std::size_t dies) {
        const auto [entry, is_new] = known.try_emplace({passed, dies});
        if (is_new) entry->second = anytime_interval(passed, dies, aim);
        return entry->second;
    };
    Draws draws{7};
    int covered = 0;
    int not_misled = 0;
    int stopped = 0;
    for (int trial = 0; trial < kTrials; ++trial) {
        std::size_t passed = 0;
        std::size_t dies = 0;
        while (dies < 500 && (dies < kLeastDiesToStop || covers(interval_of(passed, dies), target))) {
            passed += draws.uniform() < truth;
            ++dies;
        }
        const Interval interval = interval_of(passed, dies);
        covered += covers(interval, truth);
        not_misled += truth < target ? interval.low < target : interval.high >= target;
        stopped += dies < 500;
    }
    CHECK(covered >= kLeastCovered);
    CHECK(not_misled >= kLeastCovered);
    if (truth > target + 0.05) CHECK(stopped >= kLeastCovered);
}

TEST_CASE("each limit fails a die by itself, and an undefined loss fails") {
    Record die;
    die.set(kBdRate, {4});
    die.set(kBdPsnr, {-0.2});
    die.set(kPower, {2e-3});
    die.set(kArea, {1e-6});
    die.set(kMaxFrameRate, {50});
    const auto missed = [&](const std::string& limit) {
        return read_single_point(small_settings({limit})).spec.missed(die, 0);
    };
    for (const auto& [key, loose, tight] :
         std::vector<std::array<std::string, 3>>{{"bd_rate_percent", "4", "3.9"},
                                                 {"psnr_loss_db", "0.2", "0.19"},
                                                 {"power", "2.1mW", "1.9mW"},
                                                 {"area", "1.1mm2", "0.9mm2"},
                                                 {"frame_rate", "50Hz", "51Hz"}}) {
        CHECK(missed(fmt::format("spec.{}={}", key, loose)).empty());
        CHECK(missed(fmt::format("spec.{}={}", key, tight)) == std::vector{key});
        CHECK(missed(fmt::format("spec.clips.synth.{}={}", key, tight)) == std::vector{key});
    }
    die.entries.erase(die.entries.begin());
    CHECK(missed("spec.bd_rate_percent=1000") == std::vector<std::string>{"bd_rate_percent"});

    CHECK_THROWS_WITH(missed("spec.yield=95"), Says("\"95%\""));
    CHECK_THROWS_WITH(missed("spec.clips.foreman.power=1mW"), Says("is for no clip"));
    CHECK_THROWS_WITH(missed("spec.powr=1mW"), Says("\"spec.power\"?"));
    CHECK_THAT(run_tiny({"dies=1", "spec.power=1mW"}).warnings.back(), Says("does not count spec.power"));
}

TEST_CASE("a study stops at the same die on any number of threads") {
    const std::vector<std::string> study{"dies=200", "spec.yield=0.5",
                                         "sweep.spec.bd_rate_percent=[-90, 900]"};
    const StudyResult one = run_tiny(study, 1);
    CHECK(test::dies_csv(one) == test::dies_csv(run_tiny(study, 7)));
    const Json points = test::json_of(one)["points"];
    CHECK(points[0]["dies"].integer() == 20);
    CHECK(points[0]["stopped_early"].flag());
    CHECK(points[0]["yield"]["verdict"].text() == "missed");
    CHECK(points[0]["yield"]["failed_by_limit"]["bd_rate_percent"].integer() == 20);
    CHECK(points[1]["yield"]["verdict"].text() == "met");
    // The points have the same dies, so pairing leaves no noise.
    CHECK(points[1]["differences"][0]["bd_rate_percent"]["ci95"].dump() == "[0.0,0.0]");
    CHECK(points[1]["differences"][0]["yield"]["value"].number() == 1);
    CHECK(run_tiny({"dies=22", "spec.yield=0.5", "spec.bd_rate_percent=900", "spec.stop_early=false"})
              .points[0]
              .verdict()
              .samples.dies() == 22);
}

TEST_CASE("a die is the same at every condition, and must pass at all") {
    StudyResult study = run_tiny({"spec.bd_rate_percent=900", "conditions.corners=[\"tt\", \"ss\"]",
                                  "conditions.temperatures=[\"0C\", \"85C\"]"});
    RungResult& dies = study.points[0].ladder.back();
    REQUIRE(dies.samples.conditions() == 4);
    CHECK(dies.pass({3, 0}, 2).curve(Frequency{30}) == dies.pass({0, 0}, 2).curve(Frequency{30}));
    for (std::size_t die = 0; die < 2; ++die) {
        const Site site{die + 1, 0};
        Record record = dies.samples.readings(site, die);
        record.detail = dies.samples.detail(site, die);
        for (Record::Entry& entry : record.entries) {
            if (entry.measure == kBdRate.name) entry.reading.value = 901;
        }
        dies.samples.put(site, die, record);
    }
    const Json point = test::json_of(study)["points"][0];
    CHECK(point["yield"]["passed"].integer() == 1);
    CHECK(point["conditions"][0]["yield"]["passed"].integer() == 3);
    CHECK(point["conditions"][2]["yield"]["passed"].integer() == 2);
    CHECK_THAT(test::dies_csv(study), Says(",0,,ss 0C 2.5V,bd_rate_percent\n") && Says(",1,,ss 85C 2.5V,\n"));

    CHECK_THROWS_WITH(tiny_study({"conditions.temperatures=85"}), Says("conditions.temperatures"));
    CHECK_THROWS_WITH(tiny_study({"conditions.corners=[\"tt\", \"tt\"]"}), Says("twice"));
    CHECK_THROWS_WITH(tiny_study({"conditions.corners=[\"tt\", \"slow\"]"}), Says("no corner \"slow\""));
}

TEST_CASE("all conditions share the slowest one's clock and the first one's trim") {
    const MotionPoint point = read_single_point(
        small_settings({"search.range=1", "array.noise=false", "array.trim=true",
                        "cells.memory.circuit=plain", "conditions.corners=[\"ff\", \"ss\"]"}));
    if (!point.analog) throw Failure("not an analog study");
    const Frequency rate{30};
    const std::vector<AnalogArray> both = point.analog->characterize_all(rate);
    const AnalogArray fast = point.analog->only_at(0).characterize(rate);
    const AnalogArray slow = point.analog->only_at(1).characterize(rate);
    const auto writing = [](const AnalogArray& array) {
        return std::ranges::find(array.facts().timing, "write current", &PhaseTime::phase)->duration.si;
    };
    REQUIRE(writing(fast) != writing(slow));
    for (const AnalogArray& array : both) {
        CHECK(writing(array) == std::max(writing(fast), writing(slow)));
        CHECK(
            array.facts().timing.front().condition.starts_with(writing(fast) > writing(slow) ? "ff" : "ss"));
        CHECK(array.state().circuit.trim == fast.state().circuit.trim);
    }
}

TEST_CASE("a run goes on from the journal, and makes only what that lacks") {
    const test::ScratchDirectory folder;
    const auto run = [&](int dies, DieCounter& counter) {
        Journal journal{folder.path()};
        StudyResult result;
        with_jobs(1, [&] {
            result = run_study(tiny_study({fmt::format("dies={}", dies)}), counter,
                               {.scope = {.journal = &journal}});
        });
        return test::json_of(result).dump() + test::dies_csv(result);
    };
    const auto unbroken = [](int dies) {
        const StudyResult result = run_tiny({fmt::format("dies={}", dies)});
        return test::json_of(result).dump() + test::dies_csv(result);
    };
    DieCounter counter;
    counter.fails_after = 4;
    CHECK_THROWS_WITH(run(6, counter), "the disk is gone");
    CHECK(counter.planned == 7);

    // A kill may leave half a line, and a disk may spoil a digit.
    const fs::path file = fs::directory_iterator { folder.path() } -> path();
    std::string lines = read_text_file(file);
    lines.resize(lines.size() - 9);
    lines[lines.find_last_of("0123456789", lines.rfind('\n'))] ^= 1;
    std::ofstream{file} << lines;
    CHECK(run(6, counter = {}) == unbroken(6));
    CHECK(counter.planned == 5);

    CHECK(run(8, counter = {}) == unbroken(8));
    CHECK(counter.planned == 2);
}

TEST_CASE("an error that is planted in every other die comes back as the chips' own sigma", "[data]") {
    Settings settings = Settings::from_text(R"(
        dies = 20
        video.frames = 33
        search.criterion = "sad"
        array.readout = "minimum"
        sweep."cells.mirror.size" = ["5.76um", "2.88um"]
    )");
    settings.set_texts("video.clips", {test::data_path("video/foreman_qcif.y4m").string()}, "test");
    RunObserver silent;
    const StudyResult study = run_study(read_study(settings), silent);
    const auto loss_of = [](const Samples& samples) {
        return MeasuredDies{samples, samples.sites(), {&kBdRate}}.statistic(0, 0);
    };

    // The odd dies have the mismatch of the smaller mirrors. With 20 dies, the step must be well over the
    // scatter.
    Samples lot{1, 1, 20};
    for (std::size_t die = 0; die < lot.dies(); ++die)
        lot.put({}, die, study.points[die % 2].verdict().samples.readings({}, die));
    const double planted = (loss_of(study.points[1].verdict().samples).mean.value() -
                            loss_of(study.points[0].verdict().samples).mean.value()) /
                           2;
    const Statistic found = loss_of(lot);
    CAPTURE(planted, found.sigma.value());
    CHECK_THAT(found.chip_sigma.value(), WithinRel(planted, 0.25));
    CHECK(found.chip_sigma_ci95.value().holds(planted));
}
