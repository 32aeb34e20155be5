#include <Random123/threefry.h>

#include <numbers>
#include <numeric>

#include "array/search/chooser.hpp"
#include "array/search/screen.hpp"
#include "core/allowance.hpp"
#include "core/parallel.hpp"
#include "designs.hpp"
#include "support/twins.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {
double normal_tail(double z) { return std::erfc(z / std::numbers::sqrt2) / 2; }
}  // namespace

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
            differing += *whole.curves(Slot::last_far, at).first != *banded.curves(Slot::last_far, at).first;
            differing += *whole.matches().at(at) != *banded.matches().at(at);
        }
    }
    CHECK(differing == 0);
    CHECK(*whole.matches().at({0, 0}) != *whole.matches().at({0, 1}));
}

TEST_CASE("Dies together take no more than half of the machine's memory") {
    const auto third = allowance().memory_bytes / 3;
    {
        const MemoryShare first{third, third};
        CHECK(first.granted());
        CHECK(!MemoryShare{third, third}.granted());
    }
    CHECK(MemoryShare{third, third}.granted());
    CHECK(!MemoryShare{third, third - 1}.granted());
    CHECK(!MemoryShare{0, third}.granted());
}

TEST_CASE("The chooser picks what its plain twin does, on every instruction set", "[twins]") {
    const Footage footage{real_frames({32, 32}, 12)};
    const Assignments design{"search.criterion=sad", GENERATE("array.readout=minimum", "array.readout=adc"),
                             GENERATE("array.trim=false", "array.stop_below=3", "array.sample_cost=true")};
    CAPTURE(design);
    // The options need no new simulation, but for the sample's curve, which is made up.
    Datapath path = array_of({design[0], design[1]}).state().circuit;
    path.settings = design_of(design).state().circuit.settings;
    ReadoutModel& model = path.converters.readout.value();
    if (path.settings.converters.samples_cost) {
        model.sample.emplace().nominal = {{0.4, 0.95, 1e-3}};
        model.memory.low = model.sample->low = -10;
        model.memory.high = model.sample->high;
    }
    const CostNoise noise{path};
    const DieId die{2, 9};
    Readouts readouts{path, model, die, footage.size()};
    // The last bits of a cost follow the instruction set, so the twin is offered each set's own.
    std::vector<std::pair<Offset, std::vector<OfferedCost>>> offers;
    std::vector<Choice> fast;
    const auto choose = [&](bool keeps_offers) {
        fast.clear();
        if (keeps_offers) offers.clear();
        Chooser chooser{path, &noise, die, &readouts};
        Scanner{path, die, footage.size()}.scan(footage.pairs, [&](const ScannedBlock& block) {
            const Chooser::Choices choices = chooser.choose(block, footage.pairs);
            fast.insert(fast.end(), choices.begin(), choices.begin() + block.lanes);
            for (int lane = 0; keeps_offers && lane < block.lanes; ++lane)
                offers.emplace_back(block.corner, chooser.offered(block, lane));
        });
    };
    std::vector<Choice> plain;
    const auto step_by_step = [&] {
        choose(true);
        plain.clear();
        for (const auto& [corner, costs] : offers) plain.push_back(readouts.choose(costs, corner));
    };
    const auto compare = [&] {
        step_by_step();
        CHECK((fast == plain));
        CHECK(std::ranges::any_of(fast, [](Choice choice) { return choice.winner > 0; }));
        CHECK(std::ranges::any_of(fast, &Choice::done) == path.settings.architecture.ends_early());
    };
    check_twins("The readout, with its costs", {step_by_step, [&] { choose(false); }, compare});
}

