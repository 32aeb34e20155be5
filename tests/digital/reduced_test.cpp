#include <hwy/targets.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <tuple>

#include "core/random.hpp"
#include "digital/engines.hpp"
#include "digital/reduced/bit_planes/filters.hpp"
#include "digital/reduced/pyramid/binary_pyramid.hpp"
#include "digital/reduced/pyramid/chip.hpp"
#include "digital/reduced/subsample/masks.hpp"
#include "motion/interpolation.hpp"
#include "support/catch.hpp"
#include "video/synthetic.hpp"

using namespace anamo;
using namespace anamo::reduced;

namespace {
constexpr FrameSize kSmall{64, 48};
const std::vector<std::string> kEngines{"subsample", "csa", "abme", "bbme", "ibs", "truncate"};

int sample(const Plane& plane, int x, int y) {
    return plane.row(std::clamp(y, 0, plane.height() - 1))[std::clamp(x, 0, plane.width() - 1)];
}

Frame drawn(FrameSize size, const std::function<int(int, int)>& pixel) {
    Frame frame{size};
    for (int y = 0; y < size.height; ++y) {
        for (int x = 0; x < size.width; ++x) frame.luma.row(y)[x] = static_cast<std::uint8_t>(pixel(x, y));
    }
    return frame;
}

Frame noise(FrameSize size, std::uint64_t seed) {
    RandomStream random{{seed, 0}, 0};
    return drawn(size, [&](int, int) { return static_cast<int>(random() % 256); });
}

/// Detail at every level of a pyramid.
Frame texture(FrameSize size) {
    const Frame grain = noise(size, 7);
    return drawn(size, [&](int x, int y) {
        int sum = 0;
        for (int i = 0; i < 25; ++i) sum += sample(grain.luma, x + i % 5, y + i / 5);
        return std::clamp(sum / 8 - 270, 0, 255);
    });
}

Frame moved(const Frame& from, int dx, int dy) {
    return drawn(from.visible, [&](int x, int y) { return sample(from.luma, x + dx, y + dy); });
}

std::shared_ptr<const DigitalDesign> design(const std::string& engine, const std::string& keys,
                                            const SearchSettings& search) {
    Settings settings = Settings::from_text("[digital." + engine + "]\n" + keys);
    auto read = read_digital_design(settings, engine, search);
    settings.refuse_unread();
    return read;
}

/// An open-loop estimator that is given one frame at a time.
struct Run {
    Run(const std::string& engine, const std::string& keys, const SearchSettings& search, FrameSize size)
        : estimator{design(engine, keys, search)->make_open_loop(size)} {}

    MotionField next(const Frame& current, const Frame& reference) {
        const FramePair pair{&current, &reference, ++index};
        return estimator->estimate({&pair, 1}).front();
    }
    double figure(const std::string& name) const {
        for (const EngineFigure& each : estimator->activity().figures) {
            if (each.name == name) return each.value;
        }
        return NAN;
    }
    double published_watts() const {
        const PowerBudget budget = estimator->power(Frequency{30}).value_or(PowerBudget{});
        return budget.normalization.value_or(Normalization{}).as_published.si;
    }

