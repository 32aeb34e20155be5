#include "core/random.hpp"
#include "motion/changed_vectors.hpp"
#include "motion/search.hpp"
#include "motion/vector_file.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;

namespace {
constexpr FrameSize kSize{40, 17};
constexpr const char* kHeadings = "frame,x,y,width,height,dx,dy,ref\n";

std::vector<MotionField> read(const std::string& text) {
    const test::ScratchDirectory scratch;
    return read_vector_file(scratch.write("v.csv", text), kSize, 3);
}

Partitioning tiles(std::uint8_t width, std::uint8_t height, MotionVector vector = {}) {
    Partitioning blocks;
    for (std::uint8_t y = 0; y < 16; y += height) {
        for (std::uint8_t x = 0; x < 16; x += width) blocks.push_back({x, y, width, height, vector});
    }
    return blocks;
}

MotionField random_field(RandomStream& random) {
    const auto side = [&] { return static_cast<std::uint8_t>(4 << random() % 3); };
    const auto component = [&] {
        return static_cast<std::int16_t>(static_cast<int>(random() % 16385) - 8192);
    };
    MotionField field{kSize};
    for (int i = 0; i < field.columns() * field.rows(); ++i) {
        if (random() % 5 == 0) continue;
        for (BlockMotion block : tiles(side(), side())) {
            const bool both_directions = random() % 4 == 0;
            for (block.reference = -1; block.reference <= (both_directions ? 1 : -1); block.reference += 2) {
                block.vector = {component(), component()};
                field.at(i % field.columns(), i / field.columns()).push_back(block);
            }
        }
    }
    return field;
}

std::int64_t changed(const Partitioning& a, const Partitioning& b) {
    MotionField first{kSize};
    MotionField second{kSize};
    first.at(2, 1) = a;
    second.at(2, 1) = b;
    const ChangedVectors count = count_changed_vectors(first, second);
    CHECK(count.blocks == 24);
    CHECK(count_changed_vectors(second, first).changed == count.changed);
    return count.changed;
}
}  // namespace

TEST_CASE("A vector file is in pixels of the frame, and appears only when committed", "[vectors]") {
    const test::ScratchDirectory scratch;
    const auto file = scratch.path() / "v.csv";
    MotionField field{kSize};
    field.at(2, 1) = tiles(8, 16, {-5, 8});
    VectorFileWriter writer{file};
    writer.write(2, field);
    CHECK_FALSE(std::filesystem::exists(file));
    writer.commit();
    CHECK(read_text_file(file) ==
          "frame,x,y,width,height,dx,dy\n2,32,16,8,16,-1.25,2\n2,40,16,8,16,-1.25,2\n");

    const std::vector expected{MotionField{kSize}, MotionField{kSize}, field};
    CHECK(read_vector_file(file, kSize, 3) == expected);
    CHECK(
        read("DY;dx;Frame;x;y;width;height;ref\r\n2;-1,25;2;40;16;8;16;\r\n2,0;-1,250;2;32;16;8;16;-1\r\n") ==
        expected);

    field.at(2, 1)[0].reference = -2;
    CHECK_THROWS_AS(VectorFileWriter{file}.write(2, field), Failure);
}

TEST_CASE("Any field survives writing and reading", "[vectors]") {
    const test::ScratchDirectory scratch;
    RandomStream random{{3, 0}, 0};
    for (int trial = 0; trial < 20; ++trial) {
        const MotionField field = random_field(random);
        VectorFileWriter writer{scratch.path() / "v.csv", true};
        writer.write(1, field);
        writer.commit();
        CHECK(read_vector_file(scratch.path() / "v.csv", kSize, 3)[1] == field);
    }
}

TEST_CASE("Vectors for more macroblocks than memory holds are refused", "[vectors]") {
    CHECK_THROWS_WITH(read_vector_file("v.csv", {1920, 1080}, 1'000'000),
                      Says("50000000 macroblocks at most"));
}

