#include "study/verify/verify.hpp"

#include <cstdlib>

#include "array/state.hpp"
#include "core/files.hpp"
#include "study/export/netlists.hpp"
#include "study/plan/study.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;

namespace {
Datapath datapath_of(const std::string& study) {
    const MotionPoint point = read_single_point(Settings::from_text(study));
    if (!point.analog) throw std::runtime_error("not an analog study");
    return dc_datapath(*point.analog);
}

std::vector<Clip> checked_clips() {
    ClipSource source;
    source.file = test::cockatoo();
    source.frames = 3;
    source.scale = FrameSize{176, 96};
    return {Clip{source}};
}

Verification check(const Datapath& path, const VerifyOptions& options) {
    RunObserver quiet;
    return verify(path, checked_clips(), 1, options, quiet);
}

/// It reaches one pixel, so that a block is small.
AnalogArray near_array(const std::string& more) {
    const MotionPoint point =
        read_single_point(Settings::from_text("search.criterion = 'sad'\nsearch.range = 1\n" + more));
    if (!point.analog) throw std::runtime_error("not an analog study");
    return point.analog->characterize(Frequency{30});
}

Verification clocked_check(const Datapath& path, int candidates = 2) {
    RunObserver quiet;
    return verify_transient(path, Frequency{30}, checked_clips(), 1,
                            {.pairs = 1, .candidates = candidates, .tolerance = 0.25}, quiet);
}

/// Real hops and memories, but a tenth of the time of a whole circuit.
constexpr const char* kSmall =
    "search.criterion = 'sad'\nsearch.range = 1\narray.trim = true\n"
    "cells.absolute = {circuit = 'ideal', gain_sigma = 0.02}\ncells.average = {circuit = 'ideal', gain_sigma "
    "= 0.02}\n";
}  // namespace

TEST_CASE("The fast array gives the costs of whole blocks in ngspice") {
    const Verification result = check(datapath_of(""), {2, 3});
    CHECK(result.transistors > 2000);
    CHECK(result.cost_error_over_sigma < 0.05);
    CHECK(result.vector_agreement == 1);
}

TEST_CASE("Verification fails when one fitted model is corrupted", "[slow]") {
    Datapath path = datapath_of(kSmall);
    CHECK(check(path, {3, 3}).cost_error_over_sigma < 0.05);
    for (Sensitivity& sensitivity : path[Slot::last_near].front().curve.sensitivities)
        sensitivity.response.add(Polynomial{sensitivity.response}, -2);
    CHECK(check(path, {3, 3}).cost_error_over_sigma > 0.3);
}

TEST_CASE("A kept deck gives the same cost in plain ngspice") {
    const test::ScratchDirectory folder;
    const Datapath path = datapath_of(kSmall);
    const CheckedCandidate winner =
        check(path, {.pairs = 1, .candidates = 2, .keep_decks = folder.path() / ""}).blocks[0].candidates[0];
    const std::string deck = "die0_dx" + std::to_string(winner.route.displacement.x) + "_dy" +
                             std::to_string(winner.route.displacement.y) + ".cir";
    REQUIRE(std::system(("cd '" + folder.path().string() + "' && ngspice -n -b " + deck + " > printed 2>&1")
                            .c_str()) == 0);
    const std::string printed = read_text_file(folder.path() / "printed");
    const std::size_t at = printed.find('=', printed.find("vcost"));
    REQUIRE(at != std::string::npos);
    CHECK_THAT(std::stod(printed.substr(at + 1)),
               WithinRel((path.pedestal() + winner.ngspice_cost * path.lab.signal.lsb()).si, 1e-5));
}

TEST_CASE("A clocked block has the fast array's costs, winner and energy", "[slow]") {
    const AnalogArray array = near_array("array.readout = 'minimum'");
    const Verification result = clocked_check(array.state().circuit);
    CHECK(result.cost_error_over_sigma < 0.25);
    CHECK(result.vector_agreement == 1);
    CHECK_THAT(result.energy_ratio.value_or(0), WithinAbs(1, 0.05));
    CHECK(result.drifts().size() >= 5);
    for (const auto& [phase, drift] : result.drifts()) CHECK(has_settled(drift));
    // Else a memory would keep a trace of what it had leaked to, which no model has.
    CHECK(result.drifts().at("write current") < 1e-3);
}

TEST_CASE("So has a block with every option of the architecture", "[slow]") {
    const std::string options =
        "array = {readout = 'minimum', rows = 16, held_planes = true, skip_below = 1, sample_cost = true, "
        "window = '8x8', hops = 'copiers'}";
    const Verification result = clocked_check(near_array(options).state().circuit, 3);
    CHECK(result.passes(0.25));
    CHECK_THAT(result.energy_ratio.value_or(0), WithinAbs(1, 0.1));
}

TEST_CASE("Outputs that are off while they sample ruin the costs, in the fast array as in ngspice",
          "[slow]") {
    const AnalogArray array = near_array("array.steering = false");
    const Datapath& path = array.state().circuit;
    // The output's gate loses a third of its capacitance when it leaves triode.
    CHECK(nominal_output(path[Slot::current], 128) > 128 + 10);
    const CheckedBlock block = clocked_check(path).blocks.front();
    const CheckedBlock at_dc =
        check(datapath_of("search.criterion = 'sad'\nsearch.range = 1"), {1, 2}).blocks.front();
    CHECK(block.candidates.back().fast_cost > at_dc.candidates.back().fast_cost + 3);
    for (const CheckedCandidate& candidate : block.candidates)
        CHECK_THAT(candidate.fast_cost, WithinRel(candidate.ngspice_cost, 0.1));
}

TEST_CASE("The exported test bench gives the nominal costs in plain ngspice", "[slow]") {
    const AnalogArray array = near_array("array.readout = 'minimum'");
    const Datapath& path = array.state().circuit;
    CheckedBlock block = choose_blocks(checked_clips(), 1, 1, 8).front();
    block.die.reset();
    choose_candidates(path, block, 2);
    const test::ScratchDirectory folder;
    for (const NetlistFile& file : exported_netlists(path, Frequency{30}, block)) {
        folder.write(file.name, file.text);
        // What is to be laid out has no source, and no mismatch.
        if (file.name != "testbench.cir")
            CHECK_THAT(file.text, !Says("delvto") && !Says("\nv") && !Says("\nb"));
    }
    REQUIRE(std::system(("cd '" + folder.path().string() + "' && ngspice -n -b testbench.cir > printed 2>&1")
                            .c_str()) == 0);
    const std::string printed = read_text_file(folder.path() / "printed");
    int number = 0;
    for (const CheckedCandidate* candidate : block.in_turn()) {
        const std::size_t at = printed.find('=', printed.find("\ncost" + std::to_string(number++)));
        REQUIRE(at != std::string::npos);
        CHECK_THAT(Current{std::stod(printed.substr(at + 1))} / path.lab.signal.lsb(),
                   WithinAbs(candidate->fast_cost, 0.2));
    }
}