    std::unique_ptr<OpenLoopEstimator> estimator;
    int index = 0;
};

/// Full search as its definition reads. `cost` is of the pixel at (x, y) against the one at (u, v).
MotionField direct_search(FrameSize size, const SearchSettings& search,
                          const std::function<int(int x, int y, int u, int v)>& cost) {
    MotionField field{size};
    const int side = search.block;
    for (int top = 0; top < size.height; top += side) {
        for (int left = 0; left < size.width; left += side) {
            std::tuple best{1 << 30, 0, 0, 0};
            for (int dy = std::max(-search.range, -top);
                 dy <= std::min(search.range, size.height - side - top); ++dy) {
                for (int dx = std::max(-search.range, -left);
                     dx <= std::min(search.range, size.width - side - left); ++dx) {
                    int sum = 0;
                    for (int y = top; y < top + side; ++y) {
                        for (int x = left; x < left + side; ++x) sum += cost(x, y, x + dx, y + dy);
                    }
                    best = std::min(best, {sum, std::abs(dx) + std::abs(dy), dy, dx});
                }
            }
            const auto byte = [](int value) { return static_cast<std::uint8_t>(value); };
            field.at(left / 16, top / 16)
                .push_back({byte(left % 16), byte(top % 16), byte(side), byte(side),
                            MotionVector::whole_pixels(std::get<3>(best), std::get<2>(best))});
        }
    }
    return field;
}

int error(Criterion criterion, int a, int b) {
    return criterion == Criterion::sad ? std::abs(a - b) : (a - b) * (a - b);
}

/// Cheng and Dung, Eq. 14.
bool in_basic_mask(int m, int x, int y) {
    constexpr int kSteps[2][4] = {{2, 5, 2, 6}, {3, 7, 4, 8}};
    return m - kSteps[y % 2][x % 4] >= 0;
}

/// Wang, Table 4.2, written out as sums.
std::array<int, 8> filter_outputs(const Plane& plane, int x, int y) {
    const auto p = [&](int right, int down) { return sample(plane, x + right, y + down); };
    int all = 0;
    for (int i = 0; i < 9; ++i) all += p(i % 3 - 1, i / 3 - 1);
    return {all - 9 * p(0, 0),
            p(-1, -1) + 2 * p(-1, 0) + p(-1, 1) - p(1, -1) - 2 * p(1, 0) - p(1, 1),
            p(-1, -1) + 2 * p(0, -1) + p(1, -1) - p(-1, 1) - 2 * p(0, 1) - p(1, 1),
            all - 3 * (p(1, -1) + p(0, 0) + p(-1, 1)),
            all - 3 * (p(-1, -1) + p(0, 0) + p(1, 1)),
            p(-1, 0) + p(1, 0) + p(0, 1) - 3 * p(0, 0),
            p(1, 0) - 3 * p(0, 0) + 3 * p(-1, 0) - p(-2, 0),
            p(0, 1) - 3 * p(0, 0) + 3 * p(0, -1) - p(0, -2)};
}

int cross_mean(const Plane& plane, int x, int y) {
    return (sample(plane, x - 1, y) + sample(plane, x + 1, y) + sample(plane, x, y - 1) +
            sample(plane, x, y + 1) + 1) /
           4;
}

/// How many bits of a pyramid's level differ from the binarization of `pixels`, which lie at (left, top).
int wrong_bits(const BitImage& bits, const Plane& pixels, int left = 0, int top = 0) {
    int wrong = 0;
    for (int y = 0; y < pixels.height(); ++y) {
        for (int x = 0; x < pixels.width(); ++x)
            wrong += bits.at(left + x, top + y) != (pixels.row(y)[x] >= cross_mean(pixels, x, y));
    }
    return wrong;
}

Plane next_level(const Plane& plane) {
    Plane half{{plane.width() / 2, plane.height() / 2}};
    for (int y = 0; y < half.height(); ++y) {
        for (int x = 0; x < half.width(); ++x)
            half.row(y)[x] = static_cast<std::uint8_t>(cross_mean(plane, 2 * x, 2 * y));
    }
    return half;
}

/// Every vector but the predictor's takes one bit for each component that differs.
class FlatCoding final : public VectorCoding {
public:
    MotionVector predictor(const BlockMotion& /*block*/,
                           std::span<const BlockMotion> /*earlier*/) const override {
        return MotionVector::whole_pixels(1, 0);
    }
    int component_bits(int difference) const override { return difference == 0 ? 0 : 1; }
};

std::vector<Partitioning> first_offers(const std::string& engine, const std::string& keys, int block,
                                       const Frame& current, const Frame& reference, double lambda) {
    const SearchSettings search{.range = 4, .block = block, .criterion = Criterion::sad, .vector_cost = true};
    const std::array<const Frame*, 1> earlier{&reference};
    std::vector<Partitioning> offers;
    design(engine, keys, search)
        ->make_closed_loop(current.visible)
        ->search({0, 0, current, earlier, {}, lambda, FlatCoding{}}, offers);
    return offers;
}
}  // namespace

