#include <fmt/core.h>

#include <cmath>

#include "array/converters/describe.hpp"
#include "array/kernel/scalar_twin.hpp"
#include "array/kernel/scanner.hpp"
#include "array/search/readout.hpp"
#include "designs.hpp"
#include "spice/bench/bench.hpp"
#include "spice/bench/converters.hpp"
#include "support/data.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {

/// Bit k is 2^k units, each with the relative sigma `unit`.
DacModel unit_dac(double unit) {
    DacModel model;
    for (int bit = 0; bit < kConverterBits; ++bit) {
        model.sensitivities.push_back({fmt::format("adc/m{}", bit), Variation::threshold, {}});
        model.sensitivities.back().response[bit] = unit / std::sqrt(1 << bit);
    }
    return model;
}

/// For each block of one frame pair, `check` gets the corner, the costs in codes and their routes.
template <class Check>
void for_each_block(const Datapath& path, std::optional<DieId> die, const Footage& footage,
                    const Check& check) {
    Scanner{path, die, footage.size()}.scan(footage.pairs, [&](const ScannedBlock& block) {
        std::vector<double> costs;
        costs.reserve(block.candidates.routes.size());
        for (std::size_t k = 0; k < block.candidates.routes.size(); ++k)
            costs.push_back(block.cost(k).frame[0]);
        check(block.corner, costs, block.candidates.routes);
    });
}

MotionVector vector_of(const Route* route) {
    return MotionVector::whole_pixels(route->displacement.x, route->displacement.y);
}

/// generic025, or for a [data] case the PDKs.
std::vector<Lab> labs() {
    std::vector<Lab> all;
    for (const std::string name : {"generic025", "gf180mcu", "sky130"}) {
        if (case_uses_data() == (name == "generic025")) continue;
        Settings settings;
        settings.set("process.name=" + name);
        if (case_uses_data()) settings.set("process.root=" + data_path("pdk/" + name).parent_path().string());
        const Process process = read_process(settings);
        all.push_back({process, process.nominal(), {}});
    }
    return all;
}

Part shipped_part(const Lab& lab, CellRole role, Polarity polarity, const std::string& circuit) {
    Settings settings;
    return {read_cell_spec(settings, {"cells.any"}, role, polarity, {circuit}), lab.process};
}

double test_draw(std::uint64_t die, const std::string& device, Variation variation) {
    return draw_at({11, die}, device, variation, 0, 0);
}

void deviate(Simulation& simulation, const FlatCell& cell, std::uint64_t die) {
    for (std::size_t i = 0; i < cell.transistors.size(); ++i) {
        const Transistor& one = cell.transistors[i];
        simulation.set_deviation(simulation.circuit().transistor_index(Bench::kCell, i),
                                 deviation_of(one, test_draw(die, one.name, Variation::threshold),
                                              test_draw(die, one.name, Variation::current_factor)));
    }
}

template <class Model>
auto on_die(const Model& model, std::uint64_t die) {
    std::vector<double> draws;
    draws.reserve(model.sensitivities.size());
    for (const auto& sensitivity : model.sensitivities)
        draws.push_back(test_draw(die, sensitivity.device, sensitivity.variation));
    return model.drawn(draws);
}

}  // namespace

TEST_CASE("Ideal converters are linear and have eight effective bits", "[converters]") {
    CHECK(linearity(DacWeights{}).inl == 0);
    CHECK(linearity(SarConverter{}).dnl == 0);
    // A sine dwells near its peaks, where the quantization error is not quite uniform.
    CHECK(effective_bits(DacWeights{}, 0) == Approx(8).margin(0.03));
    CHECK(effective_bits(SarConverter{}, 0) == Approx(8).margin(0.03));
    // Noise of half a step quadruples the error's power.
    CHECK(effective_bits(SarConverter{}, 0.5) == Approx(7).margin(0.02));
    for (const double input : {-3.0, 0.2, 126.9, 127.1, 253.5, 300.0})
        CHECK(SarConverter{}.convert(input).code == std::clamp(std::ceil(input), 0.0, 255.0));
}

TEST_CASE("A top bit that is off shows in INL and DNL as the closed form says", "[converters]") {
    DacWeights dac;
    dac.bits[7] += 2;
    const double step = 257.0 / 255;
    CHECK(linearity(dac).dnl == Approx(3 / step - 1));
    CHECK(linearity(dac).inl == Approx(130 / step - 128));
    CHECK(linearity(SarConverter{dac}).dnl == Approx(3 / (256.0 / 254) - 1));
    // One that is too small makes the D/A fall, and the A/D miss codes.
    dac.bits[7] = 125;
    CHECK(linearity(dac).dnl > 2.9);
    CHECK(linearity(SarConverter{dac}).dnl == Approx(1));
}

