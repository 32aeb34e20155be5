#include "study/verify/verify.hpp"

#include <cstdlib>

#include "core/files.hpp"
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

Verification check(const Datapath& path, const VerifyOptions& options) {
    ClipSource source;
    source.file = test::cockatoo();
    source.frames = 3;
    source.scale = FrameSize{176, 96};
    RunObserver quiet;
    return verify(path, {Clip{source}}, 1, options, quiet);
}

/// Real hops and memories, but a tenth of the time of a whole circuit.
constexpr const char* kSmall =
    "search.criterion = 'sad'\nsearch.range = 1\narray.trim = true\n"
    "cells.absolute = {circuit = 'ideal', gain_sigma = 0.02}\ncells.average = {circuit = 'ideal', gain_sigma "
    "= 0.02}\n";
}  // namespace

TEST_CASE("The fast array gives the costs of whole blocks in ngspice") {
    const Verification result = check(datapath_of(""), {2, 3, {}});
    CHECK(result.transistors > 2000);
    CHECK(result.cost_error_over_sigma < 0.05);
    CHECK(result.vector_agreement == 1);
}

TEST_CASE("Verification fails when one fitted model is corrupted") {
    Datapath path = datapath_of(kSmall);
    CHECK(check(path, {3, 3, {}}).cost_error_over_sigma < 0.05);
    for (Sensitivity& sensitivity : path[Slot::last_near].front().curve.sensitivities)
        sensitivity.response.add(Polynomial{sensitivity.response}, -2);
    CHECK(check(path, {3, 3, {}}).cost_error_over_sigma > 0.3);
}

TEST_CASE("A kept deck gives the same cost in plain ngspice") {
    const test::ScratchDirectory folder;
    const Datapath path = datapath_of(kSmall);
    const CheckedCandidate winner = check(path, {1, 2, folder.path() / ""}).blocks[0].candidates[0];
    const std::string deck = "die0_dx" + std::to_string(winner.displacement.x) + "_dy" +
                             std::to_string(winner.displacement.y) + ".cir";
    REQUIRE(std::system(("cd '" + folder.path().string() + "' && ngspice -n -b " + deck + " > printed 2>&1")
                            .c_str()) == 0);
    const std::string printed = read_text_file(folder.path() / "printed");
    const std::size_t at = printed.find('=', printed.find("vcost"));
    REQUIRE(at != std::string::npos);
    CHECK_THAT(std::stod(printed.substr(at + 1)),
               WithinRel((path.pedestal() + winner.ngspice_cost * path.lab.signal.lsb()).si, 1e-5));
}
