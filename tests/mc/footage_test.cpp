#include "mc/selection.hpp"
#include "mc/yield.hpp"
#include "support/catch.hpp"
#include "synthetic.hpp"

namespace anamo::test {
namespace {
Statistic statistic_of(const Samples& samples) {
    return MeasuredDies{samples, samples.sites(), {&kLoss}}.statistic(0, 0);
}

ChipYield chip_yield_of(const Samples& samples, const Spec& spec) {
    return YieldTally{samples, samples.sites(), spec}.add_all_dies().chip_yield();
}

/// The shares of trials whose intervals hold the truth.
struct Coverage {
    double chip_sigma = 0;
    double mean = 0;
    double chip_yield = 0;
    double mean_without_footage = 0;
};

Coverage coverage(const SyntheticLoss& loss, double limit, int trials) {
    Coverage covered;
    const Spec spec = loss_limit(limit);
    for (int trial = 0; trial < trials; ++trial) {
        const Samples samples = loss.draw(trial);
        const Statistic found = statistic_of(samples);
        const auto count = [&](double& share, const Interval& interval, double truth) {
            if (interval.holds(truth)) share += 1.0 / trials;
        };
        count(covered.chip_sigma, found.chip_sigma_ci95.value(), loss.chip_sigma);
        count(covered.mean, found.ci95_with_footage.value(), loss.mean);
        count(covered.mean_without_footage, found.ci95.value(), loss.mean);
        count(covered.chip_yield, chip_yield_of(samples, spec).ci95, loss.yield(limit));
    }
    return covered;
}

void require_coverage(const SyntheticLoss& loss, double limit) {
    const Coverage covered = coverage(loss, limit, 1000);
    INFO("chip " << loss.chip_sigma << ", footage " << loss.footage_sigma << ", scatter "
                 << loss.scatter_sigma << ", dies " << loss.dies << ", clips " << loss.clips << ", regions "
                 << loss.regions << ", limit " << limit);
    CHECK(covered.chip_sigma >= 0.93);
    CHECK(covered.mean >= 0.93);
    CHECK(covered.chip_yield >= 0.93);
}
}  // namespace

TEST_CASE("the intervals of the chip's sigma, the mean and the chip yield hold the truth") {
    const double chip_sigma = GENERATE(0.0, 0.5);
    require_coverage(
        {.chip_sigma = chip_sigma, .footage_sigma = 0.3, .scatter_sigma = 0.42, .dies = 20, .segments = 4},
        4.3);
}

// Half a minute, so only on request: test_mc [long] --success prints each share.
TEST_CASE("they do so whatever part is largest", "[.long]") {
    for (const double chip_sigma : {0.0, 0.05, 0.4, 1.5}) {
        for (const double footage_sigma : {0.0, 0.3}) {
            const SyntheticLoss usual{
                .chip_sigma = chip_sigma, .footage_sigma = footage_sigma, .scatter_sigma = 0.42};
            SyntheticLoss with_regions = usual;
            with_regions.regions = 9;
            with_regions.spill = 0.2;
            SyntheticLoss few = usual;
            few.dies = 8;
            few.clips = 3;
            few.segments = 4;
            require_coverage(usual, 4.1);
            require_coverage(with_regions, 4.5);
            require_coverage(few, 3.8);
        }
    }
}

TEST_CASE("an interval over the dies alone misses the mean where the footage matters") {
    CHECK(
        coverage({.footage_sigma = 0.3, .scatter_sigma = 0.42, .segments = 4}, 5, 100).mean_without_footage <
        0.6);
}

TEST_CASE("many dies give back the parts that were put in") {
    const std::size_t regions = GENERATE(0, 9);
    const SyntheticLoss loss{
        .chip_sigma = 0.3, .scatter_sigma = 0.4, .dies = 3000, .regions = regions, .spill = 0.3};
    const Samples samples = loss.draw(1);
    const Statistic found = statistic_of(samples);
    CHECK_THAT(found.chip_sigma.value(), WithinRel(0.3, 0.08));
    CHECK_THAT(found.scatter_sigma.value(), WithinRel(0.4, 0.03));
    CHECK_THAT(found.sigma.value(), WithinRel(0.5, 0.04));

    // One chip sigma within the limit: 84 % of chips, where only 73 % of dies pass on the footage.
    const Spec spec = loss_limit(4.3);
    YieldTally tally{samples, samples.sites(), spec};
    CHECK_THAT(tally.add_all_dies().chip_yield().value, WithinAbs(0.841, 0.03));
    CHECK_THAT(tally.yield().value, WithinAbs(0.726, 0.03));
}

TEST_CASE("an open verdict says whether footage or dies would settle it") {
    Spec spec = loss_limit(4.2);
    spec.yield = 0.9;
    spec.stop_early = false;

    const ChipYield short_clip =
        chip_yield_of(SyntheticLoss{.footage_sigma = 2, .scatter_sigma = 0.01, .dies = 200}.draw(1), spec);
    CHECK(short_clip.verdict() == Share::Verdict::unsettled);
    CHECK(short_clip.lacks_footage);
    CHECK_FALSE(short_clip.lacks_dies);
    CHECK(short_clip.footage_factor.value() > 1);

    const ChipYield few_dies =
        chip_yield_of(SyntheticLoss{.footage_sigma = 0.01, .scatter_sigma = 0.01, .dies = 10}.draw(1), spec);
    CHECK(few_dies.verdict() == Share::Verdict::unsettled);
    CHECK_FALSE(few_dies.lacks_footage);
    CHECK(few_dies.lacks_dies);
}

TEST_CASE("one segment tells nothing of other footage") {
    const Samples samples = SyntheticLoss{.scatter_sigma = 0.1, .segments = 1}.draw(1);
    CHECK_FALSE(statistic_of(samples).ci95_with_footage);
    CHECK_FALSE(statistic_of(samples).chip_sigma);
    const ChipYield yield = chip_yield_of(samples, loss_limit(9));
    CHECK(yield.lacks_footage);
    CHECK(yield.ci95.low == 0);
}

TEST_CASE("a difference between designs covers the footage that they do not share") {
    const Spec spec = loss_limit(5);
    const SyntheticLoss ours{
        .mean = 5, .chip_sigma = 0.2, .footage_sigma = 0.3, .scatter_sigma = 0.4, .dies = 10, .segments = 4};
    SyntheticLoss theirs = ours;
    theirs.mean = 4;
    theirs.footage_sigma = 0.1;
    int covered = 0;
    int covered_without_footage = 0;
    for (int trial = 0; trial < 400; ++trial) {
        const MeanChange change =
            Pairing{{ours.draw(trial), spec}, {theirs.draw(trial), spec}}.mean(kLoss).value();
        covered += change.ci95_with_footage.value().holds(1) ? 1 : 0;
        covered_without_footage += change.ci95.value().holds(1) ? 1 : 0;
    }
    CHECK(covered >= 372);
    CHECK(covered_without_footage < 40);
}

TEST_CASE("a study that stops early seldom says that a missed target is met") {
    const SyntheticLoss loss{
        .chip_sigma = 1, .footage_sigma = 0.02, .scatter_sigma = 0.2, .dies = 150, .segments = 2};
    const auto times_met = [&](double limit, int trials) {
        Spec spec = loss_limit(limit);
        spec.yield = 0.75;
        int met = 0;
        for (int trial = 0; trial < trials; ++trial) {
            Samples samples = loss.draw(trial);
            StoppingRule rule{samples, spec};
            for (std::size_t die = 0; die < loss.dies; ++die) rule.note(die);
            samples.keep(rule.needed());
            met += rule.needed() < loss.dies && chip_yield_of(samples, spec).verdict() == Share::Verdict::met
                       ? 1
                       : 0;
        }
        return met;
    };
    CHECK(times_met(4.64, 100) <= 5);  // A true yield of 74 %.
    CHECK(times_met(8, 10) == 10);
}

TEST_CASE("segments cover the frames in order, and keep pairs together") {
    for (std::int64_t frames = 1; frames <= 100; ++frames) {
        const Segments segments{frames};
        CAPTURE(frames);
        std::size_t ends = 0;
        for (std::int64_t frame = 0; frame < frames; ++frame) {
            REQUIRE(segments.of(frame) == ends);
            if (!segments.ends_with(frame)) continue;
            ++ends;
            REQUIRE((frames < 4 || frame % 2 == 1 || frame + 1 == frames));
        }
        REQUIRE(ends == segments.count());
    }
}

}  // namespace anamo::test