TEST_CASE("The masked kernels equal their plain twin on every instruction set", "[reduced]") {
    const Frame data = noise({16, 64}, 1);
    SampleMask mask;
    std::copy_n(data.luma.row(48), 256, mask.keep.begin());
    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        for (int kind = 0; kind < 4; ++kind) {
            const Criterion criterion = kind % 2 == 0 ? Criterion::sad : Criterion::ssd;
            mask.counts_bits = kind >= 2;
            std::array<QuarterCosts, 9> fast{};
            std::array<QuarterCosts, 9> plain{};
            column_costs(criterion, data.luma.row(0), data.luma.row(16), 9, fast.data(), &mask);
            column_costs_scalar(criterion, data.luma.row(0), data.luma.row(16), 9, plain.data(), &mask);
            CHECK(fast == plain);
        }
    }
    hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("Subsampling, truncation and IBS pick the vectors of their equations", "[reduced]") {
    const Frame current = SyntheticScene{kSmall}.frame(3);
    const Frame reference = SyntheticScene{kSmall}.frame(2);
    const int level = GENERATE(range(1, 9));
    const SearchSettings search{.range = 3,
                                .block = level % 2 == 0 ? 8 : 16,
                                .criterion = level % 3 == 0 ? Criterion::ssd : Criterion::sad};
    const std::string value = " = " + std::to_string(level);
    CAPTURE(level);

    CHECK(Run("subsample", "keep" + value, search, kSmall).next(current, reference) ==
          direct_search(kSmall, search, [&](int x, int y, int u, int v) {
              const bool kept = level == 1 ? x % 2 == 0 && x % 4 == y % 4 : in_basic_mask(level, x, y);
              return kept ? error(search.criterion, current.luma.row(y)[x], reference.luma.row(v)[u]) : 0;
          }));
    CHECK(Run("truncate", "bits" + value, search, kSmall).next(current, reference) ==
          direct_search(kSmall, search, [&](int x, int y, int u, int v) {
              return error(search.criterion, current.luma.row(y)[x] >> (8 - level),
                           reference.luma.row(v)[u] >> (8 - level));
          }));
    const auto signs = [level](const Frame& frame) {
        return drawn(kSmall, [&](int x, int y) {
            const std::array<int, 8> outputs = filter_outputs(frame.luma, x, y);
            int bits = 0;
            for (int k = 0; k < level; ++k) bits += outputs[k] >= 0 ? 1 << k : 0;
            return bits;
        });
    };
    const Plane now = signs(current).luma;
    const Plane before = signs(reference).luma;
    CHECK(filtered_bit_planes(current.luma, level) == now);
    CHECK(Run("ibs", "iterations" + value, search, kSmall).next(current, reference) ==
          direct_search(kSmall, search, [&](int x, int y, int u, int v) {
              return std::popcount(static_cast<unsigned>(now.row(y)[x] ^ before.row(v)[u]));
          }));
}

TEST_CASE("The gradient filters answer a step edge, and see nothing outside the macroblock", "[reduced]") {
    const Frame step = drawn(kSmall, [](int x, int y) { return x < 16 || y >= 32 ? 200 : x < 24 ? 10 : 20; });
    for (const auto& [filter, height] : {std::pair{GradientFilter::high_pass, 30},
                                         {GradientFilter::sobel, 40},
                                         {GradientFilter::morphological, 10}}) {
        Gradients expected{};
        for (int y = 0; y < 16; ++y) expected[16 * y + 7] = expected[16 * y + 8] = height;
        CHECK(gradients(step.luma, {16, 16, 16}, filter) == expected);
        // Of the edge's 32 pixels, the 8:2 mask has 8 already.
        CHECK(kept_pixels(content_mask(expected, 0.01), {0, 0, 16}) == 64 + 32 - 8);
        CHECK(kept_pixels(content_mask(expected, 0), {0, 0, 16}) == 256);
    }
}

