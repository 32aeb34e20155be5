#include <algorithm>
#include <bit>
#include <cmath>
#include <tuple>

#include "core/random.hpp"
#include "digital/engines.hpp"
#include "digital/matching/cost_kernel.hpp"
#include "fixtures.hpp"
#include "support/support.hpp"
#include "support/twins.hpp"
#include "video/clip.hpp"
#include "video/synthetic.hpp"

using namespace anamo;

namespace {
/// Exp-Golomb lengths about a predictor that depends on the block and on those before it.
class GolombCoding final : public VectorCoding {
public:
    MotionVector predictor(const BlockMotion& block, std::span<const BlockMotion> earlier) const override {
        return earlier.empty() ? MotionVector{static_cast<std::int16_t>(block.width / 2), -2}
                               : earlier.back().vector;
    }
    int component_bits(int difference) const override {
        return 2 * static_cast<int>(std::bit_width(static_cast<unsigned>(std::abs(difference) / 2))) + 1;
    }
};

/// The search as its definition reads, with nothing shared or stored.
struct DirectSearch {
    const Frame& current;
    const Frame& reference;
    SearchSettings settings;
    double price_per_bit = 0;
    Activity activity{};

    int predicted(int x4, int y4) const {
        const auto at = [&](int right, int down) {
            return reference.luma.row(y4 / 4 + down)[x4 / 4 + right];
        };
        if (x4 % 4 != 0 && y4 % 4 != 0) return (at(0, 0) + at(1, 0) + at(0, 1) + at(1, 1) + 2) / 4;
        return (at(0, 0) + at(x4 % 4 / 2, y4 % 4 / 2) + 1) / 2;
    }

    double distortion(int left, int top, int side, int dx, int dy) {
        const FrameSize frame = current.luma.size();
        if (4 * left + dx < 0 || 4 * (left + side) + dx > 4 * frame.width) return INFINITY;
        if (4 * top + dy < 0 || 4 * (top + side) + dy > 4 * frame.height) return INFINITY;
        ++activity.block_costs;
        activity.pixel_operations += side * side;
        int sum = 0;
        for (int y = top; y < top + side; ++y) {
            for (int x = left; x < left + side; ++x) {
                const int error = current.luma.row(y)[x] - predicted(4 * x + dx, 4 * y + dy);
                sum += settings.criterion == Criterion::sad ? std::abs(error) : error * error;
            }
        }
        return sum;
    }

    std::pair<double, MotionVector> best(int left, int top, int side, MotionVector predictor) {
        std::tuple<double, int, int, int> least{INFINITY, 0, 0, 0};
        const auto try_around = [&](int centre_x, int centre_y, int reach, int step) {
            for (int dy = centre_y - reach; dy <= centre_y + reach; dy += step) {
                for (int dx = centre_x - reach; dx <= centre_x + reach; dx += step) {
                    if (step == 2 && dx == centre_x && dy == centre_y) continue;
                    const int bits = GolombCoding{}.component_bits(dx - predictor.dx) +
                                     GolombCoding{}.component_bits(dy - predictor.dy);
                    least = std::min(least, {distortion(left, top, side, dx, dy) + price_per_bit * bits,
                                             std::abs(dx) + std::abs(dy), dy, dx});
                }
            }
        };
        try_around(0, 0, 4 * settings.range, 4);
        if (settings.half_pixel) try_around(std::get<3>(least), std::get<2>(least), 2, 2);
        return {
            std::get<0>(least),
            {static_cast<std::int16_t>(std::get<3>(least)), static_cast<std::int16_t>(std::get<2>(least))}};
    }

    std::pair<double, Partitioning> macroblock(int column, int row, int side) {
        std::pair<double, Partitioning> result;
        const auto size = static_cast<std::uint8_t>(side);
        for (std::uint8_t y = 0; y < 16; y += size) {
            for (std::uint8_t x = 0; x < 16; x += size) {
                const MotionVector predictor =
                    GolombCoding{}.predictor({x, y, size, size, {}}, result.second);
                const auto [cost, vector] = best(16 * column + x, 16 * row + y, side, predictor);
                result.first += cost;
                result.second.push_back({x, y, size, size, vector});
            }
        }
        return result;
    }
};

std::shared_ptr<const DigitalDesign> full(const SearchSettings& search, const std::string& study = "") {
    Settings settings = Settings::from_text(study);
    return read_digital_design(settings, "full", search);
}

MotionField estimate(OpenLoopEstimator& estimator, const Frame& current, const Frame& reference) {
    const FramePair pair{&current, &reference, 1};
    return estimator.estimate({&pair, 1}).front();
}

/// Nearly flat, so that most costs tie.
Frame sparse_dots(FrameSize size, std::uint64_t seed) {
    RandomStream random{{seed, 0}, 0};
    Frame frame{size};
    for (std::int64_t dot = 0; dot < size.pixels() / 40; ++dot) {
        frame.luma.row(static_cast<int>(random() % size.height))[random() % size.width] = 2;
    }
    return frame;
}

std::pair<Frame, Frame> frames_of(const std::string& kind) {
    const FrameSize size{53, 37};
    if (kind == "ties") return {sparse_dots(size, 1), sparse_dots(size, 2)};
    if (kind == "one macroblock")
        return {SyntheticScene{{16, 16}}.frame(1), SyntheticScene{{16, 16}}.frame(0)};
    static const Clip footage{
        {.file = test::cockatoo(), .frames = 2, .raw_size{}, .scale = size, .frame_rate{}}};
    const auto reader = footage.read();
    const Frame first = *reader->next();
    return {*reader->next(), first};
}
}  // namespace

