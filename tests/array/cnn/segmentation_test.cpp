#include <cmath>

#include "../designs.hpp"
#include "array/segmentation/noise_threshold.hpp"
#include "images.hpp"

namespace anamo::test {
namespace {
constexpr FrameSize kScene{70, 40};

Plane square_on_grey(int left, std::uint8_t level = 200) {
    Plane plane{kScene, 60};
    for (int y = 10; y < 30; ++y) std::fill_n(plane.row(y) + left, 20, level);
    return plane;
}

Segmenter ideal_segmenter(FrameSize size, const std::vector<std::string>& keys = {}) {
    return cnn_design(keys).ideal().segmenter(Realism::mismatch, {}, size);
}

}  // namespace

TEST_CASE("Remarkable Features is the thesis's chain of plain morphology", "[cnn]") {
    RandomStream random{{1, 0}, 3};
    Segmenter segmenter = ideal_segmenter(kScene);
    for (const int threshold : {0, 5, 7, 9}) {
        const Plane frame = random_levels(kScene, 100, 120, random);
        const Plane reference = random_levels(kScene, 100, 120, random);
        BinaryImage changed{kScene};
        for (int y = 0; y < kScene.height; ++y) {
            for (int x = 0; x < kScene.width; ++x)
                changed.set(x, y, std::abs(frame.row(y)[x] - reference.row(y)[x]) > threshold);
        }
        const BinaryImage filled = morphology::filled(changed);
        CHECK(segmenter.remarkable(frame, reference, threshold) ==
              morphology::reconstructed(filled, morphology::dilated(morphology::eroded(filled))));
    }
    CHECK(segmenter.unsettled_share() == 0);
}

TEST_CASE("the filter smooths noise and leaves edges as they are", "[cnn]") {
    Plane plane = square_on_grey(20);
    CHECK(ideal_segmenter(kScene).filter(plane) == [&] {
        // The gradient does not see a corner from its diagonal neighbour, which takes a sixteenth of the
        // step.
        Plane expected = plane;
        for (const int y : {9, 30}) expected.row(y)[19] = expected.row(y)[40] = 69;
        return expected;
    }());
    plane.row(4)[4] = 76;
    const Plane filtered = ideal_segmenter(kScene).filter(plane);
    CHECK(filtered.row(4)[4] == 64);
    CHECK(filtered.row(4)[5] == 62);
    CHECK(ideal_segmenter(kScene, {"cnn.edge_threshold=15"}).filter(plane).row(4)[5] == 60);
}

TEST_CASE("motion detection and intra-frame segmentation outline what moves", "[cnn]") {
    Segmenter segmenter = ideal_segmenter(kScene, {"cnn.filter=false"});
    Plane frame = square_on_grey(14);
    for (int y = 5; y < 15; ++y) std::fill_n(frame.row(y) + 50, 10, 255);
    Plane earlier = frame;
    for (int y = 10; y < 30; ++y) std::fill_n(earlier.row(y) + 14, 20, 60);
    for (int y = 10; y < 30; ++y) std::fill_n(earlier.row(y) + 10, 20, 200);

    const BinaryImage moved = segmenter.motion(frame, earlier, 8);
    CHECK(moved.count() == 160);
    CHECK((moved.all({10, 10, 4, 20}) && moved.all({30, 10, 4, 20})));

    // One closed line around the square and the strip that it has left, and none around the still square.
    const BinaryImage contours = segmenter.intra_frame(frame, segmenter.remarkable(frame, earlier, 8));
    CHECK(morphology::components(contours, true) == 1);
    CHECK(morphology::filled(contours).all({11, 11, 22, 18}));
    CHECK_FALSE(contours.any({17, 13, 14, 14}));
    CHECK_FALSE(contours.any({36, 0, 34, 40}));
}

TEST_CASE("border smoothing fills a crack and keeps a straight border straight", "[cnn]") {
    const BinaryImage rough =
        drawing({".........", ".........", ".........", "####.####", "####.####", "#########"});
    CHECK(ideal_segmenter(rough.size()).smooth_border(rough) ==
          drawing({".........", ".........", "####.####", "#########", "#########", "#########"}));
}

TEST_CASE("the quoted power is section 5.4.1's", "[cnn]") {
    Segmenter segmenter = ideal_segmenter(kScene, {"cnn.filter=false"});
    segmenter.intra_frame(square_on_grey(14),
                          segmenter.remarkable(square_on_grey(14), square_on_grey(10), 8));
    // As many cells a second as CIF has at 30 frames/s.
    const CnnPower power = segmenter.power(1, Frequency{30.0 * 352 * 288 / (70 * 40)});
    CHECK_FALSE(power.quoted.simulated);
    CHECK_FALSE(power.simulated);
    CHECK_THAT(line_of(power.quoted, "difference").si, WithinRel(22e-6, 1e-9));
    CHECK_THAT(line_of(power.quoted, "gradient").si, WithinRel(1e-3, 1e-9));
    const double binary = power.quoted.total().si - 1.022e-3;
    CHECK_THAT(binary, WithinAbs(1.3e-3, 0.05e-3));
    CHECK_THAT(binary / (9e-6 * 352 * 288 * 30), WithinAbs(48e-6, 0.5e-6));
}

TEST_CASE("the simulated power follows the mirrors' currents and the steps", "[cnn]") {
    const CnnArray array = cnn_design().characterize();
    REQUIRE(array.facts().has_mismatch);
    CHECK(array.facts().model_hash != cnn_design().ideal().facts().model_hash);
    Segmenter segmenter = array.segmenter(Realism::nominal, {}, kScene);
    CHECK(segmenter.remarkable(square_on_grey(14), square_on_grey(14), 8).count() == 0);
    const PowerBudget power = segmenter.power(1, Frequency{30}).simulated.value();
    // On an empty image only the bias flows: one input branch, and 8.5 outputs of 11 uA.
    const double step = 2.5 * 11e-6 * array.state().step_time.si * 70 * 40 * 30;
    CHECK_THAT(line_of(power, "erosion").si, WithinRel(9.5 * step, 0.03));
    // Black takes 20 steps to the middle and one to show it. Half of the cells feed five branches meanwhile.
    CHECK_THAT(line_of(power, "hole_filler").si, WithinRel(21 * (4.5 + 2.5) * step, 0.03));
    // The other four take a step each, and restoration has the largest bias.
    CHECK_THAT(power.max_frame_rate.value().si, WithinRel(1 / (25 * array.state().step_time.si), 1e-9));
    CHECK_THAT(power.peak_current.value().si, WithinRel(10.5 * 11e-6 * 70 * 40, 0.03));
}

TEST_CASE("a die's mask is a function of the die and the frames alone", "[cnn]") {
    const CnnArray array = cnn_design({"cells.ideal=true", "cells.mirror.gain_sigma=0.08"}).characterize();
    const auto mask = [](auto&& segmenter) {
        return segmenter.remarkable(square_on_grey(14), square_on_grey(10), 8);
    };
    Segmenter used = array.segmenter(Realism::mismatch, {1, 2}, kScene);
    used.intra_frame(square_on_grey(3), used.motion(square_on_grey(3), square_on_grey(5), 8));
    const BinaryImage fresh = mask(array.segmenter(Realism::mismatch, {1, 2}, kScene));
    CHECK(mask(used) == fresh);
    CHECK(mask(array.segmenter(Realism::mismatch, {1, 3}, kScene)) != fresh);
    CHECK(mask(array.segmenter(Realism::nominal, {1, 2}, kScene)) == mask(ideal_segmenter(kScene)));
}

TEST_CASE("the threshold follows the noise, not the motion", "[cnn]") {
    const double sigma = GENERATE(0.0, 1.5, 4.0);
    const bool busy = GENERATE(false, true);
    RandomStream random{{1, 0}, 4};
    const FrameSize size{96, 80};
    const Plane texture = random_levels({120, 80}, 40, 210, random);
    std::vector<std::shared_ptr<const Frame>> frames;
    for (int time = 0; time < 6; ++time) {
        Frame frame{size};
        for (int y = 0; y < size.height; ++y) {
            for (int x = 0; x < size.width; ++x) {
                // When busy, half of the picture moves under a black bar, and every frame comes twice.
                const double level =
                    texture.row(y)[busy && x >= 48 ? x + 2 * time : x] + sigma * random.normal();
                frame.luma.row(y)[x] = static_cast<std::uint8_t>(busy && y < 16 ? 16 : std::lround(level));
            }
        }
        frames.insert(frames.end(), busy ? 2 : 1, std::make_shared<const Frame>(frame));
    }
    const NoiseThreshold chosen = choose_threshold(frames);
    const double rounded = sigma == 0 ? 0 : std::sqrt(sigma * sigma + 1.0 / 12);
    CHECK_THAT(chosen.sigma, WithinRel(rounded, 0.05));
    CHECK_THAT(chosen.threshold, WithinAbs(std::max(3.0, 3 * std::sqrt(2) * rounded), 1.1));
}

}  // namespace anamo::test
