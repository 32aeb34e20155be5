#include "codec/shape/shape.hpp"

#include <cmath>

#include "small_study.hpp"
#include "study/motion/guide_figures.hpp"
#include "study/motion/shape_meter.hpp"
#include "support/catch.hpp"

using namespace anamo;

namespace {
double shape_figure(const PassResult& pass, const char* name) {
    return find_figure(pass.segmentation, name).value_or(std::nan(""));
}

BinaryImage mask_of(FrameSize size, std::initializer_list<PixelBox> parts) {
    BinaryImage mask{size};
    for (const PixelBox& part : parts) {
        for (int i = 0; i < part.width * part.height; ++i)
            mask.set(part.x + i % part.width, part.y + i / part.width);
    }
    return mask;
}

Segmenter ideal_segmenter(FrameSize size) {
    Settings settings;
    return CnnDesign{settings}.ideal().segmenter(Realism::ideal, {}, size);
}
}  // namespace

TEST_CASE("the shape's figures are those of its visible part, over the frames that have one", "[shape]") {
    const FrameSize visible{40, 16};
    Segmenter segmenter = ideal_segmenter(visible.padded());
    ShapeMeter meter{{false, 25}, visible};
    // A whole block, a speck, and a block of which half is padding.
    const ObjectShape shape =
        meter.code(mask_of({48, 16}, {{0, 0, 16, 16}, {20, 4, 4, 4}, {32, 0, 16, 16}}), segmenter);
    const BinaryImage coded = mask_of({48, 16}, {{0, 0, 16, 16}, {32, 0, 8, 16}});
    CHECK(shape.coded == coded);
    const ObjectShape none = meter.code(BinaryImage{{48, 16}}, segmenter);

    Frame original{visible};
    original.luma = Plane{{48, 16}, 100};
    Frame decoded = original;
    for (int y = 0; y < 16; ++y) {
        for (int x = 0; x < 48; ++x) decoded.luma.row(y)[x] = coded.get(x, y) ? 102 : 110;
    }
    meter.add_texture(0, shape, original, decoded);
    meter.add_texture(0, none, original, decoded);
    PassResult pass;
    pass.coded.resize(1);
    meter.finish(pass, Frequency{30});

    const auto rate = [](const BinaryImage& plane) {
        return 15.0 * static_cast<double>(encode_shape(plane).bits + 3);
    };
    CHECK(shape_figure(pass, "shape_bit_per_s") == rate(coded));
    CHECK(shape_figure(pass, "raw_shape_bit_per_s") == rate(shape.raw));
    CHECK(shape_figure(pass, "border_blocks_per_frame") == 0.5);
    CHECK(shape_figure(pass, "object_pixels_percent") == 30);
    CHECK(shape_figure(pass, "reshaped_pixels_percent") == 1.25);
    // Mean squared errors of 4, and of (384 x 4 + 16 x 100) / 400.
    CHECK_THAT(pass.coded[0].object_psnr_db.value_or(0), WithinAbs(42.1102, 1e-4));
    CHECK_THAT(shape_figure(pass, "object_psnr_db"), WithinAbs(42.1102, 1e-4));
    CHECK_THAT(shape_figure(pass, "raw_object_psnr_db"), WithinAbs(39.1876, 1e-4));
    CHECK(PassResult::from_detail(pass.detail()).coded[0].object_psnr_db == pass.coded[0].object_psnr_db);
}

TEST_CASE("smoothing closes a slit in the shape, which then takes fewer bits", "[shape]") {
    Segmenter segmenter = ideal_segmenter({48, 48});
    ShapeMeter meter{{true, 0}, {48, 48}};
    const ObjectShape shape =
        meter.code(mask_of({48, 48}, {{8, 8, 13, 30}, {22, 8, 16, 30}, {8, 30, 30, 8}}), segmenter);
    CHECK_FALSE(shape.raw.get(21, 20));
    CHECK(shape.coded.all({8, 8, 30, 30}));
    PassResult pass;
    meter.finish(pass, Frequency{30});
    CHECK(shape_figure(pass, "shape_bit_per_s") < shape_figure(pass, "raw_shape_bit_per_s"));
    CHECK_FALSE(find_figure(pass.segmentation, "object_psnr_db"));
}

TEST_CASE("a study sweeps the shape's keys, and the shape decides what is skipped", "[shape]") {
    const StudyResult study =
        test::run_small_study({"engine=full", "search.block=16", "dies=2", "segmentation.threshold=6",
                               "shape.smoothing=false", "sweep.shape.small_blocks=[0, 200]"});
    const Json summary = test::json_of(study);
    const Json& whole = summary["points"][std::size_t{0}]["segmentation"];
    const Json& pruned = summary["points"][1]["segmentation"];
    CHECK(whole["shape_bit_per_s"].number() == whole["raw_shape_bit_per_s"].number());
    CHECK(whole["reshaped_pixels_percent"].number() == 0);
    CHECK(pruned["raw_shape_bit_per_s"].number() == whole["shape_bit_per_s"].number());
    CHECK(pruned["shape_bit_per_s"].number() < whole["shape_bit_per_s"].number());
    CHECK(pruned["still_macroblocks_percent"].number() > whole["still_macroblocks_percent"].number());
    CHECK(pruned["raw_object_psnr_db"].number() < whole["raw_object_psnr_db"].number());

    const Json& curves = summary["points"][std::size_t{0}]["clips"][std::size_t{0}]["curves"];
    const std::vector<Json>& curve = curves["ideal_cnn"].items();
    CHECK(curve.front()["object_psnr_db"].number() > curve.back()["object_psnr_db"].number() + 5);
    CHECK(curves["baseline"][1]["object_psnr_db"].is_null());
}

TEST_CASE("bad shape keys are refused", "[shape]") {
    const auto read = [](const std::vector<std::string>& keys) { read_study(test::small_settings(keys)); };
    CHECK_THROWS_WITH(read({"shape.smoothing=true"}), Says("shape.smoothing needs a mask"));
    CHECK_THROWS_WITH(read({"segmentation.mask=p-ref", "shape.small_blocks=256"}), Says("255"));
    CHECK_THROWS_WITH(read({"segmentation.mask=p-ref", "shape.smothing=true"}), Says("shape.smoothing"));
    CHECK_NOTHROW(read({"segmentation.mask=none", "shape.smoothing=true"}));
}
