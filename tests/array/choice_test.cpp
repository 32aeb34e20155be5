#include <hwy/targets.h>
#include <unistd.h>

#include <numbers>
#include <numeric>
#include <random>

#include "array/kernel/enclosure.hpp"
#include "array/search/chooser.hpp"
#include "array/search/noise_draws.hpp"
#include "array/search/readout.hpp"
#include "designs.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {
double normal_tail(double z) { return std::erfc(z / std::numbers::sqrt2) / 2; }

/// Over all blocks and frames: how often the lazy winner is not the first least of all costs plus offsets.
int wrong_lazy_winners(const Datapath& path, const Footage& footage) {
    std::mt19937 random{7};
    std::normal_distribution<float> normal;
    int wrong = 0;
    Scanner{path, DieId{2, 9}, footage.size()}.scan(footage.pairs, [&](const ScannedBlock& block) {
        const std::size_t count = block.candidates.routes.size();
        std::array<std::vector<Lanes>, 2> offsets{std::vector<Lanes>(count), std::vector<Lanes>(count)};
        for (Lanes& offset : offsets[1])
            offset.frame.fill(static_cast<float>(0.1 / block.codes_per_unit) * normal(random));
        const std::array<Lanes, 2> bracket = block.costs.bracket(offsets[0]);
        const std::array found{block.costs.least(offsets[0]), block.costs.least(offsets[1])};
        const std::span<const Lanes> costs = block.costs.all();
        for (int round = 0; round < 2; ++round) {
            for (int lane = 0; lane < block.lanes; ++lane) {
                std::pair<float, int> best{INFINITY, 0};
                for (int k = 0; k < std::ssize(costs); ++k)
                    best = std::min(best, {costs[k].frame[lane] + offsets[round][k].frame[lane], k});
                wrong += best != std::pair{found[round].value.frame[lane], found[round].candidate[lane]};
                if (round == 0)
                    wrong += best.first < bracket[0].frame[lane] || best.first > bracket[1].frame[lane];
            }
        }
    });
    return wrong;
}
}  // namespace

TEST_CASE("An enclosure holds every value of its polynomial, and is exact for a line") {
    std::mt19937 random{1};
    std::uniform_real_distribution<float> any{-2, 2};
    int outside = 0;
    for (int trial = 0; trial < 200; ++trial) {
        std::array<float, 6> curve{};
        for (float& coefficient : curve) coefficient = any(random);
        const double low = any(random);
        const double span = 2.1 + any(random);
        const Enclosure values = enclosure<6>(curve.data(), {low, low + span});
        for (int i = 0; i <= 40; ++i) {
            double y = 0;
            for (int power = 0; power < 6; ++power) y += curve[power] * std::pow(low + span * i / 40, power);
            outside += y < values.low - 1e-9 || y > values.high + 1e-9;
        }
    }
    CHECK(outside == 0);
    const std::array<float, 6> line{1, -2};
    CHECK_THAT(enclosure<6>(line.data(), {-1, 3}).low, WithinAbs(-5, 1e-12));
    CHECK_THAT(enclosure<6>(line.data(), {-1, 3}).high, WithinAbs(3, 1e-12));
}

TEST_CASE("A rough curve is within its stated error, which is within three times the true one") {
    std::mt19937 random{2};
    std::uniform_real_distribution<float> any{-2, 2};
    for (int trial = 0; trial < 100; ++trial) {
        PixelCurve curve{};
        for (float& coefficient : curve) coefficient = any(random);
        const double low = any(random);
        const double span = 2.5 + any(random);
        const NearParabola near = near_parabola(curve, {low, low + span});
        double worst = 0;
        for (int i = 0; i <= 40; ++i) {
            double gap = 0;
            for (int power = 0; power < 6; ++power) {
                gap += (curve[power] - (power < 3 ? double{near.coefficients[power]} : 0)) *
                       std::pow(low + span * i / 40, power);
            }
            worst = std::max(worst, std::abs(gap));
        }
        REQUIRE(worst <= near.error * 1.01);
        REQUIRE(near.error < 3 * worst);
    }
}

TEST_CASE("A die that must forget rows has the same cells as one that keeps them") {
    const AnalogArray array = array_of({});
    const FrameSize size{16, 48};
    Die whole{array.state().circuit, DieId{2, 9}, size, 21};
    Die banded{array.state().circuit, DieId{2, 9}, size, 21, 0};
    int differing = 0;
    for (const int top : {-6, 2, 10, 34, -6}) {
        whole.prepare_rows(top, top + 20);
        banded.prepare_rows(top, top + 20);
        for (int y = std::max(top, -kBorderCells); y <= std::min(top + 20, size.height + 1); ++y) {
            const Offset at{y % 2 == 0 ? -kBorderCells : size.width + 1, y};
            differing += *whole.curves().at(at, kSlots - 1) != *banded.curves().at(at, kSlots - 1);
            differing += *whole.rough_curves().at(at, 2) != *banded.rough_curves().at(at, 2);
            differing += *whole.matches().at(at) != *banded.matches().at(at);
        }
    }
    CHECK(differing == 0);
    CHECK(*whole.matches().at({0, 0}) != *whole.matches().at({0, 1}));
}

