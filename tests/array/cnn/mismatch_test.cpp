#include <cmath>

#include "../designs.hpp"
#include "array/kernel/scalar_twin.hpp"
#include "array/model/characterize.hpp"
#include "cells/draws.hpp"
#include "images.hpp"

namespace anamo::test {
namespace {

double sample_sigma(const std::vector<float>& values) {
    double sum = 0;
    double squares = 0;
    for (const double value : values) {
        sum += value;
        squares += value * value;
    }
    const auto count = static_cast<double>(values.size());
    return std::sqrt((squares - sum * sum / count) / (count - 1));
}

}  // namespace

TEST_CASE("shift and average templates give the motion array's own cost on the same die", "[cnn]") {
    // With real mirrors between ideal memories and rectifiers, the cost against a black frame is the
    // reference, shifted and averaged twice.
    const Assignments mirrors{"cells.ideal=true", "cells.mirror.circuit=simple"};
    Assignments keys = mirrors;
    keys.insert(keys.end(), {"search.criterion=sad", "search.range=3", "array.noise=false"});
    const AnalogArray uniform = array_of(keys);
    keys.emplace_back("array.average=weighted");
    const bool weighted = GENERATE(false, true);
    const AnalogArray array = weighted ? array_of(keys) : uniform;

    std::vector<CnnProgram> programs{shipped_program("shift"), shipped_program("average"),
                                     shipped_program(weighted ? "average-weighted" : "average-3")};
    const Offset displacement = weighted ? Offset{3, -3} : Offset{-1, 0};
    if (weighted)
        programs[0] =
            program_from("neighbourhood = 3\nmirrors = 'shift'\nb = [[0, 0, 1], [0, 0, 0], [0, 0, 0]]");
    // Whichever average the study has, a template gets outputs of its own weights.
    const auto circuit = cnn_circuit(mirrors);
    for (const CnnProgram& program : programs) circuit->borrow(uniform.state().circuit, program);

    const FrameSize size{32, 32};
    RandomStream random{{1, 0}, 2};
    Frame black{size};
    black.luma = Plane{size};
    Frame reference{size};
    reference.luma = random_levels(size, 30, 220, random);
    const DieId die{7, 3};
    CnnChip chip{size, circuit, die};
    GreyImage image{reference.luma};
    for (const CnnProgram& program : programs) image = CnnRunner{program, chip}.run(image, image).output;

    ScalarTwin same{array.state().circuit, die};
    ScalarTwin other{array.state().circuit, DieId{7, 4}};
    double apart = 0;
    for (const Offset corner : {Offset{8, 8}, Offset{16, 8}, Offset{8, 16}, Offset{16, 16}}) {
        const double ours = image.codes[(corner.y + 3) * size.width + corner.x + 3];
        const auto cost = [&](ScalarTwin& twin) {
            return twin.cost({&black, &reference, 1}, corner, route_to(displacement, {3}));
        };
        CHECK_THAT(ours, WithinAbs(cost(same), 1e-3));
        apart = std::max(apart, std::abs(ours - cost(other)));
    }
    CHECK(apart > 0.3);
}

TEST_CASE("a weight is the sending cell's mirror, drawn as any other device", "[cnn]") {
    const bool gradient = GENERATE(false, true);
    Assignments keys;
    if (gradient) keys = {"process.gradient_per_mm.threshold=10mV"};
    const auto circuit = cnn_circuit(keys);
    const FrameSize size{9, 5};
    const DieId die{2, 5};
    CnnChip chip{size, circuit, die};
    const Tap tap{{-1, 1}, -3};
    const Curve curve = circuit->weight({}, CnnSource::a, tap).stages.front();
    REQUIRE(curve.die_terms.empty() != gradient);
    const DiePlane plane{circuit->lab().process.die_spread, die, circuit->pitch(false), size.width,
                         size.height};
    const CellWeights grey = chip.weights({}, CnnSource::a, tap);
    const std::vector<float> switched = chip.switched_weights({}, CnnSource::a, tap);
    for (const Offset receiver : {Offset{0, 4}, Offset{6, 1}}) {
        const Offset sender = receiver + tap.from;
        std::vector<double> draws;
        for (const Sensitivity& one : curve.sensitivities)
            draws.push_back(draw_at(die, one.device, one.variation, sender.x, sender.y));
        const Polynomial drawn = curve.drawn(draws, plane.at(sender.x, sender.y));
        // White is 11 uA, or 280.5 codes.
        CHECK_THAT(switched[receiver.y * size.width + receiver.x],
                   WithinRel(-3 * (drawn(255) + 25.5) / 280.5, 1e-6));
        std::vector<double> signal{100.4};
        grey.send(chip.grid().at(sender.x, sender.y), signal);
        CHECK_THAT(signal[0], WithinRel(-3 * drawn(100.4), 1e-6));
        const std::uint8_t code = 37;
        std::vector<float> sum{0};
        grey.add_sent(chip.grid().at(sender.x, sender.y), &code, sum);
        CHECK_THAT(sum[0], WithinRel(-3 * drawn(37), 1e-5));
    }
}

TEST_CASE("a wide weight spreads as ngspice's mirror of that gain does", "[cnn]") {
    const auto circuit = cnn_circuit({});
    Stage wide = circuit->unit(Polarity::p);
    // The whole output is wide. Through a switch of the usual size, 44 uA would take it out of saturation.
    Lab lab = circuit->lab();
    lab.process.switch_width = 4 * lab.process.switch_width;
    wide.bench.part = Part{wide.bench.part.spec, lab.process, 4};
    characterize_stage(lab, wide, std::nullopt);
    CnnChip chip{{100, 100}, circuit, DieId{1, 0}};
    // 10,000 cells give a sigma to 0.7 %.
    CHECK_THAT(sample_sigma(chip.switched_weights({}, CnnSource::b, {{1, 0}, 4})),
               WithinRel(wide.curve.sigma(255) / 280.5, 0.03));
}

TEST_CASE("a comparison fails as often as the normal law says", "[cnn]") {
    // An erosion of white sums nine weights against a bias of 8.5, each with a gain error of 5 %.
    const FrameSize size{150, 150};
    CnnChip chip{size, cnn_circuit({"cells.ideal=true", "cells.mirror.gain_sigma=0.05"}), DieId{1, 0}};
    const BinaryImage white{size, true};
    const auto wrong = static_cast<double>(
        count_differences(CnnRunner{shipped_program("erosion"), chip}.run(white, {}).output, white));
    const double expected = 150 * 150 * std::erfc(0.5 / (0.05 * std::sqrt(9 + 8.5 * 8.5)) / std::sqrt(2)) / 2;
    CHECK_THAT(wrong, WithinAbs(expected, 4 * std::sqrt(expected)));
}

}  // namespace anamo::test
