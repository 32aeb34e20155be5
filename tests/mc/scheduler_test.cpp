#include "mc/scheduler.hpp"

#include <atomic>

#include "core/parallel.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"
#include "synthetic.hpp"

namespace anamo::test {
namespace {
/// Rung 0 is a baseline of 100 a clip, and rung 1 adds the die's number to it.
class CountingExperiment final : public Experiment {
public:
    std::string identity(std::size_t rung, Site site) const override {
        return std::to_string(rung) + " " + std::to_string(site.clip);
    }
    std::string describe(const Case& one) const override { return "die " + std::to_string(one.die); }
    std::int64_t work(const Case& /*one*/) const override { return 1; }
    Record run(const Case& one, const CaseContext& context) const override {
        if (runs++ >= most_runs) throw Failure("broken off");
        Record record;
        record.set(kLoss, {one.rung == 0 ? 100.0 * static_cast<double>(one.site.clip)
                                         : context.record_of({0, one.site}).value(kLoss).value() +
                                               static_cast<double>(one.die)});
        record.detail = describe(one);
        return record;
    }

    mutable std::atomic<int> runs = 0;
    int most_runs = 1000;
};

constexpr std::size_t kClips = 2;
constexpr std::size_t kDies = 30;

Samples run_dies(const CountingExperiment& experiment, const Scheduler::Scope& scope) {
    RunObserver quiet;
    Samples samples{1, kClips, kDies};
    const Job job{&experiment, 1, &samples};
    with_jobs(2, [&] { Scheduler{quiet, scope}.run("Dies", {&job, 1}); });
    return samples;
}

void require_all_dies(const Samples& samples) {
    for (const Site site : samples.sites()) {
        for (std::size_t die = 0; die < kDies; ++die) {
            REQUIRE(samples.readings(site, die).value(kLoss) == static_cast<double>(100 * site.clip + die));
            REQUIRE(samples.detail(site, die) == "die " + std::to_string(die));
        }
    }
}
}  // namespace

TEST_CASE("each case runs once, and so does a baseline that all dies share") {
    const CountingExperiment experiment;
    require_all_dies(run_dies(experiment, {}));
    CHECK(experiment.runs == kClips * (kDies + 1));
}

TEST_CASE("a run that was broken off makes only the cases that it lacks") {
    const ScratchDirectory folder;
    {
        CountingExperiment broken;
        broken.most_runs = 25;
        Journal journal{folder.path()};
        CHECK_THROWS_WITH(run_dies(broken, {.journal = &journal}), Says("broken off"));
    }
    const CountingExperiment rest;
    Journal journal{folder.path()};
    require_all_dies(run_dies(rest, {.journal = &journal}));
    // The other thread's die may have lost its baseline to the fault.
    CHECK_THAT(rest.runs, WithinAbs(kClips * (kDies + 1) - 25, 1));
}

TEST_CASE("shards hold every case between them, and gathering makes none") {
    const ScratchDirectory folder;
    const CountingExperiment gatherer;
    for (std::size_t number = 1; number <= 3; ++number) {
        Journal journal{folder.path()};
        CHECK_THROWS_AS(run_dies(gatherer, {.journal = &journal, .gathers = true}), InputError);
        run_dies(CountingExperiment{}, {&journal, {number, 3}});
    }
    Journal journal{folder.path()};
    require_all_dies(run_dies(gatherer, {.journal = &journal, .gathers = true}));
    CHECK(gatherer.runs == 0);
}

}  // namespace anamo::test