TEST_CASE("Dies together take no more than half of the machine's memory") {
    const auto third = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) / 3 * sysconf(_SC_PAGESIZE));
    {
        const MemoryShare first{third, third};
        CHECK(first.granted());
        CHECK(!MemoryShare{third, third}.granted());
    }
    CHECK(MemoryShare{third, third}.granted());
    CHECK(!MemoryShare{third, third - 1}.granted());
    CHECK(!MemoryShare{0, third}.granted());
}

TEST_CASE("A running minimum chooses from the costs that it asks for as it would from all") {
    const Footage footage{real_frames({32, 32}, 10)};
    const AnalogArray array = array_of({"search.criterion=sad", "array.readout=minimum"});
    const Datapath& path = array.state().circuit;
    const DieId die{2, 9};
    const ReadoutModel model = path.converters.readout.value_or(ReadoutModel{});
    Readouts readouts{path, model, die, footage.size()};
    int moved = 0;
    Scanner{path, die, footage.size()}.scan(footage.pairs, [&](const ScannedBlock& block) {
        const std::size_t count = block.candidates.routes.size();
        // So much noise that ceilings often rise.
        const std::vector<double> sigmas{0.3, 0.4, 0.5, 0.6};
        std::vector<RunningMinimum> minima;
        minima.reserve(kLanes);
        for (int lane = 0; lane < block.lanes; ++lane)
            minima.push_back(
                readouts.start_minimum(block.corner, sigmas, {die, 1, 0, 0U + lane}, 20 + lane, 5));
        std::vector<RunningMinimum> offered_all = minima;
        offer_costs(block, std::vector<double>(count), std::vector<Lanes>(count), minima);
        for (int lane = 0; lane < block.lanes; ++lane) {
            for (int k = 1; k < static_cast<int>(count); ++k)
                offered_all[lane].offer(k, block.candidates.routes[k]->hops(),
                                        block.codes_per_unit * block.cost(k).frame[lane]);
            REQUIRE(minima[lane].winner() == offered_all[lane].winner());
            REQUIRE(minima[lane].ceiling() == offered_all[lane].ceiling());
            moved += minima[lane].winner() > 30;
        }
    });
    CHECK(moved > 0);
}

