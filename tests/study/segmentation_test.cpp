#include <cmath>

#include "array/budget/gating.hpp"
#include "small_study.hpp"
#include "study/motion/guide_figures.hpp"
#include "study/motion/hardware.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"
#include "video/y4m_writer.hpp"

using namespace anamo;

namespace {
using Keys = std::vector<std::string>;

/// Five frames of 4x3 macroblocks, which stand still but for two squares of 12x12 pixels. That in macroblock
/// (2, 1) gains 30 grey levels a frame, and that in (1, 1) gains 4.
class TwoSquares {
public:
    TwoSquares() {
        constexpr FrameSize kSize{64, 48};
        Y4mWriter writer{file_, kSize, Frequency{30}};
        for (int index = 0; index < 5; ++index) {
            Frame frame{kSize};
            for (int y = 0; y < kSize.height; ++y) {
                for (int x = 0; x < kSize.width; ++x) {
                    const bool inside = y >= 18 && y < 30 && x % 16 >= 2 && x % 16 < 14;
                    const int gain = !inside ? 0 : x / 16 == 2 ? 30 : x / 16 == 1 ? 4 : 0;
                    frame.luma.row(y)[x] =
                        static_cast<std::uint8_t>(20 + (x * x * 7 + y * y * 13 + x * y) % 97 + gain * index);
                }
            }
            writer.write(frame);
        }
        writer.commit();
    }

    Keys with(Keys keys) const {
        keys.insert(keys.begin(), {"video.clips=" + file_.string(), "video.frames=5", "engine=full",
                                   "search.block=16", "search.criterion=sad", "encoder.qp=[4, 20]",
                                   "cells.mirror.gain_sigma=0", "segmentation.threshold=10"});
        return keys;
    }
    Json point(const Keys& keys) const {
        return test::json_of(test::run_small_study(with(keys)))["points"][0];
    }

private:
    test::ScratchDirectory folder_;
    std::filesystem::path file_ = folder_.path() / "squares.y4m";
};

Keys rungs_of(const Json& point) {
    Keys names;
    for (const Json& rung : point["ladder"].items()) names.push_back(rung["rung"].text());
    return names;
}

double mask_figure(const Json& figures, const char* name) { return figures["segmentation"][name].number(); }
}  // namespace

TEST_CASE_METHOD(TwoSquares, "a mask's figures are those worked out for one moving square",
                 "[segmentation]") {
    const Json result = point({});
    CHECK(rungs_of(result) == Keys{"full_encoder", "baseline", "plain_sad", "engine", "ideal_cnn"});
    CHECK(mask_figure(result, "threshold_codes") == 10);
    CHECK_THAT(mask_figure(result, "moving_pixels_percent"), WithinRel(100.0 * 144 / (64 * 48), 1e-12));
    CHECK_THAT(mask_figure(result, "rho"), WithinRel(11.0 / 12, 1e-12));
    // At range 4, a macroblock at the frame's edge has 5 candidates that way, and an inner one 9.
    CHECK_THAT(mask_figure(result, "sads_per_frame"), WithinRel(81, 1e-12));
    CHECK_THAT(mask_figure(result["ladder"][3], "sads_per_frame"), WithinRel(28 * 19, 1e-12));
    CHECK_THAT(mask_figure(result, "counted_computation_ratio"), WithinRel(81.0 / (28 * 19), 0.05));
    const double computation = 1.0 / 12 + 1.0 / (9 * 24);
    const double transfer = 1.0 / 12 + 1.0 / 9;
    CHECK_THAT(mask_figure(result, "thesis_power_ratio"),
               WithinRel(0.3 * computation + 0.7 * transfer, 1e-12));

    // Table 5.2's four templates at 9 uW a cell, and the 22 uW of a CIF frame's cell logic.
    const double templates = 64 * 48 * (9e-6 * 30 * (60e-9 + 11e-9 + 11e-9 + 0.9e-6) + 22e-6 / (352 * 288));
    CHECK_THAT(mask_figure(result, "template_power_w"), WithinRel(templates, 1e-9));
    CHECK(result["power"]["stages_w"]["cnn_restoration"].number() > 0);
    CHECK_THAT(result["power_w"].number() - templates,
               WithinRel(mask_figure(result, "counted_power_ratio") * result["ladder"][3]["power_w"].number(),
                         1e-9));
}

TEST_CASE_METHOD(TwoSquares, "the mask's reference decides when a slow change is seen", "[segmentation]") {
    const auto searched = [&](const Keys& keys) {
        return std::lround(48 * (1 - mask_figure(point(keys), "rho")));
    };
    // The slow square differs from the I frame by 4, 8, 12 and 16.
    CHECK(searched({"segmentation.mask=i-ref", "segmentation.threshold=13"}) == 4 + 1);
    CHECK(searched({"segmentation.distance=3", "segmentation.threshold=13"}) == 4);
    CHECK(searched({"segmentation.distance=3"}) == 4 + 2);
    CHECK(searched({"segmentation.distance=2"}) == 4);
}