TEST_CASE("CSA follows the paper's loop frame by frame, through a change of power mode", "[reduced]") {
    const SyntheticScene scene{kSmall};
    const SearchSettings search{.range = 2, .block = 16, .criterion = Criterion::sad};
    Run run{"csa", "pixels = [160, 96]\nframes_per_mode = 3\nfilter = 'sobel'", search, kSmall};
    std::array<double, 12> m1{};
    double all = 0;
    for (int t = 1; t <= 8; ++t) {
        const Frame current = scene.frame(t);
        const Frame reference = scene.frame(t - 1);
        Plane csm{kSmall};
        for (int mb = 0; mb < 12; ++mb) {
            const Gradients g =
                gradients(current.luma, {mb % 4 * 16, mb / 4 * 16, 16}, GradientFilter::sobel);
            const double least = *std::min_element(g.begin(), g.end());
            const double most = *std::max_element(g.begin(), g.end());
            int count = 0;
            for (int i = 0; i < 256; ++i) {
                const bool on =
                    in_basic_mask(2, i % 16, i / 16) || g[i] >= m1[mb] * most + (1 - m1[mb]) * least;
                csm.row(mb / 4 * 16 + i / 16)[mb % 4 * 16 + i % 16] = on ? 1 : 0;
                count += on ? 1 : 0;
            }
            m1[mb] = std::clamp(m1[mb] + 0.3 * (count - (t <= 3 ? 160 : 96)) / 256, 0.0, 1.0);
            all += count;
        }
        CHECK(run.next(current, reference) == direct_search(kSmall, search, [&](int x, int y, int u, int v) {
                  return csm.row(y)[x] * std::abs(current.luma.row(y)[x] - reference.luma.row(v)[u]);
              }));
    }
    CHECK_THAT(run.figure("mask_pixels"), WithinRel(all / (8 * 12), 1e-12));
}

TEST_CASE("CSA's controller reaches its target, and steps once a frame however many QPs ask", "[reduced]") {
    const Frame frame = noise(kSmall, 2);
    const SearchSettings search{.range = 1, .block = 16, .reference = Reference::reconstructed};
    Run once{"csa", "pixels = 160", search, kSmall};
    Run twice{"csa", "pixels = 160", search, kSmall};
    for (int t = 0; t < 30; ++t) {
        once.next(frame, frame);
        twice.next(frame, frame);
        --twice.index;
        twice.next(frame, frame);
    }
    CHECK_THAT(once.figure("settled_mask_pixels"), WithinAbs(160, 1));
    CHECK(once.figure("settled_mask_error_percent") < 0.5);
    CHECK(twice.figure("mask_pixels") == once.figure("mask_pixels"));
    CHECK_THAT(twice.published_watts(), WithinRel(once.published_watts(), 1e-12));
}