TEST_CASE("Dropping hopeless candidates never changes a winner", "[slow]") {
    // Few frames, so that candidates are dropped soon.
    const Footage real{real_frames({64, 48}, 3)};
    const Footage faint{random_frames({32, 32}, 2, 3)};
    // Frames of one batch that finish different candidates.
    const Footage many{real_frames({32, 32}, 12)};
    // A gain error of 30 % turns a few cells' curves upside down.
    const std::vector<Assignments> designs{{},
                                           {"search.block=16"},
                                           {"search.criterion=sad", "array.trim=true"},
                                           {"cells.ideal=true"},
                                           {"cells.ideal=true", "cells.squarer.gain_sigma=0.3"},
                                           {"cells.ideal=true", "cells.mirror.gain_sigma=0.3"}};
    for (const Assignments& design : designs) {
        CAPTURE(design);
        const AnalogArray array = array_of(design);
        CHECK(wrong_lazy_winners(array.state().circuit, real) == 0);
        CHECK(wrong_lazy_winners(array.state().circuit, faint) == 0);
    }
    const AnalogArray array = array_of({});
    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        CHECK(wrong_lazy_winners(array.state().circuit, many) == 0);
    }
    hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("Cost noise is normal and independent, and the same on every instruction set") {
    std::array<std::uint32_t, kLanes> frames{};
    std::iota(frames.begin(), frames.end(), 1);
    const auto draws = [&](DieId die, Offset corner) {
        std::vector<Lanes> lanes(2048);
        draw_cost_noise(die, frames, corner, lanes);
        std::vector<double> values;
        for (const Lanes& each : lanes) values.insert(values.end(), each.frame.begin(), each.frame.end());
        return values;
    };
    const std::vector<double> values = draws({1, 2}, {8, 16});
    const auto count = static_cast<double>(values.size());
    for (const double z : {-3.0, -2.0, -1.0, 0.0, 0.5, 1.5, 2.5}) {
        const auto above = std::count_if(values.begin(), values.end(), [&](double x) { return x > z; });
        const double p = normal_tail(z);
        CHECK_THAT(static_cast<double>(above) / count, WithinAbs(p, 4 * std::sqrt(p * (1 - p) / count)));
    }
    const auto correlation = [&](const std::vector<double>& other, std::size_t shift) {
        double sum = 0;
        for (std::size_t i = 0; i < values.size(); ++i) sum += values[i] * other[(i + shift) % values.size()];
        return std::abs(sum) / std::sqrt(count);
    };
    for (const int shift : {1, kLanes, 2 * kLanes, 4 * kLanes}) CHECK(correlation(values, shift) < 4);
    CHECK(correlation(draws({2, 2}, {8, 16}), 0) < 4);
    CHECK(correlation(draws({1, 3}, {8, 16}), 0) < 4);
    CHECK(correlation(draws({1, 2}, {16, 16}), 0) < 4);
    CHECK(correlation(draws({1, 2}, {8, 8}), 0) < 4);

    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        const std::vector<double> other = draws({1, 2}, {8, 16});
        double worst = 0;
        for (std::size_t i = 0; i < values.size(); ++i)
            worst = std::max(worst, std::abs(values[i] - other[i]));
        CHECK(worst < 1e-4);
    }
    hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("Noise picks each candidate as often as the normal distribution says", "[slow]") {
    // The bias is 0.05 codes a pixel, about one sigma.
    const AnalogArray array = array_of({"search.range=1", "array.length_bias=2nA"});
    const Datapath& path = array.state().circuit;
    const CostNoise noise{path};
    const Footage black{random_frames({16, 16}, kLanes + 1, 1)};
    Scanner{path, std::nullopt, black.size()}.scan(black.pairs, [&](const ScannedBlock& block) {
        if (block.corner != Offset{}) return;
        std::vector<double> means;
        for (std::size_t k = 0; k < block.candidates.routes.size(); ++k) {
            const Offset d = block.candidates.routes[k]->displacement;
            means.push_back(block.cost(k).frame[0] * block.codes_per_unit +
                            (d.x + d.y) * 2e-9 / (10e-6 / 255));
        }
        const CostNoise::Terms terms = noise.at_cost(*std::min_element(means.begin(), means.end()));
        const auto sigma = [&](std::size_t k) {
            return std::sqrt(terms.fixed + terms.per_pixel_variance *
                                               noise.pixel_variance(block.candidates.routes[k]->hops(), 0));
        };
        constexpr int kDies = 500;
        std::vector<double> shares(means.size());
        for (std::uint64_t die = 0; die < kDies; ++die) {
            for (const auto [winner, done] : Chooser{path, &noise, {1, die}}.choose(block, black.pairs))
                shares[winner] += 1.0 / (kDies * kLanes);
        }
        REQUIRE(means.size() == 4);
        for (std::size_t k = 0; k < means.size(); ++k) {
            double wanted = 0;
            for (int step = -600; step < 600; ++step) {
                const double z = step / 100.0;
                double chance = normal_tail(z - 0.005) - normal_tail(z + 0.005);
                for (std::size_t other = 0; other < means.size(); ++other) {
                    if (other != k)
                        chance *= normal_tail((means[k] + z * sigma(k) - means[other]) / sigma(other));
                }
                wanted += chance;
            }
            CHECK(wanted > 0.01);
            CHECK_THAT(shares[k], WithinAbs(wanted, 4 * std::sqrt(wanted * (1 - wanted) / (kDies * kLanes))));
        }
    });
}

TEST_CASE("Noise before the rectifier reaches the cost as the mean of 81 cells") {
    const AnalogArray array = array_of({"search.criterion=sad"});
    CHECK_THAT(CostNoise{array.state().circuit}.at_cost(5).per_pixel_variance, WithinRel(1.0 / 81, 0.15));
}

TEST_CASE("The steps of the noise follow its sigma to 1 %") {
    for (const char* criterion : {"search.criterion=sad", "search.criterion=ssd"}) {
        const AnalogArray array = array_of({criterion});
        const CostNoise noise{array.state().circuit};
        const auto sigma = [&](double cost) {
            const CostNoise::Terms terms = noise.at_cost(cost);
            return std::sqrt(terms.fixed + terms.per_pixel_variance * noise.pixel_variance(3, 255));
        };
        double worst = 0;
        for (int i = -100; i < 3000; ++i)
            worst = std::max(worst, std::abs(sigma(noise.step_of(i / 10.0)) / sigma(i / 10.0) - 1));
        CHECK(worst < 0.01);
    }
}