TEST_CASE_METHOD(TwoSquares, "Motion Detection makes the mask from frames that are filtered once each",
                 "[segmentation]") {
    const std::string detector = "segmentation.detector=motion-detection";
    const Json plain = point({detector, "cnn.filter=false"});
    CHECK_THAT(mask_figure(plain, "moving_pixels_percent"), WithinRel(100.0 * 144 / (64 * 48), 1e-12));
    CHECK_THAT(mask_figure(plain, "still_macroblocks_percent"), WithinRel(100.0 * 11 / 12, 1e-12));
    CHECK(plain["power"]["stages_w"]["cnn_restoration"].is_null());
    CHECK(plain["power"]["stages_w"]["cnn_filter"].is_null());

    // Five frames give four masks. The thesis's filter takes 4 mW for CIF.
    const Json both =
        point({detector, "encoder.codec=h264", "encoder.qp=[22, 34]", "segmentation.partitions=method-2"});
    CHECK_THAT(both["power"]["stages_w"]["cnn_filter"].number(),
               WithinRel(5.0 / 4 * 4e-3 * 64 * 48 / (352 * 288), 1e-9));
}

TEST_CASE_METHOD(TwoSquares, "only a skip keeps the encoder from coding a still block", "[segmentation]") {
    const std::string loop =
        GENERATE("search.vector_cost=false", "search.vector_cost=true", "search.reference=reconstructed");
    const auto psnr = [](const Json& result, const char* rung) {
        return result["clips"][0]["curves"][rung][0]["psnr_db"].number();
    };
    const Json skipped = point({loop});
    const Json zero = point({loop, "segmentation.still=zero-vector"});
    const Json searched = point({loop, "segmentation.still=search"});
    CHECK(psnr(skipped, "ideal_cnn") < psnr(zero, "ideal_cnn") - 1);
    CHECK_THAT(psnr(zero, "ideal_cnn"), WithinAbs(psnr(zero, "engine"), 0.05));
    CHECK(mask_figure(zero, "sads_per_frame") == mask_figure(skipped, "sads_per_frame"));
    CHECK(searched["clips"][0]["curves"]["ideal_cnn"].dump() ==
          searched["clips"][0]["curves"]["engine"].dump());
    CHECK(mask_figure(searched, "rho") == 0);
}

TEST_CASE_METHOD(TwoSquares, "a BD-rate that skips leave undefined is explained", "[segmentation]") {
    const StudyResult study = test::run_small_study(with({"encoder.qp=[1, 2]", "segmentation.threshold=40"}));
    CHECK_FALSE(test::value_of(study.points[0].verdict(), kBdRate));
    CHECK_THAT(test::json_of(study)["warnings"].dump(), Says("PSNR levels off and the BD-rate is undefined"));
}

TEST_CASE_METHOD(TwoSquares, "the partition methods reach the encoder and Table 5.1's shares",
                 "[segmentation]") {
    const std::string engine = GENERATE("engine=full", "engine=hop");
    const Keys h264{engine, "encoder.codec=h264", "encoder.qp=[22, 34]", "encoder.modes=given"};
    const auto method = [&](const std::string& name, const std::string& still) {
        Keys keys = h264;
        keys.insert(keys.end(), {"segmentation.partitions=" + name, "segmentation.still=" + still,
                                 "segmentation.threshold=5"});
        return point(keys);
    };
    // The square touches all 16 of its macroblock's 4x4 blocks, and fills no larger one.
    const Json first = method("method-1", "skip");
    CHECK_THAT(mask_figure(first, "blocks_4x4_percent"), WithinRel(100.0 * 16 / 27, 1e-12));
    CHECK_THAT(mask_figure(first, "blocks_16x16_percent"), WithinRel(100.0 * 11 / 27, 1e-12));
    CHECK(mask_figure(first, "still_16x16_percent") == 100);
    CHECK_THAT(mask_figure(first, "thesis_transfer_ratio"), WithinRel(1.0 / 12 + 1.0 / 3, 1e-12));
    CHECK(mask_figure(first["ladder"][3], "blocks_16x16_percent") == 100);
    if (engine == "engine=full") CHECK_THAT(mask_figure(first, "sads_per_frame"), WithinRel(16 * 81, 1e-12));

    const Json second = method("method-2", "search");
    CHECK(mask_figure(second, "blocks_4x4_percent") > 0);
    CHECK(mask_figure(second, "still_16x16_percent") == 0);
    CHECK(second["power"]["stages_w"]["cnn_skeletonization"].number() > 0);
}

