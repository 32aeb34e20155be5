#include <random>

#include "../fixtures.hpp"
#include "digital/searches/fss/fractional.hpp"
#include "digital/searches/fss/starts.hpp"
#include "digital/searches/vbs/bit_serial.hpp"
#include "video/synthetic.hpp"

using namespace anamo;
using namespace anamo::searches;
using namespace anamo::digital_test;

namespace {
int plain_sad(const Plane& a, const Plane& b, PixelBox box, int dx, int dy) {
    int sum = 0;
    for (int y = box.y; y < box.y + box.height; ++y) {
        for (int x = box.x; x < box.x + box.width; ++x) sum += std::abs(a.row(y)[x] - b.row(y + dy)[x + dx]);
    }
    return sum;
}

/// Full search of one block, as its definition reads.
MotionVector plain_search(const Plane& current, const Plane& reference, PixelBox box, int range) {
    std::tuple least{1 << 30, 0, 0, 0};
    for (int dy = std::max(-range, -box.y); dy <= range && box.y + box.height + dy <= current.height();
         ++dy) {
        for (int dx = std::max(-range, -box.x); dx <= range && box.x + box.width + dx <= current.width();
             ++dx)
            least = std::min(
                least, {plain_sad(current, reference, box, dx, dy), std::abs(dx) + std::abs(dy), dy, dx});
    }
    return MotionVector::whole_pixels(std::get<3>(least), std::get<2>(least));
}

double waves(double x, double y) {
    return 128 + 60 * std::sin(x / 3.1 + y / 9) + 60 * std::sin(y / 2.7 - x / 11);
}
std::string serial(const std::string& start) {
    return "digital.vbs = {architecture = 'bit_serial', start = '" + start + "'}\n";
}
}  // namespace

TEST_CASE("All 41 blocks get full search's vectors, in parallel and digit by digit", "[searches]") {
    // Few grey levels make many ties, and black against white the largest sums.
    const int step = GENERATE(1, 100, 255);
    const auto coarse = [=](double value) { return step * std::round(value / step); };
    const Frame reference = picture({32, 32}, [&](int x, int y) { return coarse(waves(x, y)); });
    const Frame current = picture({32, 32}, [&](int x, int y) { return coarse(speckle(x / 3, y / 5)); });
    const Plane* plane = &reference.luma;
    for (int macroblock = 0; macroblock < 4; ++macroblock) {
        const FrameTask frame{&current.luma, {&plane, 1}};
        const MacroblockTask task{frame, macroblock % 2, macroblock / 2, -1, nullptr};
        BlockMinima parallel{task, 0, {}};
        BlockMinima digits{task, 0, {}};
        BitSerialComparators comparators;
        for (int i = 0; i < 11 * 11; ++i) {
            const MotionVector vector = MotionVector::whole_pixels(i % 11 - 5, i / 11 - 5);
            parallel.match(vector);
            const int cycles = comparators.match(digits, vector);
            REQUIRE((cycles >= 14 && cycles <= 28));
        }
        for (int block = 0; block < kBlockCount; ++block) {
            const PixelBox box = task.box(all_blocks()[block]);
            const MotionVector wanted = plain_search(current.luma, reference.luma, box, 5);
            REQUIRE(parallel.best()[block].vector == wanted);
            REQUIRE(digits.best()[block].vector == wanted);
            REQUIRE(digits.best()[block].cost ==
                    kCostScale * plain_sad(current.luma, reference.luma, box, wanted.dx / 4, wanted.dy / 4));
        }
    }
}

TEST_CASE("The bit-serial engine picks the vectors of the engine full, from any start", "[searches]") {
    const SyntheticScene scene{{64, 48}};
    const Frame reference = scene.frame(0);
    const Frame current = scene.frame(2);
    const auto full = [&](const std::string& block) {
        return search(design("full", "search = {criterion = 'sad', block = " + block + "}", {}), current,
                      {&reference})
            .field;
    };
    const MotionField whole = full("16");
    const MotionField quarters = full("8");
    const Found parallel = search(design("vbs", ""), current, {&reference});
    for (const char* start : {"sequential", "zero", "predicted"}) {
        const Found found = search(design("vbs", serial(start), {}), current, {&reference}, 4, {50, -9});
        for (int i = 0; i < 12; ++i) {
            CHECK(std::is_permutation(found.offers[i].begin(), found.offers[i].end(),
                                      std::array{whole.at(i % 4, i / 4), quarters.at(i % 4, i / 4)}.begin()));
            CHECK(found.offers[i].size() == 2);
        }
        CHECK(search(design("vbs", serial(start)), current, {&reference}).offers == parallel.offers);
    }
}