TEST_CASE("Masked arrays take the shares of full power that the papers give", "[reduced]") {
    const Frame frame = noise(kSmall, 3);
    const auto watts = [&](const std::string& engine, const std::string& keys) {
        Run run{engine, keys, {.range = 4, .block = 16}, kSmall};
        run.next(frame, frame);
        return run.published_watts();
    };
    const double full = watts("full", "");
    CHECK_THAT(watts("subsample", "keep = 8"), WithinRel(full, 1e-12));
    CHECK_THAT(watts("truncate", "bits = 8"), WithinRel(full, 1e-12));
    // Wang, Table 4.9: power over complexity is at worst 2.42 for Cheng and Dung, and 1.68 for truncation.
    CHECK_THAT(watts("subsample", "keep = 2") / full / (2.0 / 8), WithinAbs(2.42, 0.01));
    CHECK_THAT(watts("truncate", "bits = 1") / full / (1.0 / 8), WithinAbs(1.68, 1e-9));
    // Cheng and Dung, Table 4: the edge unit takes 4.38e6 a macroblock, and 4096 candidates 9.13e8.
    const double candidates = (4 * 9 - 8) * (3 * 9 - 8) / 12.0;
    CHECK_THAT(watts("csa", "") / full - 1, WithinRel(4.38e6 / (9.13e8 * candidates / 4096), 0.002));
}

TEST_CASE("IBS takes the chip's measured power, cycles and traffic", "[reduced]") {
    const FrameSize size{352, 288};
    const Frame frame = noise(size, 4);
    const double candidates = (22 * 31 - 30) * (18 * 31 - 30) / 396.0;
    for (const auto& [iterations, watts] : {std::pair{1, 4.21e-3}, {3, 11.45e-3}, {8, 27.5e-3}}) {
        Run run{"ibs", "iterations = " + std::to_string(iterations), {.range = 15, .block = 16}, size};
        run.next(frame, frame);
        CHECK_THAT(run.published_watts(), WithinRel(watts * candidates / 1024, 1e-9));
        // Tables 4.10 and 4.11: 128 cycles and 128 bytes an iteration, less the frame's edges.
        const Activity work = run.estimator->activity();
        CHECK(work.cycles == 396 * 128 * iterations);
        CHECK_THAT((static_cast<double>(work.memory_bits) / 396 - 2048) / 8,
                   WithinRel(128.0 * iterations, 0.07));
    }
}

TEST_CASE("Adaptive IBS iterates more where the neighbours' vectors disagree", "[reduced]") {
    const Frame reference = noise(kSmall, 5);
    // Only the macroblock at (1, 0) moves, by 8 pixels in all. It is the top right of (0, 1), where the
    // deviation is 8 / 2, and the top of (1, 1), where it is (8 + 8) / 2.
    const Frame current = drawn(kSmall, [&](int x, int y) {
        return x / 16 == 1 && y < 16 ? sample(reference.luma, x + 3, y + 5) : sample(reference.luma, x, y);
    });
    const auto iterations = [&](const std::string& keys) {
        Run run{"ibs", "adaptive = true\n" + keys, {.block = 16}, kSmall};
        run.next(current, reference);
        return std::lround(12 * run.figure("mean_iterations"));
    };
    CHECK(iterations("") == 10 + 2 + 3);
    CHECK(iterations("iterations = 2") == 10 + 2 + 2);
    CHECK(iterations("thresholds = [5]") == 11 + 2);
}

TEST_CASE("The binary pyramid is that of Eqs. 3.1 to 3.3, for any window", "[reduced]") {
    const Plane frame = texture(kSmall).luma;
    const std::array levels{frame, next_level(frame), next_level(next_level(frame))};
    const auto wrong = [&](std::optional<int> window) {
        const BinaryPyramid pyramid = binary_pyramid(frame, window);
        return std::array{wrong_bits(pyramid[0], levels[0]), wrong_bits(pyramid[1], levels[1]),
                          wrong_bits(pyramid[2], levels[2])};
    };
    CHECK(wrong(std::nullopt) == std::array{0, 0, 0});
    CHECK(wrong(30) == std::array{0, 0, 0});
    CHECK(wrong(18)[0] == 0);
    CHECK(wrong(18)[1] > wrong(20)[1]);
    CHECK(wrong(22)[1] == 0);
    CHECK(wrong(22)[2] > 0);

    // With 16, a macroblock is a frame of its own. With 18, that holds from the middle level on.
    Plane alone = drawn({16, 16}, [&](int x, int y) { return frame.row(16 + y)[32 + x]; }).luma;
    for (int level = 0; level < 3; ++level, alone = next_level(alone))
        CHECK(wrong_bits(binary_pyramid(frame, 16)[level], alone, 32 >> level, 16 >> level) == 0);
    Plane middle{{8, 8}};
    for (int y = 0; y < 8; ++y) std::copy_n(levels[1].row(8 + y) + 16, 8, middle.row(y));
    CHECK(wrong_bits(binary_pyramid(frame, 18)[1], middle, 16, 8) == 0);
    CHECK(wrong_bits(binary_pyramid(frame, 18)[2], next_level(middle), 8, 4) == 0);
}

