#include "invoke.hpp"
#include "support/catch.hpp"
#include "video/png.hpp"
#include "video/still_image.hpp"
#include "workspace.hpp"

namespace anamo::test {
namespace {

Plane with_square(Plane plane, int corner, int side, std::uint8_t level) {
    for (int y = corner; y < corner + side; ++y) std::fill_n(plane.row(y) + corner, side, level);
    return plane;
}

}  // namespace

TEST_CASE("cnn runs templates in turn, ideally, on a die and over a sweep", "[cnn]") {
    const Workspace space;
    const Plane black{{31, 23}};
    const Plane square = with_square(black, 2, 12, 255);
    const Plane speck = with_square(black, 18, 2, 255);
    const std::string image =
        space.folder.write("in.png", png_file(with_square(with_square(square, 6, 3, 0), 18, 2, 255)));
    const std::string out = space.at("out.png");
    const auto words = [&](std::vector<std::string> rest) {
        rest.insert(rest.begin(), {"cnn", image});
        return rest;
    };
    const auto output = [&](std::vector<std::string> rest) {
        rest.insert(rest.end(), {"-o", out});
        REQUIRE(invoke(words(rest)).status == 0);
        return read_still_image(out);
    };

    SECTION("images") {
        CHECK(output({"--template", "hole-filler", "--template", "erosion", "--template", "dilation"}) ==
              square);
        CHECK(output({"--template", "restoration"}) == with_square(square, 6, 3, 0));
        CHECK(output({"--template", "restoration", "--marker",
                      space.folder.write("m.png", png_file(with_square(black, 19, 3, 255)))}) == speck);
        const Plane die = output({"--template", "erosion", "--study", space.study, "--die", "1"});
        CHECK(die == output({"--template", "erosion", "--study", space.study, "--die", "1"}));
        CHECK(die != output({"--template", "erosion", "--study", space.study}));
        CHECK(output({"--template", "shift", "--study", space.study, "--die", "1"}) !=
              output({"--template", "shift"}));
    }
    SECTION("a curve") {
        const Json points =
            invoke(words({"--template", "edge-detection", "--errors", "--json", "--set", "dies=8", "--set",
                          "cells.ideal=true", "--set", "sweep.cells.mirror.gain_sigma=[0.001, 0.2]"}))
                .json()["points"];
        CHECK(points[0]["faultless_dies"].integer() == 8);
        CHECK(points[1]["wrong_pixels_percent"]["ci95"][0].number() > 1);
    }
    SECTION("refusals") {
        const std::string blinker =
            space.folder.write("blinker.toml", "model = 'discrete'\na = [[0, 0, 0], [0, -1, 0], [0, 0, 0]]");
        CHECK_THAT(refusal(words({"--template", blinker, "-o", out})), Says("blinker never settles"));
        CHECK_THAT(refusal(words({"-o", out})), Says("hole-filler"));
        CHECK_THAT(refusal(words({"--template", "erosion"})), Says("-o is needed"));
        CHECK_THAT(refusal(words({"--template", "erosion", "-o", image})), Says("another name"));
        CHECK_THAT(refusal(words({"--template", "erosion", "--marker", image, "-o", out})),
                   Says("no effect"));
        CHECK_THAT(refusal(words({"--template", "restoration", "--marker",
                                  space.folder.write("m.png", png_file(Plane{{2, 2}})), "-o", out})),
                   Says("is 2x2"));
        CHECK_FALSE(std::filesystem::exists(out));
    }
}

}  // namespace anamo::test