TEST_CASE("The cost kernels equal their scalar twin, masked or not", "[digital][twins]") {
    const Criterion criterion = GENERATE(Criterion::sad, Criterion::ssd);
    const std::string kind = GENERATE("whole", "masked", "one-bit");
    // A black macroblock and a white strip, and then noise.
    std::vector<std::uint8_t> pixels(4096, 255);
    std::fill_n(pixels.begin(), 256, 0);
    RandomStream random{{5, 0}, 0};
    std::generate(pixels.begin() + 512, pixels.end(), [&] { return static_cast<std::uint8_t>(random()); });
    SampleMask mask;
    std::copy_n(pixels.end() - 256, 256, mask.keep.begin());
    mask.counts_bits = kind == "one-bit";

    constexpr int kLongest = 19;
    using Columns = std::array<std::array<QuarterCosts, kLongest + 1>, kLongest>;
    const auto find = [&](auto kernel, Columns& columns) {
        for (int count = 1; count <= kLongest; ++count) {
            const std::uint8_t* const macroblock = &pixels[count == 1 ? 0 : 512 + 100 * count];
            kernel(criterion, macroblock, macroblock + 256, count, columns[count - 1].data(),
                   kind == "whole" ? nullptr : &mask);
        }
    };
    // Nothing is written beyond a column's end.
    Columns plain{};
    for (auto& column : plain) column.fill({1, 2, 3, 4});
    Columns fast = plain;
    test::check_twins("Digital " + kind + (criterion == Criterion::sad ? " SAD" : " SSD"),
                      {[&] { find(column_costs_scalar, plain); }, [&] { find(column_costs, fast); },
                       [&] { CHECK(fast == plain); }});
    if (kind == "whole") CHECK(plain[0][0][3] == 64U * 255 * (criterion == Criterion::sad ? 1 : 255));
}

TEST_CASE("Full search equals a direct search, in vectors and in activity", "[digital]") {
    const std::string kind = GENERATE("footage", "ties", "one macroblock");
    SearchSettings search;
    search.range = GENERATE(1, 7, 19);
    search.block = GENERATE(8, 16);
    search.criterion = GENERATE(Criterion::sad, Criterion::ssd);
    search.half_pixel = GENERATE(false, true);
    search.vector_cost = GENERATE(false, true);
    const auto design = full(search);
    CAPTURE(kind, design->description());
    const auto [current, reference] = frames_of(kind);

    constexpr double kLambda = 6.25;
    DirectSearch direct{current, reference, search};
    if (search.vector_cost) direct.price_per_bit = search.criterion == Criterion::sad ? 2.5 : kLambda;
    MotionField expected{current.visible};
    MotionField found{current.visible};
    REQUIRE(design->closed_loop() == search.vector_cost);
    const auto closed = search.vector_cost ? design->make_closed_loop(current.visible) : nullptr;
    const auto open = search.vector_cost ? nullptr : design->make_open_loop(current.visible);
    if (open) found = estimate(*open, current, reference);

    const std::array originals{&reference};
    const std::array reconstructions{&current};
    std::vector<Partitioning> offers(3);
    for (int row = 0; row < expected.rows(); ++row) {
        for (int column = 0; column < expected.columns(); ++column) {
            expected.at(column, row) = direct.macroblock(column, row, search.block).second;
            if (!closed) continue;
            closed->search({column, row, current, originals, reconstructions, kLambda, GolombCoding{}},
                           offers);
            SearchSettings unpriced = search;
            unpriced.vector_cost = false;
            REQUIRE_FALSE(offers.empty());
            CHECK(offers.size() <= (search.half_pixel ? 1 : 2));
            if (!search.half_pixel)
                CHECK(
                    offers.back() ==
                    DirectSearch{current, reference, unpriced}.macroblock(column, row, search.block).second);
            found.at(column, row) = offers[0];
        }
    }
    CHECK(found == expected);
    const Activity activity = open ? open->activity() : closed->activity();
    CHECK(activity.frames == 1);
    CHECK(activity.block_costs == direct.activity.block_costs);
    CHECK(activity.pixel_operations == direct.activity.pixel_operations);
}

