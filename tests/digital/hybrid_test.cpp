#include "digital/hybrid.hpp"

#include <random>

#include "fixtures.hpp"
#include "motion/interpolation.hpp"

namespace anamo {
namespace {
/// It gives any vectors within the range and the frame.
class Guesser final : public OpenLoopEstimator {
public:
    explicit Guesser(MotionField field) : field_{std::move(field)} {}
    std::vector<MotionField> estimate(std::span<const FramePair> /*pairs*/) override { return {field_}; }
    Activity activity() const override { return {}; }
    std::optional<PowerBudget> power(Frequency /*frame_rate*/) const override { return std::nullopt; }

private:
    MotionField field_;
};

/// Refines one block by trying each vector on its own.
struct PlainRefiner {
    const Plane& current;
    const Plane& reference;
    SearchSettings search;
    PixelBox box;

    bool is_inside(int dx, int dy) const {
        return 4 * box.x + dx >= 0 && 4 * box.y + dy >= 0 &&
               4 * (box.x + box.width) + dx <= 4 * current.width() &&
               4 * (box.y + box.height) + dy <= 4 * current.height();
    }

    int cost(int dx, int dy) const {
        std::array<std::uint8_t, 256> h264{};
        interpolate_h264(reference, box, {static_cast<std::int16_t>(dx), static_cast<std::int16_t>(dy)},
                         h264.data(), 16);
        int sum = 0;
        for (int y = 0; y < box.height; ++y) {
            for (int x = 0; x < box.width; ++x) {
                int corners = 0;
                for (const int down : {0, 3}) {
                    for (const int across : {0, 3})
                        corners +=
                            reference.row(box.y + y + ((dy + down) >> 2))[box.x + x + ((dx + across) >> 2)];
                }
                const int error = current.row(box.y + y)[box.x + x] -
                                  (search.codec.is_h264() ? h264[16 * y + x] : (corners + 2) / 4);
                sum += search.criterion == Criterion::sad ? std::abs(error) : error * error;
            }
        }
        return sum;
    }

    MotionVector best_around(MotionVector centre, int reach, int step) const {
        std::array best{INT_MAX, 0, 0, 0};
        for (int dy = centre.dy - reach; dy <= centre.dy + reach; dy += step) {
            for (int dx = centre.dx - reach; dx <= centre.dx + reach; dx += step) {
                const bool in_range = step < 4 || std::max(std::abs(dx), std::abs(dy)) <= 4 * search.range;
                if (in_range && is_inside(dx, dy))
                    best = std::min(best, {cost(dx, dy), std::abs(dx) + std::abs(dy), dy, dx});
            }
        }
        return {static_cast<std::int16_t>(best[3]), static_cast<std::int16_t>(best[2])};
    }

    MotionVector refined(MotionVector vector) const {
        vector = best_around(vector, 4 * search.refine_range, 4);
        if (search.half_pixel) vector = best_around(vector, 2, 2);
        return search.quarter_pixel ? best_around(vector, 1, 1) : vector;
    }
};

void for_each_block(MotionField& field, const std::function<void(BlockMotion&, PixelBox)>& visit) {
    for (int row = 0; row < field.rows(); ++row) {
        for (int column = 0; column < field.columns(); ++column) {
            for (BlockMotion& block : field.at(column, row))
                visit(block, {16 * column + block.x, 16 * row + block.y, block.width, block.height});
        }
    }
}
}  // namespace

TEST_CASE("Refined vectors are those of a plain reference", "[digital]") {
    const FrameSize size{64, 48};
    const auto scene = [&](double right, double down) {
        return digital_test::picture(size, [=](int x, int y) {
            // The right edge is flat, for ties.
            return x > 44 ? 90
                          : 120 + 60 * std::sin((x + right) / 3) + 40 * std::cos((y + down) / 2.3) +
                                digital_test::speckle(x, y) / 20;
        });
    };
    const Frame reference = scene(0, 0);
    const Frame current = scene(1.3, -0.6);
    const FramePair pair{&current, &reference, 1, nullptr};
    const std::string codec = GENERATE("mpeg4", "h264");
    const std::string tools = GENERATE("refine_range = 2", "half_pixel = true",
                                       "refine_range = 1\nhalf_pixel = true", "quarter_pixel = true");
    const std::string blocks = GENERATE("block = 8\ncriterion = 'sad'", "block = 16\ncriterion = 'ssd'");
    if (codec == "mpeg4" && tools.starts_with("quarter")) return;
    CAPTURE(codec, tools, blocks);

    Settings settings = Settings::from_text("[search]\nrange = 3\n" + tools + "\n" + blocks);
    const SearchSettings search = read_search_settings(settings, "search", {.codec = {codec}});
    const auto whole = digital_test::design("tss", "[search]\nrange = 3\n" + blocks, {codec});
    MotionField guesses = digital_test::search(whole, current, {&reference}).field;
    MotionField found = guesses;
    std::mt19937 random{3};
    for_each_block(guesses, [&](BlockMotion& block, PixelBox box) {
        do {
            block.vector = MotionVector::whole_pixels(static_cast<int>(random() % 7) - 3,
                                                      static_cast<int>(random() % 7) - 3);
        } while (!PlainRefiner{current.luma, reference.luma, search, box}.is_inside(block.vector.dx,
                                                                                    block.vector.dy));
    });

    const auto check = [&](MotionField& coarse, const MotionField& refined) {
        for_each_block(coarse, [&](BlockMotion& block, PixelBox box) {
            block.vector = PlainRefiner{current.luma, reference.luma, search, box}.refined(block.vector);
        });
        CHECK(coarse == refined);
    };
    const auto hybrid = Refinement{settings, search}.after(std::make_unique<Guesser>(guesses), size, {});
    check(guesses, hybrid->estimate({&pair, 1}).at(0));
    const auto refining =
        digital_test::design("tss", "[search]\nrange = 3\n" + tools + "\n" + blocks, {codec});
    check(found, digital_test::search(refining, current, {&reference}).field);
}

}  // namespace anamo
