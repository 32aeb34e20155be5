// Truncation, and Wang's iterative binary search.
#include "digital/reduced/bit_planes/filters.hpp"
#include "fixtures.hpp"
#include "video/synthetic.hpp"

using namespace anamo;
using namespace anamo::digital_test;
using namespace anamo::reduced;

namespace {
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
}  // namespace

TEST_CASE("Truncation and IBS pick the vectors of their equations", "[reduced]") {
    const Frame current = SyntheticScene{kSmall}.frame(3);
    const Frame reference = SyntheticScene{kSmall}.frame(2);
    const int level = GENERATE(range(1, 9));
    const SearchSettings search = search_for_level(level);
    const std::string value = " = " + std::to_string(level);
    CAPTURE(level);

    CHECK(Run("truncate", "bits" + value, search, kSmall).next(current, reference) ==
          direct_search(kSmall, search, [&](int x, int y, int u, int v) {
              return pixel_error(search.criterion, current.luma.row(y)[x] >> (8 - level),
                                 reference.luma.row(v)[u] >> (8 - level));
          }));
    const auto signs = [level](const Frame& frame) {
        return picture(kSmall, [&](int x, int y) {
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
    const Frame current = picture(kSmall, [&](int x, int y) {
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