TEST_CASE("Packed blocks count the bits that differ", "[reduced]") {
    const BitImage a = binary_pyramid(noise(kSmall, 8).luma, std::nullopt)[0];
    const BitImage b = binary_pyramid(noise(kSmall, 9).luma, std::nullopt)[0];
    const int side = GENERATE(4, 8, 16);
    for (const int dx : {-16, -3, 0, 5, 48 - side}) {
        int expected = 0;
        for (int i = 0; i < side * side; ++i)
            expected += a.at(16 + i % side, i / side) != b.at(16 + dx + i % side, 48 - side + i / side);
        CHECK(a.differences({16, 0, side}, b, dx, 48 - side) == expected);
    }
}

TEST_CASE("Pyramid searches find a known pan, and four vectors only where blocks part", "[reduced]") {
    const std::string engine = GENERATE("abme", "bbme");
    const FrameSize size{96, 96};
    const Frame reference = texture(size);
    for (const auto& [dx, dy] : {std::pair{0, 0}, {1, -1}, {-13, 8}, {12, 13}, {-16, -4}, {7, 3}}) {
        CAPTURE(engine, dx, dy);
        const MotionField field =
            Run{engine, "", {.range = 16}, size}.next(moved(reference, dx, dy), reference);
        int found = 0;
        for (int at = 0; at < 16; ++at) {
            found += field.at(1 + at % 4, 1 + at / 4) ==
                     Partitioning{{0, 0, 16, 16, MotionVector::whole_pixels(dx, dy)}};
        }
        CHECK(found >= 14);
    }
    const Frame parted = drawn(size, [&](int x, int y) {
        return sample(reference.luma, x + (x / 8 == 5 && y / 8 == 5 ? 5 : 4), y);
    });
    const Partitioning four = Run{engine, "", {.range = 16}, size}.next(parted, reference).at(2, 2);
    REQUIRE(four.size() == 4);
    CHECK(four[0].vector == MotionVector::whole_pixels(4, 0));
    CHECK(four[3].vector == MotionVector::whole_pixels(5, 0));
}

TEST_CASE("The pyramid chips move the bits and take the cycles and power of Wang's tables", "[reduced]") {
    const PyramidChip bbme{true, kBbmeWindow, 16, kBbmePower};
    const PyramidChip abme{false, kAbmeWindow, 16, kAbmePower};
    // Table 3.13. It gives ABME 1032 bits of reference, where its own formula and Table 3.11 give 1008.
    CHECK(bbme.traffic(1).total() == 4016);
    CHECK(bbme.traffic(2).total() == 5104);
    CHECK(bbme.conventional_traffic(1).total() == 8784);
    CHECK(bbme.conventional_traffic(2).total() == 15520);
    CHECK(abme.traffic(1).total() == 8648 - 1032 + 1008);
    CHECK(bbme.cycles(1) == 148);
    CHECK(bbme.cycles(2) == 177);
    CHECK(abme.cycles(1) == 283);

    // The frame's edges and repeated candidates spare a little of the search.
    const FrameSize size{352, 288};
    const Frame reference = SyntheticScene{size}.frame(0);
    const Frame current = SyntheticScene{size}.frame(1);
    for (const auto& [engine, watts] : {std::pair{"abme", 2.21e-3}, {"bbme", 763e-6}}) {
        Run run{engine, "", {.range = 16}, size};
        run.next(current, reference);
        CHECK(run.published_watts() < watts);
        CHECK(run.published_watts() > 0.95 * watts);
    }
}

