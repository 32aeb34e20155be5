// Cheng and Dung's masks.
#include "digital/reduced/subsample/masks.hpp"
#include "fixtures.hpp"
#include "video/synthetic.hpp"

using namespace anamo;
using namespace anamo::digital_test;
using namespace anamo::reduced;

namespace {
/// Cheng and Dung, Eq. 14.
bool in_basic_mask(int m, int x, int y) {
    constexpr int kSteps[2][4] = {{2, 5, 2, 6}, {3, 7, 4, 8}};
    return m - kSteps[y % 2][x % 4] >= 0;
}
}  // namespace

TEST_CASE("Subsampling picks the vectors of its equations", "[reduced]") {
    const Frame current = SyntheticScene{kSmall}.frame(3);
    const Frame reference = SyntheticScene{kSmall}.frame(2);
    const int level = GENERATE(range(1, 9));
    const SearchSettings search = search_for_level(level);
    const std::string value = " = " + std::to_string(level);
    CAPTURE(level);

    CHECK(Run("subsample", "keep" + value, search, kSmall).next(current, reference) ==
          direct_search(kSmall, search, [&](int x, int y, int u, int v) {
              const bool kept = level == 1 ? x % 2 == 0 && x % 4 == y % 4 : in_basic_mask(level, x, y);
              return kept ? pixel_error(search.criterion, current.luma.row(y)[x], reference.luma.row(v)[u])
                          : 0;
          }));
}

TEST_CASE("The gradient filters answer a step edge, and see nothing outside the macroblock", "[reduced]") {
    const Frame step = picture(kSmall, [](int x, int y) {
        return x < 16 || y >= 32 ? 200 : x < 24 ? 10 : 20;
    });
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
