#include "report/plots/mask_pictures.hpp"
#include "report/plots/svg.hpp"
#include "report/tables/cnn_tables.hpp"
#include "report/terminal.hpp"
#include "study/results/summary_json.hpp"
#include "support/catch.hpp"

using namespace anamo;

namespace {
using Cells = std::vector<std::string>;

/// A point with no CNN, and a guided one.
Json guided_summary() {
    Json figures = Json::parse(R"({
        "threshold_codes": 3, "moving_pixels_percent": 40, "sads_per_frame": 5000, "rho": 0.75,
        "thesis_computation_ratio": 0.253, "thesis_transfer_ratio": 0.361, "thesis_power_ratio": 0.329,
        "counted_computation_ratio": 0.25, "counted_transfer_ratio": 0.4,
        "raw_shape_bit_per_s": 80000, "shape_bit_per_s": 60000, "object_psnr_db": 33.333})");
    Json unguided = Json{}.set("sads_per_frame", 20000);
    for (const std::string size : {"16x16", "16x8", "8x16", "8x8", "8x4", "4x8", "4x4"}) {
        figures.set("blocks_" + size + "_percent", size == "16x16" ? 70 : 5);
        unguided.set("blocks_" + size + "_percent", size == "4x4" ? 40 : 10);
    }
    figures.set("still_16x16_percent", 90);
    const auto rung = [](const char* name, const Json& own) {
        return Json{}.set("rung", name).set("segmentation", own);
    };
    Json point = Json::parse(R"({"point": 1, "settings": {"encoder.codec": "h264"}})");
    point.set("segmentation", figures);
    point.set("ladder", std::vector{rung("baseline", Json{}.set("sads_per_frame", 1)),
                                    rung("engine", unguided), rung("ideal_cnn", figures)});
    point.set("clips", std::vector{Json{}.set("name", "<b>").set("segmentation", figures)});
    return Json{}.set("points",
                      std::vector{Json::parse(R"({"point": 0, "ladder": [{"rung": "engine"}]})"), point});
}
}  // namespace

TEST_CASE("a CNN's tables set the guided search against the same engine unguided", "[cnn]") {
    const Summary summary = summary_from_json(guided_summary());
    CHECK(sad_table(summary).rows == std::vector<Cells>{{"1", "20000", "5000", "-75.0 %", "0.750"}});
    CHECK(power_ratio_table(summary).rows == std::vector<Cells>{{"1", "Eq. 4.4", "0.253", "0.361", "0.329"},
                                                                {"1", "our count", "0.250", "0.400", "-"}});
    CHECK(partition_table(summary).rows ==
          std::vector<Cells>{{"1", "without", "10.0", "10.0", "10.0", "10.0", "10.0", "10.0", "40.0"},
                             {"1", "with", "70.0 (90)", "5.0", "5.0", "5.0", "5.0", "5.0", "5.0"}});
    CHECK(shape_table(summary).rows ==
          std::vector<Cells>{{"1", "<b>", "80 kbit/s", "60 kbit/s", "-25.0 %", "-", "-", "-", "33.33 dB"}});
    CHECK_THAT(terminal_tables(summary), Says("Motion masks") && Says("SADs a frame") && Says("60 kbit/s") &&
                                             Says("not as a Core-profile object"));
}

TEST_CASE("a mask's picture marks the pixels that differ, each way in its own colour", "[cnn]") {
    const Plane luma{{4, 1}, 100};
    BinaryImage ideal{{4, 1}};
    BinaryImage die{{4, 1}};
    for (const int x : {1, 3}) ideal.set(x, 0);
    for (const int x : {2, 3}) die.set(x, 0);
    const std::string picture =
        masks_svg(luma, std::vector<MaskPanel>{{"<i>", &ideal}, {"Die", &die, &ideal}}, "set", "clear");

    const Rgb dark{28, 28, 28};
    const Rgb light{212, 212, 212};
    RgbImage expected{{4, 1}};
    expected.pixels = {dark, light, dark, light};
    CHECK_THAT(picture, Says(png_data_uri(expected)) && Says("&lt;i&gt;"));
    expected.pixels = {dark, {0, 160, 255}, {240, 90, 0}, light};
    CHECK_THAT(picture, Says(png_data_uri(expected)));
}

TEST_CASE("the partitions' picture places the blocks within the part of the frame that is kept", "[cnn]") {
    SampleFrame sample;
    sample.left = 32;
    sample.top = 16;
    sample.luma = Plane{{86, 16}, 100};  // Ten times as large on the page.
    sample.tested = {{40, 20, 8, 4}};
    BinaryImage still{{86, 16}};
    const std::string moving = partitions_svg(sample, still);
    CHECK_THAT(moving, Says("M80.0 40.0h80.0v40.0h-80.0z"));
    still.set(0, 0);
    CHECK(partitions_svg(sample, still) != moving);
}