TEST_CASE("BBME loads a B frame once for both directions, in either kind of loop", "[reduced]") {
    const FrameSize size{352, 288};
    const std::array frames{SyntheticScene{size}.frame(0), SyntheticScene{size}.frame(1),
                            SyntheticScene{size}.frame(2)};
    const std::array pairs{FramePair{&frames[2], &frames[0], 2}, FramePair{&frames[1], &frames[0], 1},
                           FramePair{&frames[1], &frames[2], 1}};
    SearchSettings search{.range = 16, .codec = {.b_frames = 1}};
    const auto open = design("bbme", "", search)->make_open_loop(size);
    open->estimate(pairs);
    search.vector_cost = true;
    const auto closed = design("bbme", "", search)->make_closed_loop(size);
    std::vector<Partitioning> offers;
    for (const FramePair& pair : pairs) {
        for (int at = 0; at < 396; ++at)
            closed->search({at % 22, at / 22, *pair.current, {&pair.reference, 1}, {}, 1, FlatCoding{}},
                           offers);
    }
    for (const Estimator* estimator : std::array<const Estimator*, 2>{open.get(), closed.get()}) {
        // Tables 3.8 and 3.13, and the 896 uW of section 3.5.2.
        const Activity work = estimator->activity();
        CHECK(work.frames == 2);
        CHECK(work.cycles == 396 * (148 + 177));
        CHECK(work.memory_bits == 396 * (2 * 2592 + 1008 + 2016));
        const PowerBudget budget = estimator->power(Frequency{30}).value_or(PowerBudget{});
        CHECK_THAT(budget.normalization.value_or(Normalization{}).as_published.si, WithinRel(896e-6, 0.05));
    }
}

TEST_CASE("A vector cost is weighed in each engine's own unit", "[reduced]") {
    // Standing still matches exactly. The predictor is one bit cheaper and misses in one column of 16 pixels.
    const Frame frame = drawn(kSmall, [](int x, int) { return x < 9 ? 0 : 128; });
    const auto moves = [&](const std::string& engine, const std::string& keys, double per_bit) {
        return first_offers(engine, keys, 16, frame, frame, per_bit * per_bit).at(0).at(0).vector.dx != 0;
    };
    // The 8:2 mask sees half of that column, and stands for four times as many pixels. The Laplacian's sign
    // marks one column, so a shift makes 32 bits differ, and the pyramid's likewise.
    for (const auto& [engine, keys, break_even] : {std::tuple{"truncate", "bits = 1", 16 * 128},
                                                   {"subsample", "keep = 2", 8 * 128 * 4},
                                                   {"ibs", "iterations = 1\nsad_per_bit = 5", 32 * 5},
                                                   {"abme", "sad_per_bit = 3", 32 * 3},
                                                   {"bbme", "", 32 * 32}}) {
        CAPTURE(engine);
        CHECK_FALSE(moves(engine, keys, 0.98 * break_even));
        CHECK(moves(engine, keys, 1.02 * break_even));
    }
    const std::vector<Partitioning> offers = first_offers("bbme", "", 8, frame, frame, 1);
    REQUIRE(offers.size() == 2);
    CHECK(offers[0].size() + offers[1].size() == 5);
}