TEST_CASE("A binary-weighted D/A's mid-scale errors follow from its unit's sigma", "[converters]") {
    constexpr double unit = 0.02;
    constexpr int count = 4000;
    double dnl = 0;
    double inl = 0;
    for (const DacWeights& dac : input_dacs(unit_dac(unit), DieId{1, 0}, 0, count)) {
        dnl += std::pow(dac(128) - dac(127) - 1, 2) / count;
        inl += std::pow(dac(128) - dac(255) * 128 / 255, 2) / count;
    }
    const double tolerance = 4 / std::sqrt(2 * count);
    CHECK(std::sqrt(dnl) == Approx(unit * std::sqrt(255)).epsilon(tolerance));
    CHECK(std::sqrt(inl) == Approx(unit * std::sqrt(128.0 * 127 / 255)).epsilon(tolerance));
}

TEST_CASE_ALSO_ON_DATA("The D/A's model gives ngspice's output at every code of a drawn converter",
                       "[converters]") {
    for (const Lab& lab : labs()) {
        for (const auto& [polarity, step] : {std::pair{Polarity::p, 39e-9}, {Polarity::n, 4e-9}}) {
            CAPTURE(lab.process.name, step);
            const DacBench bench{shipped_part(lab, CellRole::dac, polarity, "binary"), Current{step},
                                 lab.condition.supply / 2};
            const DacModel model = characterize_dac(lab, bench, {});
            CHECK(model.noise_variance(128) == 0);
            CHECK(model.nominal(255) == Approx(255).epsilon(0.05));
            CHECK(linearity(model.nominal).dnl < 0.5);

            std::string bits = "vu u 0 0\n";
            for (int bit = 0; bit < kConverterBits; ++bit) {
                bits += fmt::format(
                    "bd{0} d{0} 0 v={1}*(floor((v(u)*255+0.5)/{2})-2*floor((v(u)*255+0.5)/{3}))\n", bit,
                    lab.condition.supply.si, 1 << bit, 2 << bit);
            }
            Simulation simulation{bench.circuit(lab, bits)};
            deviate(simulation, *bench.part.cell, 1);
            const std::vector<double> outputs =
                simulation.sweep({"vu", 0, 1, 256}, {Bench::output()}).values[0];
            const DacWeights drawn = on_die(model, 1);
            double error = 0;
            double mismatch = 0;
            for (int code = 0; code <= kTopCode; ++code) {
                error = std::hypot(error, outputs[code] / step - drawn(code));
                mismatch = std::hypot(mismatch, outputs[code] / step - model.nominal(code));
            }
            CHECK(error < 0.05 * mismatch);
        }
    }
}

TEST_CASE_ALSO_ON_DATA("A drawn comparator trips in ngspice where its model says", "[converters]") {
    for (const Lab& lab : labs()) {
        CAPTURE(lab.process.name);
        const ComparatorBench bench{shipped_part(lab, CellRole::comparator, Polarity::n, "inverter"),
                                    Capacitance{200e-15}, Current{1e-6}, Current{4e-9}};
        const ComparatorModel model = characterize_comparator(lab, bench);
        Simulation simulation{bench.circuit(lab, "0")};
        for (const std::uint64_t die : {1, 2, 3}) {
            deviate(simulation, *bench.part.cell, die);
            for (const double side : {-1, 1}) {
                simulation.set_source("iin", (on_die(model, die) + 0.1 * side * model.mismatch_sigma).si);
                const double out = simulation.operating_point({Probe::voltage("out")})[0];
                CHECK(side * (out - lab.condition.supply.si / 2) > 0);
            }
        }
    }
}

