// Full search with H.264's tools, against a search that shares and stores nothing.
#include <algorithm>
#include <bit>
#include <tuple>

#include "digital/engines.hpp"
#include "motion/interpolation.hpp"
#include "support/catch.hpp"
#include "video/synthetic.hpp"

using namespace anamo;

namespace {
class SignedGolomb final : public VectorCoding {
public:
    MotionVector predictor(const BlockMotion& block,
                           std::span<const BlockMotion> /*earlier*/) const override {
        return {static_cast<std::int16_t>(block.x / 4 - 1), block.reference};
    }
    int component_bits(int difference) const override {
        return 2 * static_cast<int>(std::bit_width(static_cast<unsigned>(std::abs(difference)))) + 1;
    }
};

constexpr int kLambda = 4;

MotionVector direct_search(const Frame& current, const Frame& reference, int left, int top,
                           const BlockMotion& block, const SearchSettings& search) {
    const PixelBox box{left + block.x, top + block.y, block.width, block.height};
    const MotionVector predictor = SignedGolomb{}.predictor(block, {});
    const bool sad = search.criterion == Criterion::sad;
    std::tuple<int, int, int, int> least{1 << 30, 0, 0, 0};
    for (int step = 4; step >= (search.quarter_pixel ? 1 : 2); step /= 2) {
        const int reach = step == 4 ? 4 * search.range : step;
        const int centre_x = std::get<3>(least);
        const int centre_y = std::get<2>(least);
        for (int dy = centre_y - reach; dy <= centre_y + reach; dy += step) {
            for (int dx = centre_x - reach; dx <= centre_x + reach; dx += step) {
                if (4 * box.x + dx < 0 || 4 * (box.x + box.width) + dx > 4 * current.luma.width()) continue;
                if (4 * box.y + dy < 0 || 4 * (box.y + box.height) + dy > 4 * current.luma.height()) continue;
                std::array<std::uint8_t, 256> predicted{};
                interpolate_h264(reference.luma, box,
                                 {static_cast<std::int16_t>(dx), static_cast<std::int16_t>(dy)},
                                 predicted.data(), box.width);
                int cost = (sad ? 2 : kLambda) * (SignedGolomb{}.component_bits(dx - predictor.dx) +
                                                  SignedGolomb{}.component_bits(dy - predictor.dy));
                for (int i = 0; i < box.width * box.height; ++i) {
                    const int error =
                        current.luma.row(box.y + i / box.width)[box.x + i % box.width] - predicted[i];
                    cost += sad ? std::abs(error) : error * error;
                }
                least = std::min(least, {cost, std::abs(dx) + std::abs(dy), dy, dx});
            }
        }
    }
    return {static_cast<std::int16_t>(std::get<3>(least)), static_cast<std::int16_t>(std::get<2>(least))};
}

SearchSettings read(const std::string& keys, const CodecTools& codec) {
    Settings settings = Settings::from_text("[search]\n" + keys);
    return read_search_settings(settings, "search", {.codec = codec});
}
}  // namespace

TEST_CASE("Every block that full search offers H.264 has the direct search's vector", "[digital]") {
    const std::string keys =
        GENERATE("all_partitions = true\nquarter_pixel = true\ncriterion = 'sad'\nrange = 9",
                 "all_partitions = true\nhalf_pixel = true\nrange = 2", "quarter_pixel = true\nrange = 3");
    const SearchSettings search = read("vector_cost = true\n" + keys, {"h264", 2});
    const SyntheticScene scene{{64, 48}};
    const std::array frames{scene.frame(2), scene.frame(1), scene.frame(3)};
    const std::array references{&frames[1], &frames[2]};
    Settings settings;
    const auto estimator = read_digital_design(settings, "full", search)->make_closed_loop({64, 48});
    std::array<int, 2> uses{};
    std::vector<Partitioning> offers;
    for (int i = 0; i < 12; ++i) {
        estimator->search({i % 4, i / 4, frames[0], references, references, kLambda, SignedGolomb{}}, offers);
        CHECK(offers.size() >= (search.all_partitions ? 4 : 1));
        for (const Partitioning& offer : offers) {
            int pixels = 0;
            for (const BlockMotion& block : offer) {
                REQUIRE(block.vector == direct_search(frames[0], frames.at(-block.reference), i % 4 * 16,
                                                      i / 4 * 16, block, search));
                pixels += block.width * block.height;
                ++uses.at(-1 - block.reference);
            }
            CHECK(pixels == 256);
        }
    }
    CHECK((uses[0] > 0 && uses[1] > 0));
}

TEST_CASE("H.264's full encoder finds planted motion of each of the seven sizes", "[digital]") {
    const auto [width, height] =
        GENERATE(table<int, int>({{16, 16}, {16, 8}, {8, 16}, {8, 8}, {8, 4}, {4, 8}, {4, 4}}));
    Frame reference{{48, 48}};
    std::uint32_t state = 1;
    for (int i = 0; i < 48 * 48; ++i)
        reference.luma.row(0)[i] = static_cast<std::uint8_t>((state = state * 1664525 + 1013904223) >> 24);
    Frame current = reference;
    Partitioning planted;
    for (int i = 0; i < 256 / (width * height); ++i) {
        const auto byte = [](int value) { return static_cast<std::uint8_t>(value); };
        const BlockMotion block{byte(i * width % 16), byte(i * width / 16 * height), byte(width),
                                byte(height), MotionVector::whole_pixels(i % 5 - 2, i / 5 + 1)};
        interpolate_h264(reference.luma, {16 + block.x, 16 + block.y, width, height}, block.vector,
                         current.luma.row(16 + block.y) + 16 + block.x, 48);
        planted.push_back(block);
    }
    Settings settings;
    const auto design = read_full_encoder_design(settings, 7, {"h264"});
    CHECK(design->description() ==
          "full search, SAD, 16x16 to 4x4, range 7, quarter pixels, vector cost, reconstructed reference");
    const std::array<const Frame*, 1> references{&reference};
    std::vector<Partitioning> offers;
    design->make_closed_loop({48, 48})->search(
        {1, 1, current, references, references, kLambda, SignedGolomb{}}, offers);
    CHECK(offers.front() == planted);
}

TEST_CASE("A search that the codec or the engine cannot serve is refused", "[digital]") {
    using Catch::Contains;
    CHECK_THROWS_WITH(read("quarter_pixel = true", {}), Contains("h264") && Contains("half_pixel"));
    CHECK_THROWS_WITH(read("quarter_pixel = true\nhalf_pixel = false", {"h264"}),
                      Contains("half_pixel = false"));
    CHECK_THROWS_WITH(read("range = 512", {"h264"}), Contains("511"));
    CHECK_THROWS_WITH(read("all_partitions = true", {"h264"}), Contains("vector_cost"));
    Settings settings;
    CHECK_THROWS_WITH(
        read_digital_design(settings, "tss", read("all_partitions = true\nvector_cost = true", {})),
        Contains("\"full\""));
}