TEST_CASE("Every engine stays in range and in the frame, however it is batched", "[reduced]") {
    const std::string engine = GENERATE(from_range(kEngines));
    const auto [size, range] = GENERATE(std::pair{FrameSize{16, 16}, 7}, std::pair{FrameSize{50, 35}, 1},
                                        std::pair{kSmall, 6}, std::pair{FrameSize{32, 48}, 100});
    const std::array frames{noise(size, 1), noise(size, 2), noise(size, 3)};
    const std::array pairs{FramePair{&frames[1], &frames[0], 1}, FramePair{&frames[2], &frames[1], 2}};
    Run single{engine, "", {.range = range}, size};
    const std::vector<MotionField> fields =
        Run{engine, "", {.range = range}, size}.estimator->estimate(pairs);
    CHECK(fields.at(0) == single.next(frames[1], frames[0]));
    CHECK(fields.at(1) == single.next(frames[2], frames[1]));
    int stray = 0;
    for (int at = 0; at < fields[1].rows() * fields[1].columns(); ++at) {
        const int column = at % fields[1].columns();
        const int row = at / fields[1].columns();
        for (const BlockMotion& block : fields[1].at(column, row)) {
            const int x = 16 * column + block.x + block.vector.dx / 4;
            const int y = 16 * row + block.y + block.vector.dy / 4;
            stray += std::max(std::abs(block.vector.dx), std::abs(block.vector.dy)) > 4 * range || x < 0 ||
                     y < 0 || x + block.width > size.padded().width ||
                     y + block.height > size.padded().height;
        }
    }
    CHECK(stray == 0);
    const Activity work = single.estimator->activity();
    CHECK(work.frames == 2);
    CHECK(std::min({work.pixel_operations, work.memory_bits, work.cycles}) > 0);
}

TEST_CASE("Every engine refines to the fraction of a pixel that a frame has moved", "[reduced]") {
    const std::string engine = GENERATE(from_range(kEngines));
    const Frame reference = texture(kSmall);
    const Frame current = drawn(kSmall, [&](int x, int y) {
        return (sample(reference.luma, x + 1, y) + sample(reference.luma, x + 2, y) + 1) / 2;
    });
    Run whole{engine, "", {.block = 16}, kSmall};
    Run half{engine, "", {.block = 16, .half_pixel = true}, kSmall};
    whole.next(current, reference);
    CHECK(half.next(current, reference).at(1, 1).at(0).vector == MotionVector{6, 0});
    CHECK(half.published_watts() > whole.published_watts());

    Frame predicted = reference;
    interpolate_h264(reference.luma, {16, 16, 16, 16}, {9, -3}, predicted.luma.row(16) + 16, kSmall.width);
    Run quarter{
        engine, "", {.block = 16, .half_pixel = true, .quarter_pixel = true, .codec = {"h264"}}, kSmall};
    CHECK(quarter.next(predicted, reference).at(1, 1).at(0).vector == MotionVector{9, -3});
}

TEST_CASE("What an engine cannot serve is refused, with what it can", "[reduced]") {
    const auto refusal = [](const std::string& engine, const std::string& study,
                            const SearchSettings& search) {
        try {
            Settings settings = Settings::from_text(study);
            read_digital_design(settings, engine, search);
        } catch (const InputError& error) {
            return std::string{error.what()};
        }
        return std::string{"accepted"};
    };
    for (const std::string& engine : kEngines) CHECK_THAT(refusal(engine, "", {.block = 4}), Says("8 or 16"));
    for (const char* engine : {"abme", "bbme", "ibs"})
        CHECK_THAT(refusal(engine, "", {.reference = Reference::reconstructed}),
                   Says("must be \"original\""));
    // Whichever engine is chosen.
    for (const std::string key :
         {"subsample.keep = 9", "subsample.keep = []", "csa.pixels = [128, 63]", "csa.filter = 'sobol'",
          "csa.gain = 0", "bbme.window = 19", "bbme.window = 32", "abme.power = '2 V'", "ibs.iterations = 0",
          "ibs.thresholds = [8, 4]", "truncate.bits = 0"}) {
        CHECK_THAT(refusal("full", "digital." + key, {}), Says("digital." + key.substr(0, key.find(' '))));
    }
}