TEST_CASE("A screen saves most costs, and follows a minimum that climbs") {
    const Footage footage{real_frames({96, 64}, 9)};
    const AnalogArray array = array_of({"search.criterion=sad", "array.readout=minimum"});
    const Datapath& path = array.state().circuit;
    const std::shared_ptr<const Screen> screen = array.state().screens->of(path, footage.pairs);
    REQUIRE(screen);
    // In codes. With too much, each cost that is a little dearer than the last one wins.
    const double held_too_much = GENERATE(0, 2, -2);
    ReadoutModel model = path.converters.readout.value();
    model.trim_memory(-held_too_much);
    const DieId die{2, 9};
    Readouts readouts{path, model, die, footage.size()};
    Chooser chooser{path, &array.state().noise.value(), die, &readouts};
    double choices = 0;
    double changed = 0;
    double in_doubt = 0;
    Scanner{path, die, footage.size()}.scan(footage.pairs, [&](const ScannedBlock& block) {
        const Chooser::Choices screened = chooser.choose(block, footage.pairs, screen->gaps(block));
        const Chooser::Choices plain = chooser.choose(block, footage.pairs);
        for (int lane = 0; lane < block.lanes; ++lane) {
            ++choices;
            changed += screened[lane] != plain[lane] ? 1 : 0;
            for (const Gaps& gaps : screen->gaps(block).first(block.candidates.routes.size()))
                in_doubt += gaps.frame[lane] == 0 ? 1 : 0;
        }
    });
    CAPTURE(held_too_much);
    CHECK(changed / choices < 0.01);
    CHECK(in_doubt / choices < 40);
}

TEST_CASE("A screen is the same whichever threads make it, and dies that differ as wholes get none") {
    const Footage footage{real_frames({48, 96}, 3)};
    Datapath path = array_of({}).state().circuit;
    const std::shared_ptr<const Screen> alone = Screens{}.of(path, footage.pairs);
    Screens shared;
    std::array<std::shared_ptr<const Screen>, 3> screens;
    with_jobs(3, [&] {
        for_each_item_in_parallel(screens, [&](auto& screen) { screen = shared.of(path, footage.pairs); });
    });
    CHECK((screens[0] == screens[1] && screens[0] == screens[2]));
    Scanner{path, std::nullopt, footage.size()}.scan(footage.pairs, [&](const ScannedBlock& block) {
        REQUIRE(
            std::ranges::equal(alone->gaps(block), screens[0]->gaps(block), {}, &Gaps::frame, &Gaps::frame));
    });
    path.lab.process.die_spread.sigma[0] = 0.01;
    CHECK(!shared.of(path, footage.pairs));
}

TEST_CASE("Cost noise is normal and independent, and the same on every instruction set", "[twins]") {
    const auto draws = [&](std::uint64_t key) {
        NoiseSource source{key, {}};
        std::iota(source.frames.frame.begin(), source.frames.frame.end(), 1);
        const ArrayKernels kernels = array_kernels();
        std::vector<double> values;
        for (std::uint32_t counter = 0; counter < 1024; ++counter) {
            std::array<Lanes, 2> pair{};
            for (int lane = 0; lane < kLanes; lane += kernels.slice_lanes)
                kernels.draw_noise(source, counter, lane, pair);
            for (const Lanes& each : pair) values.insert(values.end(), each.frame.begin(), each.frame.end());
        }
        return values;
    };
    const std::vector<double> values = draws(1);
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
    CHECK(correlation(draws(2), 0) < 4);
    CHECK(correlation(draws(1 + (std::uint64_t{1} << 32)), 0) < 4);

    std::vector<double> plain(values.size());
    const auto by_the_book = [&] {
        for (std::uint32_t i = 0; i < plain.size() / 2; ++i) {
            const threefry2x32_ctr_t bits = threefry2x32_R(13, {{1 + i % kLanes, i / kLanes}}, {{1, 0}});
            const auto uniform = [&](int word) { return ((bits.v[word] >> 1) + 0.5) * 0x1p-31; };
            const double radius = std::sqrt(-2 * std::log(uniform(0)));
            plain[i + i / kLanes * kLanes] = radius * std::cos(2 * std::numbers::pi * uniform(1));
            plain[i + i / kLanes * kLanes + kLanes] = radius * std::sin(2 * std::numbers::pi * uniform(1));
        }
    };
    std::vector<double> fast;
    const auto near = [](double a, double b) { return std::abs(a - b) < 1e-4; };
    check_twins("Normal draws", {by_the_book, [&] { fast = draws(1); },
                                 [&] { CHECK(std::ranges::equal(plain, fast, near)); }});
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
            means.push_back(block.cost(k).frame[0] + (d.x + d.y) * 2e-9 / (10e-6 / 255));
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
