#include <cmath>
#include <numbers>

#include "images.hpp"
#include "support/twins.hpp"

namespace anamo::test {
namespace {
const std::vector<FrameSize> kAwkwardSizes{{1, 1},  {2, 7},  {9, 2},   {23, 17},
                                           {63, 9}, {64, 8}, {65, 10}, {131, 7}};

BinaryImage ideally(const std::string& name, const BinaryImage& input, const BinaryImage& marker = {}) {
    CnnChip chip{input.size()};
    const CnnResult<BinaryImage> result = CnnRunner{shipped_program(name), chip}.run(input, marker);
    REQUIRE(result.settled);
    return result.output;
}

CnnResult<GreyImage> ideally(const CnnProgram& program, const GreyImage& input) {
    CnnChip chip{input.size};
    return CnnRunner{program, chip}.run(input, input);
}

CnnTemplate random_binary_template(RandomStream& random) {
    CnnTemplate step;
    step.model = CnnModel::high_gain;
    step.neighbourhood = random() % 4 == 0 ? 3 : 1;
    step.border = static_cast<CnnBorder>(random() % 3);
    step.border_value = static_cast<double>(random() % 2);
    step.start = static_cast<CnnStart>(random() % 5);
    if (random() % 8 == 0) step.duration = 3;
    // Half have only positive feedback, which is what floods.
    const bool monotone = random() % 2 == 0;
    const bool cross = random() % 2 == 0;
    double feedback = 0;
    for (int k = 0; k < 9; ++k) {
        const Offset from{step.neighbourhood * (k % 3 - 1), step.neighbourhood * (k / 3 - 1)};
        const double a = monotone ? (cross && k % 2 == 0 ? 0 : 1 + 0.25 * static_cast<double>(random() % 2))
                                  : static_cast<double>(random() % 3) - 1;
        const double b = k == 4 ? 5 : (random() % 3 == 0 ? 0.7 * (static_cast<double>(random() % 5) - 2) : 0);
        if (a != 0) step.a.push_back({from, a});
        if (b != 0) step.b.push_back({from, b});
        feedback += a;
    }
    step.z = monotone ? (random() % 2 == 0 ? -5.5 : 0.5 - feedback) : -static_cast<double>(random() % 6);
    return step;
}

void require_engines_agree(const CnnTemplate& step, CnnChip& chip, RandomStream& random) {
    const BinaryImage input = random_bits(chip.size(), 0.3 + 0.4 * random.uniform(), random);
    const BinaryImage marker = random_bits(chip.size(), 0.05, random);
    const CnnResult<GreyImage> plain = GeneralEngine{step, chip}.run(GreyImage{input}, GreyImage{marker});
    BinaryEngine engine{step, chip};
    for (const Steps steps : {Steps::skipped, Steps::counted}) {
        const CnnResult<BinaryImage> fast = engine.run(input, marker, steps);
        REQUIRE(fast.output == plain.output.bright());
        REQUIRE(fast.settled == plain.settled);
        REQUIRE((steps == Steps::skipped || fast.steps == plain.steps));
    }
}

std::string template_refusal(const std::string& text) {
    try {
        program_from(text);
    } catch (const InputError& error) {
        return error.what();
    }
    return "accepted";
}

}  // namespace

TEST_CASE("ideal binary templates equal plain morphology", "[cnn]") {
    RandomStream random{{1, 0}, 1};
    for (const FrameSize size : kAwkwardSizes) {
        for (const double density : {0.15, 0.45, 0.85}) {
            const BinaryImage image = random_bits(size, density, random);
            const BinaryImage marker = random_bits(size, 0.02, random);
            CAPTURE(size.width, size.height, density);
            CHECK(ideally("hole-filler", image) == morphology::filled(image));
            CHECK(ideally("erosion", image) == morphology::eroded(image));
            CHECK(ideally("dilation", image) == morphology::dilated(image));
            CHECK(ideally("restoration", image, marker) == morphology::reconstructed(image, marker));
            BinaryImage rim = image;
            const BinaryImage core = morphology::eroded(image);
            for (std::size_t i = 0; i < rim.words().size(); ++i) rim.words()[i] &= ~core.words()[i];
            CHECK(ideally("edge-detection", image) == rim);
        }
    }
}

TEST_CASE("a wave along a winding path is not taken for oscillation", "[cnn]") {
    BinaryImage snake{{70, 41}};
    for (int y = 0; y < snake.height(); ++y) {
        for (int x = 0; x < snake.width(); ++x) snake.set(x, y, y % 2 == 0 || x == (y % 4 == 1 ? 69 : 0));
    }
    BinaryImage head{snake.size()};
    head.set(0, 0);
    CnnChip chip{snake.size()};
    const auto result = CnnRunner{shipped_program("restoration"), chip}.run(snake, head, Steps::counted);
    CHECK(result.settled);
    CHECK(result.output == snake);
    CHECK(result.steps > 1400);
}

TEST_CASE("skeletonization thins objects and keeps their topology", "[cnn]") {
    RandomStream random{{2, 0}, 1};
    for (int trial = 0; trial < 4; ++trial) {
        const BinaryImage blobs = morphology::dilated(random_bits({40, 30}, 0.08, random));
        const BinaryImage thin = ideally("skeletonization", blobs);
        CHECK(morphology::components(thin, true) == morphology::components(blobs, true));
        const auto holes = [](const BinaryImage& image) {
            return morphology::components(morphology::inverted(image), false) -
                   morphology::components(morphology::inverted(morphology::filled(image)), false);
        };
        CHECK(holes(thin) == holes(blobs));
        CHECK(count_differences(thin, blobs) == blobs.count() - thin.count());
        CHECK(morphology::eroded(thin).count() == 0);
    }
}

TEST_CASE("line removal and the smoothing templates do what their files say", "[cnn]") {
    CHECK(ideally("line-removal",
                  drawing({"..........", "..#....##.", ".#.###....", "..#.......", ".........."})) ==
          drawing({"..........", "..#.......", ".#.#......", "..#.......", ".........."}));
    CHECK(ideally("smoothing-1", drawing({"#####..", "#......", "#####.."})) ==
          drawing({"#####..", "####...", "#####.."}));
    CHECK(ideally("smoothing-2", drawing({"....", ".#..", "...."})) == drawing({".#..", "#.#.", ".#.."}));
    CHECK(ideally("smoothing-3", drawing({".....", "..#..", "#####"})) ==
          drawing({".....", ".....", "#####"}));
}

TEST_CASE("the word engine equals the general one, ideal and on dies", "[cnn]") {
    RandomStream random{{3, 0}, 1};
    std::vector<CnnTemplate> shipped;
    for (const std::string& name : shipped_program_names()) {
        if (const CnnProgram program = shipped_program(name); program.binary())
            shipped.push_back(program.steps.back());
    }
    // From a few odd cells, through many, to weights that change their sign.
    for (const char* sigma : {"0", "0.025", "0.1", "0.3"}) {
        const auto circuit =
            sigma == std::string{"0"}
                ? nullptr
                : cnn_circuit({"cells.ideal=true", std::string{"cells.mirror.gain_sigma="} + sigma});
        for (std::uint64_t trial = 0; trial < 40; ++trial) {
            CAPTURE(sigma, trial);
            CnnChip chip{kAwkwardSizes[random() % kAwkwardSizes.size()], circuit, DieId{1, trial}};
            require_engines_agree(trial < shipped.size() ? shipped[trial] : random_binary_template(random),
                                  chip, random);
        }
    }
}

TEST_CASE("the word engine fills a whole picture's holes as the general one does", "[cnn][twins]") {
    RandomStream random{{4, 0}, 1};
    CnnChip chip{{176, 144}};
    const CnnTemplate step = shipped_program("hole-filler").steps.front();
    const BinaryImage input = random_bits(chip.size(), 0.4, random);
    BinaryImage plain;
    BinaryImage fast;
    check_twins(
        "A binary CNN template",
        {[&] {
             plain = GeneralEngine{step, chip}.run(GreyImage{input}, GreyImage{input}).output.bright();
         },
         [&] {
             fast = BinaryEngine{step, chip}.run(input, input, Steps::skipped).output;
         },
         [&] { CHECK((fast == plain && fast != input)); }});
}

TEST_CASE("the continuous models match the closed form of linear diffusion", "[cnn]") {
    // A cosine is an eigenvector of a symmetric A: x' = -(1 - gain) x + b u, from x = 0.
    const std::string model = GENERATE("continuous", "full-range");
    const int neighbourhood = GENERATE(1, 3);
    const bool periodic = GENERATE(true, false);
    const FrameSize size{12, 5};
    const double kx = (periodic ? 2 : 1) * std::numbers::pi / size.width;
    const double ky = (periodic ? 2 : 1) * std::numbers::pi / size.height;
    // A border that repeats the edge mirrors a cosine only for the nearest neighbours.
    if (!periodic && neighbourhood == 3) return;
    GreyImage wave{size, 0};
    for (int i = 0; i < size.pixels(); ++i) {
        const int row = i / size.width;
        wave.codes[i] = kMidCode + 100 * std::cos(kx * (i % size.width + 0.5)) * std::cos(ky * (row + 0.5));
    }
    const double rate = 1 - (0.1 + 0.4 * std::cos(kx * neighbourhood) + 0.2 * std::cos(ky * neighbourhood));
    const std::string text = "model = '" + model + "'\nneighbourhood = " + std::to_string(neighbourhood) +
                             "\nborder = '" + (periodic ? "periodic" : "zero-flux") +
                             "'\ninitial = 'zero'\na = [[0, 0.1, 0], [0.2, 0.1, 0.2], [0, 0.1, 0]]\n"
                             "b = [[0, 0, 0], [0, 0.25, 0], [0, 0, 0]]\nz = 0.03\n";
    for (const double time : {1.5, HUGE_VAL}) {
        const CnnResult<GreyImage> result =
            ideally(program_from(text + (time < 2 ? "duration = 1.5" : "")), wave);
        REQUIRE(result.settled);
        const double level = kMidCode * (1 + 0.03 / 0.3 * (1 - std::exp(-0.3 * time)));
        const double gain = 0.25 / rate * (1 - std::exp(-rate * time));
        for (std::size_t i = 0; i < wave.codes.size(); ++i)
            REQUIRE_THAT(result.output.codes[i], WithinAbs(level + gain * (wave.codes[i] - kMidCode), 2e-3));
    }
}

TEST_CASE("only the full-range model holds its state at the rails", "[cnn]") {
    // The second cell is driven hard toward white by the first, until that one has faded to black.
    const std::string rest =
        "'\ninitial = 'white'\nborder = 'fixed'\nborder_value = -1\nduration = 0.6\n"
        "a = [[0, 0, 0], [20, 0, 0], [0, 0, 0]]";
    const GreyImage cells{{2, 1}, 0};
    const auto second = [&](const std::string& model, const char* time) {
        std::string text = "model = '" + model + rest;
        return ideally(program_from(text.replace(text.find("0.6"), 3, time)), cells).output.codes[1];
    };
    // x0 = 21 exp(-t) - 20 reaches -1 at t = 0.1; the state that was stored above the rail delays the fall.
    CHECK(second("continuous", "0.14") > second("full-range", "0.14") + 40);
    CHECK(second("continuous", "0.6") == 0);
    CHECK(second("full-range", "0.6") == 0);
}

TEST_CASE("the classic bipolar hole filler works in the other three models", "[cnn]") {
    const std::string model = GENERATE("continuous", "full-range", "discrete");
    RandomStream random{{4, 0}, 1};
    const BinaryImage image = random_bits({19, 14}, 0.5, random);
    const CnnResult<GreyImage> result = ideally(
        program_from("model = '" + model +
                     "'\ninitial = 'white'\nborder = 'fixed'\nborder_value = -1\n"
                     "a = [[0, 1, 0], [1, 2, 1], [0, 1, 0]]\nb = [[0, 0, 0], [0, 4, 0], [0, 0, 0]]\nz = -1"),
        GreyImage{image});
    CHECK(result.settled);
    CHECK(result.output.plane() == to_plane(morphology::filled(image)));
}

TEST_CASE("templates that never settle are found out", "[cnn]") {
    RandomStream random{{5, 0}, 1};
    const GreyImage image{random_levels({8, 3}, 0, 255, random)};
    const std::string text =
        GENERATE("model = 'high-gain'\na = [[0, 0, 0], [0, -1, 0], [0, 0, 0]]\nz = 0.5",
                 "model = 'discrete'\nborder = 'periodic'\na = [[0, 0, 0], [1, 0, 0], [0, 0, 0]]",
                 "model = 'high-gain'\nrepeat = true\nb = [[0, 0, 0], [0, -1, 0], [0, 0, 0]]\nz = 0.5",
                 "border = 'fixed'\na = [[0, 0, 0], [2, 1.5, -2], [0, 0, 0]]");
    CHECK_FALSE(ideally(program_from(text), image).settled);
}

TEST_CASE("the ideal shift and averages are exact", "[cnn]") {
    RandomStream random{{6, 0}, 1};
    const Plane plane = random_levels({11, 9}, 0, 255, random);
    const GreyImage shifted = ideally(shipped_program("shift"), GreyImage{plane}).output;
    for (int x = 0; x < 11; ++x) CHECK(shifted.codes[22 + x] == plane.row(2)[std::max(x - 1, 0)]);
    double window = 0;
    for (int y = 0; y < 9; ++y) {
        for (int x = 1; x <= 9; ++x) window += plane.row(y)[x];
    }
    const GreyImage first = ideally(shipped_program("average"), GreyImage{plane}).output;
    CHECK_THAT(ideally(shipped_program("average-3"), first).output.codes[44 + 5],
               WithinRel(window / 81, 1e-9));
}

TEST_CASE("a bad template file is refused at its place", "[cnn]") {
    const std::string b = "b = [[0, 0, 0], [0, 1, 0], [0, 0, 0]]\n";
    CHECK(program_from("\xEF\xBB\xBFz = '-1/2'\r\na = 0\r\n" + b).steps[0].z == -0.5);
    CHECK_THAT(template_refusal(b + "bordr = 'fixed'"), Says("mine.toml:2") && Says("\"border\""));
    CHECK_THAT(template_refusal("b = [[0, 0, 0],\n[1, 1],\n[0, 0, 0]]"),
               Says("mine.toml:2") && Says("row 2"));
    CHECK_THAT(template_refusal("b = [0, 0, 0, 0, 1, 0, 0, 0, 0]"), Says("three rows"));
    CHECK_THAT(template_refusal("b = [[0, 0, 0], [0, '1/0', 0], [0, 0, 0]]"), Says("magnitude"));
    CHECK_THAT(template_refusal("b = [[0, 0, 0], [0, 'one', 0], [0, 0, 0]]"), Says("neither a number"));
    CHECK_THAT(template_refusal("B = [[0, 0, 0], [0, 1, 0], [0, 0, 0]]"), Says("\"b\""));
    CHECK_THAT(template_refusal(""), Says("no weights"));
    CHECK_THAT(template_refusal(b + "model = 'high gain'"), Says("did you mean \"high-gain\""));
    CHECK_THAT(template_refusal(b + "neighbourhood = 2"), Says("1 or 3"));
    CHECK_THAT(template_refusal(b + "border_value = 1"), Says("no effect"));
    CHECK_THAT(template_refusal(b + "repeat = true"), Says("high-gain"));
    CHECK_THAT(template_refusal(b + "mirrors = 'shift'"), Says("off the centre"));
    CHECK_THAT(template_refusal("steps = ['frist']\n[first]\n" + b), Says("did you mean \"first\""));
    CHECK_THROWS_WITH(find_program("hole_filler"), Says("did you mean \"hole-filler\""));
}

}  // namespace anamo::test