TEST_CASE("A faulty vector file is refused with the place and cause", "[vectors]") {
    const auto [rows, message] = GENERATE(table<std::string, std::string>({
        {"1,16,0,16,16,0,0\n1,24,8,8,8,0,0",
         "v.csv:3: the 8x8 block at (24, 8) of frame 1 overlaps the 16x16 block at (16, 0)"},
        {"2,0,0,16,16,0,0,-1\n2,0,0,16,16,1,0,-2", "overlaps"},
        {"1,0,0,16,16,0,0,-1\n1,0,0,16,16,0,0,1\n1,0,0,16,16,0,0,1", "v.csv:4"},
        {"2,16,16,16,8,0,0\n2,16,24,8,8,0,0", "frame 2 has no vector at (24, 24)"},
        {"1,48,0,16,16,0,0", "block at (48, 0) is outside the 40x17 frame"},
        {"1,0,-8,8,8,0,0", "is outside"},
        {"1,8,0,16,16,0,0", "is off its grid"},
        {"1,0,0,12,16,0,0", "each side must be 4, 8 or 16"},
        {"1,0.5,0,16,16,0,0", "x \"0.5\" must be a whole number"},
        {"3,0,0,16,16,0,0", "frame 3 is past the clip, whose frames are 0 to 2"},
        {"0,0,0,16,16,0,0", "frame 0 is predicted from frame -1"},
        {"2,0,0,16,16,0,0,1", "frame 2 is predicted from frame 3"},
        {"1,0,0,16,16,0,0,0", "ref is 0"},
        {"1,0,0,16,16,0.3,0", "dx is 0.3, but must be a multiple of 0.25"},
        {"1,0,0,16,16,0,1e9", "dy is 1000000000"},
        {"1,0,0,16,16,0", "dy has no value"},
    }));
    CHECK_THROWS_AS(read(kHeadings + rows), InputError);
    CHECK_THROWS_WITH(read(kHeadings + rows), Says(message));
}

TEST_CASE("Changed vectors are counted by 8x8 block, whatever the partitioning", "[vectors]") {
    CHECK(changed(tiles(16, 16, {4, 0}), tiles(8, 8, {4, 0})) == 0);
    CHECK(changed(tiles(16, 16, {4, 0}), tiles(4, 4, {4, 2})) == 4);
    CHECK(changed(tiles(16, 16), {}) == 4);
    for (const auto& [side, blocks_changed] : {std::pair<std::uint8_t, int>{4, 1}, {8, 1}, {16, 4}}) {
        Partitioning blocks = tiles(side, side);
        blocks.back().vector.dy = 1;
        CHECK(changed(blocks, tiles(8, 8)) == blocks_changed);
        blocks = tiles(side, side);
        blocks.front().reference = -2;
        CHECK(changed(blocks, tiles(8, 8)) == blocks_changed);
    }
    CHECK_THROWS_AS(count_changed_vectors(MotionField{kSize}, MotionField{{16, 16}}), Failure);
}

TEST_CASE("Search settings come from their own table, or else the fallback", "[search]") {
    Settings settings = Settings::from_text(
        "[baseline]\nrange = 31\nblock = 16\ncriterion = 'sad'\nvector_cost = true\nhalf_pixel = "
        "true\nreference = 'reconstructed'");
    const SearchSettings all{31, 16, Criterion::sad, true, true, Reference::reconstructed};
    CHECK(read_search_settings(settings, "baseline", {}) == all);
    CHECK(read_search_settings(settings, "search", all) == all);
    CHECK(read_search_settings(settings, "search", {}) == SearchSettings{});

    for (const std::string key : {"block=12", "range=0", "range=1024", "criterion=mad", "reference=next"}) {
        Settings faulty;
        faulty.set("search." + key);
        CHECK_THROWS_AS(read_search_settings(faulty, "search", {}), InputError);
    }
}