TEST_CASE("On-line arithmetic agrees with whole numbers, and stops when it safely can", "[searches]") {
    std::mt19937 random{5};
    const auto digits = [&] {
        return SignedDigits{static_cast<std::uint32_t>(random() >> 20),
                            static_cast<std::uint32_t>(random() >> 20)};
    };
    int faults = 0;
    for (int i = 0; i < 20000; ++i) {
        const SignedDigits a = digits();
        const SignedDigits b = digits();
        faults += add_on_line(a, b).value() != a.value() + b.value();
        // A comparator as it is built: a digit of each number a cycle, and a remainder of -1, 0 or 1.
        int remainder = 0;
        int weight = 12;
        while (weight > 0 && std::abs(remainder) < 2) {
            const auto bit = [&](std::uint32_t word) { return static_cast<int>(word >> (weight - 1)) & 1; };
            remainder = 2 * remainder + bit(a.plus) - bit(a.minus) - bit(b.plus) + bit(b.minus);
            --weight;
        }
        const DigitComparison outcome = compare_on_line(a, b, 20);
        faults += outcome.weight != weight || outcome.sign != std::clamp(a.value() - b.value(), -1, 1);
    }
    CHECK(faults == 0);

    // The paper's example of a negative difference, at every pixel.
    MacroblockPixels current;
    MacroblockPixels candidate;
    current.fill(0b10110000);
    candidate.fill(0b10111010);
    CHECK(signed_digit_sads(current, candidate)[0].value() == 256 * 10);
}

TEST_CASE("A good start ends comparisons sooner, and a tie never does", "[searches]") {
    const Frame reference = picture({48, 48}, waves);
    const Frame current = picture({48, 48}, [](int x, int y) { return waves(x + 4, y + 3); });
    const auto cycles = [&](const char* start) {
        return search(design("vbs", serial(start)), current, {&reference}, 4, {16, 12})
            .figure("inner_macroblock_cycles");
    };
    CHECK(cycles("predicted") < cycles("zero"));
    CHECK(cycles("zero") < cycles("sequential"));
    const Frame flat = picture({48, 48}, [](int, int) { return 77; });
    CHECK(search(design("vbs", serial("zero")), flat, {&flat}).figure("inner_macroblock_cycles") == 225 * 28);
}

TEST_CASE("The bit-parallel processors take what Li and Leong's tables say", "[searches]") {
    const auto [name, cycles, millijoules, per_step_candidate] =
        GENERATE(table<std::string, int, double, double>({{"sa1d", 16393, 0.128, 18},
                                                          {"sa2d", 1172, 0.154, 10.4},
                                                          {"ta1d", 16392, 0.194, 16.6},
                                                          {"ta2d", 1546, 0.209, 9.8}}));
    const Frame frame = picture({48, 48}, speckle);
    const std::string keys = "[digital.vbs]\narchitecture = '" + name + "'\n";
    const Found full =
        search(design("vbs", "search.range = 16\n" + keys + "even_window = true"), frame, {&frame});
    CHECK(full.figure("inner_macroblock_cycles") == cycles);
    CHECK_THAT(full.figure("inner_macroblock_energy_j") * 1e3, WithinAbs(millijoules, 0.0005));
    CHECK_THAT(full.power.normalization.value_or(Normalization{}).as_published.si,
               WithinRel(millijoules * 1e-3 * static_cast<double>(full.activity.cycles) / cycles, 0.005));
    CHECK_THAT(search(design("vbs", keys + "search = 'tss'"), frame, {&frame}).figure("cycles_per_candidate"),
               WithinRel(per_step_candidate, 0.02));
}

TEST_CASE("Variable blocks follow the shapes that move, as far as their bits pay", "[searches]") {
    const std::string engine = GENERATE("vbs", "fss");
    const std::string keys = engine == "fss" ? "digital.fss.search = 'full'" : "";
    const Frame reference = picture({48, 48}, speckle);
    const auto middle = [&](auto moves, double lambda) {
        const Frame current = picture({48, 48}, [&](int x, int y) {
            return moves(x - 16, y - 16) ? speckle(x + 3, y - 2) : speckle(x, y);
        });
        return search(design(engine, keys), current, {&reference}, lambda).field.at(1, 1);
    };
    const MotionVector shift{12, -8};
    CHECK(middle([](int, int y) { return y >= 8; }, 4) ==
          Partitioning{{0, 0, 16, 8, {}}, {0, 8, 16, 8, shift}});
    CHECK(middle([](int x, int) { return x < 8; }, 4) ==
          Partitioning{{0, 0, 8, 16, shift}, {8, 0, 8, 16, {}}});
    const auto corner = [](int x, int y) { return x >= 8 && y >= 12; };
    CHECK(middle(corner, 4) ==
          Partitioning{
              {0, 0, 8, 8, {}}, {8, 0, 8, 8, {}}, {0, 8, 8, 8, {}}, {8, 8, 8, 4, {}}, {8, 12, 8, 4, shift}});
    CHECK(middle(corner, 1e8) == Partitioning{BlockMotion{}});
}