TEST_CASE("An ideal A/D picks what quantized costs pick, and an ideal minimum the least", "[converters]") {
    const Footage footage{real_frames({64, 48}, 2)};
    int changed = 0;
    for (const char* block : {"search.block=8", "search.block=16"}) {
        const Assignments common{"cells.ideal=true", "search.criterion=sad", block};
        const auto with = [&](Assignments more) {
            more.insert(more.end(), common.begin(), common.end());
            return array_of(more);
        };
        const AnalogArray array = with({"array.readout=adc", "array.readout_range=23.456uA"});
        CHECK(array.facts().has_full_rung);
        const MotionField field = footage.search(array, Realism::full)[0];
        const MotionField exact = footage.search(array, Realism::mismatch)[0];
        const MotionField minimum = footage.search(with({"array.readout=minimum"}), Realism::full)[0];
        for_each_block(
            array.state().circuit, {}, footage, [&](Offset corner, auto costs, const auto& routes) {
                for (double& cost : costs) cost = std::min(std::floor(cost / 2.3456), 254.0);
                const auto first_least = std::min_element(costs.begin(), costs.end()) - costs.begin();
                CHECK(vector_at(field, corner) == vector_of(routes[first_least]));
                CHECK(vector_at(minimum, corner) == vector_at(exact, corner));
                changed += vector_at(field, corner) != vector_at(exact, corner) ? 1 : 0;
            });
    }
    CHECK(changed > 0);
}

TEST_CASE("Pixels pass their own cell's D/A in the kernel as in its twin", "[converters]") {
    const Footage footage{real_frames({48, 32}, 2)};
    for (const char* use : {"array.input=dac", "search.reference=reconstructed"}) {
        const AnalogArray array = array_of(
            {"cells.ideal=true", "cells.dac.circuit=binary", "search.criterion=sad", "search.range=2", use});
        const Datapath& path = array.state().circuit;
        const DieId die{1, 4};
        ScalarTwin twin{path, die};
        ScalarTwin exact{array.state().ideal, {}};
        double moved = 0;
        for_each_block(path, die, footage, [&](Offset corner, const auto& costs, const auto& routes) {
            for (std::size_t k = 0; k < costs.size(); k += 4) {
                REQUIRE(costs[k] == Approx(twin.cost(footage.pairs[0], corner, *routes[k])).margin(1e-3));
                moved =
                    std::max(moved, std::abs(costs[k] - exact.cost(footage.pairs[0], corner, *routes[k])));
            }
        });
        CHECK(moved > 0.1);
    }
}

TEST_CASE("An ideal A/D adds a step over the root of twelve to a cost's error", "[converters]") {
    const AnalogArray array = array_of({"cells.ideal=true", "search.criterion=sad", "search.range=1",
                                        "array.readout=adc", "array.readout_range=1uA"});
    const CostErrors errors = cost_errors(array.state().circuit, 1, 300);
    CHECK(errors.array.si < 1e-15);
    CHECK(errors.converters.si == Approx(1e-6 / 255 / std::sqrt(12)).epsilon(0.1));
}

TEST_CASE("Converters cost time, power and area", "[converters]") {
    const Footage footage{real_frames({48, 32}, 2)};
    const AnalogArray bare = array_of({"array.readout=ideal"});
    const AnalogArray real = array_of({"array.readout=adc"});
    const auto line = [&](const AnalogArray& array, const char* name) {
        return line_of(budget_of(array, footage), name);
    };
    const Datapath& path = real.state().circuit;
    const ReadoutModel readout = path.converters.readout.value_or(ReadoutModel{});
    CHECK(line(bare, "readout") == Power{});
    // The A/D's reference, of 128 steps, is never off.
    CHECK(line(real, "standby").si == Approx(24 * 2.5 * 128 * readout.step().si).epsilon(0.1));
    CHECK(line(real, "readout") > Power{});
    const auto matching = [](const AnalogArray& array) {
        Time sum;
        for (const PhaseTime& row : array.facts().timing) {
            if (row.phase.starts_with("match") || row.phase == "convert one bit")
                sum += row.runs * row.duration;
        }
        return sum;
    };
    CHECK(line(real, "squarer") / line(bare, "squarer") == Approx(matching(real) / matching(bare)));
    CHECK(matching(real) > 225 * readout.time);
    CHECK(real.facts().gate_area > bare.facts().gate_area);
    CHECK(real.facts().transistors.size() == bare.facts().transistors.size() + 41 + 11 + 8);
    CHECK(real.facts().model_hash != bare.facts().model_hash);

    // The margin rests on this sigma: compare it with dies that see flat frames.
    const Footage flat{random_frames({96, 96}, 2, 1)};
    double squares = 0;
    for_each_block(path, DieId{1, 0}, flat,
                   [&](Offset, const auto& costs, const auto&) { squares += costs[0] * costs[0] / 144; });
    CHECK(std::sqrt(squares) == Approx(pedestal_sigma(path) / path.lab.signal.lsb()).epsilon(0.25));
}