TEST_CASE("a CNN gives a digital engine dies, whose masks differ", "[segmentation]") {
    const Keys keys{"engine=diamond", "search.criterion=sad", "segmentation.mask=p-ref",
                    "sweep.cells.mirror.gain_sigma=[0.002, 0.05]"};
    const StudyResult study = test::run_small_study(keys);
    const Json points = test::json_of(study)["points"];
    CHECK(rungs_of(points[1]) ==
          Keys{"full_encoder", "baseline", "plain_sad", "engine", "ideal_cnn", "nominal", "mismatch"});
    CHECK(mask_figure(points[0], "threshold_codes") >= 3);
    CHECK(mask_figure(points[1]["ladder"][4], "wrong_pixels_percent") == 0);
    CHECK(mask_figure(points[1], "wrong_pixels_percent") > mask_figure(points[0], "wrong_pixels_percent"));
    CHECK(points[1]["dies"].integer() == 3);
    const RungResult& dies = study.points[1].verdict();
    CHECK(find_figure(dies.pass({}, 0).segmentation, "wrong_pixels_percent") !=
          find_figure(dies.pass({}, 1).segmentation, "wrong_pixels_percent"));
    CHECK(test::dies_csv(study) == test::dies_csv(test::run_small_study(keys, 1)));
}

TEST_CASE("a mask that is switched off changes no result", "[segmentation]") {
    const Json off =
        test::json_of(test::run_small_study({"segmentation.mask=none", "segmentation.distance=2"}));
    const Json plain = test::json_of(test::run_small_study());
    CHECK(off["points"][0]["ladder"].dump() == plain["points"][0]["ladder"].dump());
    CHECK_THAT(plain.dump(), !Says("segmentation") && !Says("cnn"));
}

TEST_CASE_METHOD(TwoSquares, "the analog array's still blocks get the zero vector", "[segmentation]") {
    // Everything in the synthetic scene moves, but by less than this threshold.
    const Keys keys{"segmentation.threshold=84", "cells.mirror.gain_sigma=0"};
    const MotionPoint design = read_single_point(test::small_settings(keys));
    const Clip clip{design.clips.front()};
    MotionSource source = characterize(design, clip).source(Realism::ideal, {});
    const auto moved_blocks = [&] {
        int count = 0;
        PassHooks hooks;
        hooks.field = [&](int, const MotionField& field) {
            for (int index = 0; index < 12; ++index) {
                for (const BlockMotion& block : field.at(index % 4, index / 4))
                    count += block.vector != MotionVector{};
            }
        };
        run_pass(clip, source, design.encoder, hooks);
        return count;
    };
    CHECK(moved_blocks() == 0);
    source.guidance.reset();
    CHECK(moved_blocks() > 0);

    const Json result = point({"engine=analog", "search.block=8", "dies=1"});
    CHECK(rungs_of(result) ==
          Keys{"full_encoder", "baseline", "plain_sad", "ideal_array", "ideal_cnn", "nominal", "mismatch"});
    CHECK_THAT(mask_figure(result, "sads_per_frame"), WithinRel(4 * 81, 1e-12));
    CHECK_THAT(mask_figure(result, "counted_computation_ratio"), WithinRel(17.0 * 17 / (64 * 48), 1e-12));
}

TEST_CASE("an array rests only the matching stages outside the searched windows", "[segmentation]") {
    Guide guide{{48, 48}};
    for (int index = 0; index < 9; ++index)
        guide.at(index % 3, index / 3).still = index == 4 ? 0 : MacroblockGuide::kAllCells;
    Gating gating{SearchSettings{}};
    gating.add(guide);
    PowerBudget budget;
    budget.stages = {{"shifts", Power{1}}, {"squarer", Power{1}}, {"readout", Power{1}}};
    gating.apply(budget);
    CHECK(budget.stages[0].power.si == 1);
    CHECK_THAT(budget.stages[1].power.si, WithinRel(17.0 * 17 / (48 * 48), 1e-12));
    CHECK_THAT(budget.stages[2].power.si, WithinRel(1.0 / 9, 1e-12));
}

TEST_CASE("a segmentation that cannot be served is refused at its key", "[segmentation]") {
    const auto read = [](const Keys& keys) { return read_study(test::small_settings(keys)).size(); };
    const std::string method = "segmentation.partitions=method-1";
    CHECK_THROWS_WITH(read({"engine=full", method}), Says("segmentation.partitions needs encoder.codec"));
    CHECK_THROWS_WITH(read({"encoder.codec=h264", method}), Says("the analog array has one block size"));
    CHECK_THROWS_WITH(read({"engine=vbs", "encoder.codec=h264", method}), Says("given partitions"));
    CHECK_THROWS_WITH(read({"segmentation.mask=p-ref", "encoder.b_frames=1"}),
                      Says("encoder.b_frames must be 0"));
    CHECK_THROWS_WITH(read({"segmentation.treshold=4"}), Says("segmentation.threshold"));
    CHECK_THROWS_WITH(read({"cnn.filter=false"}), Says("cnn.filter needs a mask"));
    CHECK_THROWS_WITH(read({"segmentation.distance=0"}), Says("segmentation.distance"));
}