TEST_CASE("Four-step search starts from two, four or six points", "[searches]") {
    const MotionVector predictor{4, 4};
    using Starts = std::vector<MotionVector>;
    CHECK(adaptive_starts(predictor, {{{8, 4}, {8, 4}, {8, 4}}}, 0) == Starts{{}, predictor});
    CHECK(adaptive_starts(predictor, {{{8, 4}, {-4, 4}, {0, 4}}}, 0) ==
          Starts{{}, predictor, {-4, 4}, {8, 4}});
    const std::array<MotionVector, 3> apart{{{8, 0}, {-4, 8}, {0, 4}}};
    CHECK(adaptive_starts(predictor, apart, 1) == Starts{{}, predictor, {-4, 0}, {8, 0}, {-4, 8}, {8, 8}});
    CHECK(adaptive_starts(predictor, apart, 2) == Starts{{}, predictor, {-4, 4}, {8, 4}});

    // On a still frame the search is its 17 points, of which an edge leaves 11 and a corner 7.
    const Frame frame = picture({48, 48}, speckle);
    CHECK(search(design("fss", ""), frame, {&frame}).figure("candidates_per_macroblock") ==
          (17 + 4 * 11 + 4 * 7) / 9.0);
    // In speckle, only the second start can find a long vector.
    const Frame current = picture({48, 48}, [](int x, int y) { return speckle(x + 7, y - 5); });
    const auto found = [&](const std::string& keys) {
        return search(design("fss", keys), current, {&frame}, 4, {28, -20}).field.at(1, 1);
    };
    CHECK(found("digital.fss.starts = 2") == Partitioning{{0, 0, 16, 16, {28, -20}}});
    CHECK(found("digital.fss.starts = 1") != found("digital.fss.starts = 2"));
}

TEST_CASE("One pass finds the central 25 fractions at the true cost, but for rounding", "[searches]") {
    const Frame reference = picture({48, 48}, waves);
    const PixelBox box{16, 16, 16, 8};
    for (int i = 0; i < 25; ++i) {
        const MotionVector wanted{static_cast<std::int16_t>(4 + i % 5 - 2),
                                  static_cast<std::int16_t>(i / 5 - 2)};
        Frame current = reference;
        interpolate_h264(reference.luma, box, wanted, current.luma.row(16) + 16, 48);
        LogicWork work;
        const Candidate found =
            search_fractions(Fractional::one_pass, current.luma, reference.luma, box, {4, 0}, {}, work);
        CHECK(found.vector == wanted);
        CHECK(found.cost < kCostScale * 128);
        CHECK(search_fractions(Fractional::two_step, current.luma, reference.luma, box, {4, 0}, {}, work)
                  .vector == wanted);
        CHECK(work.block_costs == 25 + 17);
        CHECK(work.buffer_bits == 8 * (1 + 2) * 22 * 14);
    }
    // An impulse of 10 has sixteen Hadamard coefficients of 10.
    const Frame flat = picture({48, 48}, [](int, int) { return 50; });
    const Frame impulse = picture({48, 48}, [](int x, int y) { return x == 21 && y == 22 ? 60 : 50; });
    LogicWork work;
    CHECK(search_fractions(Fractional::half, impulse.luma, flat.luma, box, {}, {}, work).cost ==
          kCostScale * 160 / 2);
}

TEST_CASE("Pre-skip and mode pre-decision save the work that they should", "[searches]") {
    const Frame reference = picture({48, 48}, [](int x, int y) { return speckle(x, y) / 2; });
    const Frame current = picture({48, 48}, [&](int x, int y) { return reference.luma.row(y)[x] + 2; });
    const auto with = [&](const std::string& key) {
        return search(design("fss", "digital.fss." + key), current, {&reference});
    };
    CHECK(with("pre_skip_sad = 512").figure("pre_skipped_percent") == 0);
    const Found skipped = with("pre_skip_sad = 513");
    CHECK(skipped.figure("pre_skipped_percent") == 100);
    CHECK(skipped.activity.pixel_operations == 9 * 256);
    const std::int64_t whole_pixels = with("refined_modes = 0").activity.pixel_operations;
    for (const int modes : {1, 3, 7})
        CHECK(with("refined_modes = " + std::to_string(modes)).activity.pixel_operations ==
              whole_pixels + modes * 25 * 256 * 9);
}

TEST_CASE("Four-step search takes each partition from the frame that has it", "[searches]") {
    const Frame last = picture({48, 48}, speckle);
    const Frame before = picture({48, 48}, [](int x, int y) { return speckle(y + 60, x); });
    const Frame current =
        picture({48, 48}, [&](int x, int y) { return (y < 24 ? last : before).luma.row(y)[x]; });
    const Found two = search(design("fss", "", {"h264", 2}), current, {&last, &before});
    CHECK(two.field.at(1, 1) == Partitioning{{0, 0, 16, 8, {}, -1}, {0, 8, 16, 8, {}, -2}});
    const Found one = search(design("fss", ""), current, {&last, &before});
    CHECK(two.activity.memory_bits - one.activity.memory_bits == 8 * 48 * (23 + 30 + 23));
}
