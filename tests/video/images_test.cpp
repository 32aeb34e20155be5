#include "core/error.hpp"
#include "core/random.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"
#include "video/binary_image.hpp"
#include "video/png.hpp"
#include "video/still_image.hpp"

namespace anamo::test {

TEST_CASE("a binary image's rectangles agree with its pixels", "[image]") {
    RandomStream random{{1, 0}, 1};
    const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
    for (int trial = 0; trial < 200; ++trial) {
        BinaryImage image{{1 + below(140), 1 + below(5)}, trial % 2 == 0};
        for (int flips = below(9); flips > 0; --flips)
            image.set(below(image.width()), below(image.height()), trial % 2 != 0);
        const PixelBox area{below(150) - 10, below(6) - 2, below(150), below(6)};
        int inside = 0;
        int set = 0;
        for (int y = std::max(area.y, 0); y < std::min(area.y + area.height, image.height()); ++y) {
            for (int x = std::max(area.x, 0); x < std::min(area.x + area.width, image.width()); ++x, ++inside)
                set += image.get(x, y) ? 1 : 0;
        }
        REQUIRE(image.count(area) == set);
        REQUIRE(image.any(area) == (set > 0));
        REQUIRE(image.all(area) == (set == inside));
        REQUIRE(bright_pixels(to_plane(image)) == image);
    }
}

TEST_CASE("still images keep their size and all their levels", "[image]") {
    using namespace std::string_literals;
    const ScratchDirectory folder;
    const auto levels = [&](const std::string& name, const std::string& bytes) {
        const Plane plane = read_still_image(folder.write(name, bytes));
        return std::vector<int>(plane.row(0), plane.row(0) + plane.size().pixels());
    };
    using Levels = std::vector<int>;
    CHECK(levels("one.pgm", "P5\n1 1\n255\n\xff") == Levels{255});
    CHECK(levels("text.pgm", "P2\n3 1\n255\n0 7 255\n") == Levels{0, 7, 255});
    CHECK(levels("deep.pgm", "P5\n3 1\n65535\n\0\0\x80\x80\xff\xff"s) == Levels{0, 128, 255});
    CHECK(levels("bits.pbm", "P4\n3 1\n\xa0") == Levels{0, 255, 0});
    CHECK(levels("colour.ppm", "P6\n3 1\n255\n\xff\0\0\0\xff\0\xff\xff\xff"s) == Levels{76, 150, 255});
    CHECK(
        levels(
            "clear.pam",
            "P7\nWIDTH 2\nHEIGHT 1\nDEPTH 2\nMAXVAL 255\nTUPLTYPE GRAYSCALE_ALPHA\nENDHDR\n\xff\0\xc8\xff"s) ==
        Levels{0, 200});

    Plane ramp{{37, 7}};
    for (int i = 0; i < 37 * 7; ++i) ramp.row(0)[i] = static_cast<std::uint8_t>(i);
    const std::string png = png_file(ramp);
    CHECK(read_still_image(folder.write("100%d ramp.png", png)) == ramp);
    CHECK_THROWS_AS(read_still_image(folder.write("cut.png", png.substr(0, png.size() / 2))), InputError);
    CHECK_THROWS_WITH(read_still_image(folder.write("notes.txt", "no picture here")),
                      Says("notes.txt") && !Says("video.size"));
}

}  // namespace anamo::test