TEST_CASE("A known displacement is found, with its sign, however far", "[digital]") {
    const Frame reference = SyntheticScene{{96, 64}}.frame(0);
    Frame current{reference.visible};
    for (int y = 0; y < 16; ++y) std::copy_n(reference.luma.row(y + 45) + 3, 16, current.luma.row(y) + 80);
    const auto estimator = full({.range = 1023, .block = 16})->make_open_loop(current.visible);
    CHECK(estimate(*estimator, current, reference).at(5, 0)[0].vector == MotionVector::whole_pixels(-77, 45));
}

TEST_CASE("A full encoder's search offers both partitionings, the cheaper first", "[digital]") {
    const SyntheticScene scene{{96, 80}};
    const Frame current = scene.frame(1);
    const Frame reconstruction = scene.frame(0);
    Settings settings;
    const auto design = read_full_encoder_design(settings, 7);
    CHECK(design->description() ==
          "full search, SAD, 16x16 and 8x8, range 7, half pixels, vector cost, reconstructed reference");
    const auto estimator = design->make_closed_loop(current.visible);

    DirectSearch direct{current, reconstruction, design->search(), 5};
    const std::array originals{&current};
    const std::array reconstructions{&reconstruction};
    std::vector<Partitioning> offers;
    int whole_first = 0;
    for (int i = 0; i < 30; ++i) {
        estimator->search({i % 6, i / 6, current, originals, reconstructions, 25, GolombCoding{}}, offers);
        const auto whole = direct.macroblock(i % 6, i / 6, 16);
        const auto split = direct.macroblock(i % 6, i / 6, 8);
        const bool whole_wins = whole.first <= split.first;
        CHECK(offers == (whole_wins ? std::vector{whole.second, split.second}
                                    : std::vector{split.second, whole.second}));
        whole_first += whole_wins ? 1 : 0;
    }
    CHECK((whole_first > 0 && whole_first < 30));
    CHECK(estimator->activity().block_costs == direct.activity.block_costs);
    CHECK(estimator->activity().pixel_operations < direct.activity.pixel_operations * 2 / 3);
}

TEST_CASE("Power is counted activity times the energy of an operation", "[digital]") {
    const Frame frame{{352, 288}};
    const auto power_w = [&](const std::string& study, int frames) {
        const auto estimator = full({.range = 8, .block = 16}, study)->make_open_loop(frame.visible);
        CHECK_FALSE(estimator->power(Frequency{30}));
        for (int i = 0; i < frames; ++i) estimate(*estimator, frame, frame);
        const PowerBudget budget = estimator->power(Frequency{30}).value_or(PowerBudget{});
        CHECK_FALSE(budget.simulated);
        return budget.normalization.value_or(Normalization{}).as_published.si;
    };
    // 22 x 18 macroblocks try 17 displacements each way, but 8 fewer at each edge of the frame.
    const double candidates = (22 * 17 - 16) * (18 * 17 - 16);
    CHECK_THAT(power_w("digital.energy_per_operation = '2pJ'", 2),
               WithinRel(candidates * 256 * 30 * 2e-12, 1e-12));
    // The published chip tries 256 for each macroblock.
    CHECK_THAT(power_w("", 1), WithinRel(20.48e-3 * candidates / (396 * 256), 1e-12));
}

TEST_CASE("A design refuses what it cannot serve", "[digital]") {
    Settings settings;
    CHECK(digital_engine_names().front() == "full");
    CHECK_THROWS_WITH(read_digital_design(settings, "ful", {}), Says("choose from full, tss"));
    CHECK_THROWS_WITH(read_digital_design(settings, "full", {.block = 4}, "baseline"),
                      Says("baseline.block"));
    CHECK_THROWS_AS(full({}, "digital.energy_per_operation = 26"), InputError);
    CHECK_THROWS_AS(full({})->make_closed_loop({16, 16}), Failure);
    CHECK_THROWS_AS(full({.vector_cost = true})->make_open_loop({16, 16}), Failure);
    CHECK_THROWS_AS(estimate(*full({})->make_open_loop({32, 32}), Frame{{32, 32}}, Frame{{16, 16}}), Failure);
}
