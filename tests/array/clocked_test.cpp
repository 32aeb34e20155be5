// The clocked pixel: its schematic, its phases and what they cost. tests/study sets whole blocks against it.
#include <fmt/core.h>

#include <cmath>

#include "array/model/characterize.hpp"
#include "array/pixel/schematic.hpp"
#include "array/pixel/timing.hpp"
#include "cells/draws.hpp"
#include "designs.hpp"
#include "spice/bench/hold.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {
/// Every pixel is 5 uA.
std::vector<Frame> grey_frames() {
    std::vector<Frame> frames(2, Frame{{32, 16}});
    for (Frame& frame : frames) frame.luma = Plane{{32, 16}, 102};
    return frames;
}

/// A pair of memories from the text of the N one's transistors, with {0} for its model and {1} for its rail,
/// and {2} and {3} for the clocks that turn its switches on and off while it tracks.
std::string memory_pair(const ScratchDirectory& folder, const std::string& body) {
    const auto one = [&](const char* name, auto... words) {
        return fmt::format(".subckt {} in out ck ckb vdd vss ch=100f\n{}.ends\n", name,
                           fmt::format(fmt::runtime(body), words...));
    };
    const std::string text =
        one("memory_n", "nch", "vss", "ck", "ckb") + one("memory_p", "pch", "vdd", "ckb", "ck");
    return "cells.memory.circuit=" + folder.write("memory.sp", text).string();
}

FlatCell mirror_of(const std::string& body) {
    const ScratchDirectory folder;
    const std::string file =
        folder.write("mirror.sp", ".subckt mine in out vss\n" + body + "\n.ends\n").string();
    return *design_of({"cells.mirror.n.circuit=" + file})
                .state()
                .circuit[Slot::n_far]
                .front()
                .bench.part.cell;
}

Time duration_of(const AnalogArray& array, const std::string& phase) {
    const auto row = std::ranges::find(array.facts().timing, phase, &PhaseTime::phase);
    REQUIRE(row != array.facts().timing.end());
    return row->duration;
}
}  // namespace

TEST_CASE("Power is the supply times each branch's current and time") {
    const Footage grey{grey_frames()};
    const PowerBudget budget = budget_of(array_of({"array.clock=1MHz"}), grey);
    // Of 560 hops, 224 are last ones, which stay on for the match's three periods. Each hop's output is
    // steered while it samples, and so are those of the three memories.
    const double branch_period = 512 * 2.5 * 5e-6 * 1e-6 * 30;
    CHECK_THAT(line_of(budget, "shifts").si, WithinRel(branch_period * (336 + 224 * 3), 0.03));
    CHECK_THAT(line_of(budget, "steering").si, WithinRel(branch_period * (560 + 3), 0.03));
    CHECK_THAT(line_of(budget, "memories").si, WithinRel(branch_period * (224 + 3 + 3), 0.03));
    // With nothing to square, the squarer gives twice its 2.5 uA bias.
    CHECK_THAT(line_of(budget, "squarer").si, WithinRel(branch_period * 225 * 3, 0.03));
    // Its reference is eight times as large, and is never off.
    CHECK_THAT(line_of(budget, "bias").si, WithinRel(2.5 * 8 * 2.5e-6, 0.01));
    CHECK_THAT(budget.max_frame_rate.value_or(Frequency{}).si, WithinRel(1e6 / (2 + 560 + 225 * 3), 0.001));
    CHECK_FALSE(array_of({"cells.ideal=true"}).facts().cell_area);
}

TEST_CASE("Without gating, every output stays on for the whole frame") {
    const Footage grey{grey_frames()};
    const AnalogArray array = array_of({"search.criterion=sad", "search.range=1", "array.gating=false"});
    // Of the four outputs, the current memory's takes what the reference's P memory and the hop give the
    // rail.
    CHECK_THAT(line_of(budget_of(array, grey), "standby").si, WithinRel(512 * 2.5 * 3 * 5e-6, 0.05));
    CHECK_THROWS_WITH(design_of({"array.gating=false", "array.steering=false"}),
                      Says("needs the dummy load"));
}

TEST_CASE("The pedestal does not feed a resting squarer", "[slow]") {
    const Footage grey{grey_frames()};
    // This one conducts 50 nA whenever it has a supply.
    const AnalogArray array = array_of({"search.range=1", "cells.squarer.circuit=quadratic-2"});
    CHECK(line_of(budget_of(array, grey), "leakage").si < 512 * 2.5 * 1e-9);
}

TEST_CASE("A cost reaches its readout whole, whether it is sunk or sourced", "[slow]") {
    const Assignments design{"search.range=1", GENERATE("search.criterion=sad", "search.criterion=ssd"),
                             "array.readout=minimum",
                             GENERATE("array.sample_cost=false", "array.sample_cost=true")};
    CAPTURE(design);
    Datapath path = array_of(design).state().circuit;
    // The closed forms. The squarer gives I^2 / (8 i0), and its i0 is a quarter of full scale.
    const double wanted = path.settings.search.criterion == Criterion::sad ? 32 : 32.0 * 32 / (2 * 255);
    CHECK_THAT(path.uniform_cost(32), WithinRel(wanted, 0.15));
    CHECK(check_clocked_gains(path).empty());

    path.match[0][1].curve.nominal.add(path.match[0][1].model.curve.nominal, -0.5);
    CHECK_THAT(check_clocked_gains(path).at(0), Says("among the pixel's switches, the match has"));
}

TEST_CASE("Each line that a phase raises works a switch, and each switch has a phase") {
    const Assignments design =
        GENERATE(Assignments{}, Assignments{"array.version=1"}, Assignments{"array.neighbourhood=1"},
                 Assignments{"cells.memory.circuit=s2i"}, Assignments{"cells.mirror.circuit=cascode"});
    CAPTURE(design);
    const Datapath path = design_of(design).state().circuit;
    std::set<std::string> raised;
    for (const Route& route : path.routes) {
        for (const Phase& phase : ShortSearch{path, {route}, Time{1}}.phases) {
            raised.insert(phase.at_sender.begin(), phase.at_sender.end());
            raised.insert(phase.at_receiver.begin(), phase.at_receiver.end());
        }
    }
    std::set<std::string> wired{signals::kFill, signals::kWriteCurrent, signals::kWriteReference};
    for (const auto& [node, line] : SchematicBuilder{path, "tt"}.pixel().lines) wired.insert(line.signal);
    CHECK(raised == wired);

    // All averages work at once, so no two of them have one input.
    std::set<std::string> inputs;
    for (const Chain* chain : {&path.match[0], &path.groups[4]}) {
        for (const Stage& stage : *chain) CHECK(inputs.insert(stage.input_instance).second);
    }
}

TEST_CASE("A mirror is cut between its input and its output") {
    const std::string pair = "m1 in in vss vss nch w=4u l=2u\nm2 out in vss vss nch w=4u l=2u\n";
    const MirrorSides loaded =
        sides_of(mirror_of(pair + "cin in vss 1p\ncout out vss 1p\ncboth in out 1p\nrin in vss 1meg"));
    CHECK(loaded.input_devices == std::set<std::string>{"cin", "m1", "rin"});
    CHECK(loaded.gates == std::set<std::string>{"in"});
    CHECK(loaded.shareable);
    const FlatCell wilson = mirror_of(
        "m1 in a vss vss nch w=4u l=2u\nm2 a a vss vss nch w=4u l=2u\nm3 out in a vss nch w=4u l=2u");
    CHECK_FALSE(sides_of(wilson).shareable);
}

TEST_CASE("A hold's capacitor costs area, time and power") {
    const ScratchDirectory folder;
    const std::string circuit =
        memory_pair(folder,
                    "m1 in in {1} {1} {0} w=3u l=3u\nm2 out g {1} {1} {0} w=3u l=3u\n"
                    "ms in {2} g {1} {0} w=0.4u l=0.4u\nc1 g {1} {{ch}}\n* anamo: switch ms\n");
    const auto with = [&](const char* value) {
        return array_of(
            {circuit, "search.criterion=sad", "search.range=1", std::string{"cells.memory.ch="} + value});
    };
    const AnalogArray small = with("200fF");
    const AnalogArray large = with("2pF");
    // Three memories and one hop hold, at the process's density.
    const CapacitancePerArea density = small.state().circuit.lab.process.passives.capacitance_per_area;
    CHECK_THAT((large.facts().gate_area.value_or(Area{}) - small.facts().gate_area.value_or(Area{})).si,
               WithinRel(4 * 1.8e-12 / density.si, 0.01));
    CHECK(duration_of(large, "sample mirror.p/shift1") > 4 * duration_of(small, "sample mirror.p/shift1"));
    const Footage grey{grey_frames()};
    CHECK(line_of(budget_of(large, grey), "steering") > 4 * line_of(budget_of(small, grey), "steering"));
}

TEST_CASE("A current copier is a memory, and has a fraction of a mirror's mismatch") {
    const ScratchDirectory folder;
    const std::string circuit = memory_pair(
        folder,
        "m1 d g {1} {1} {0} w=3u l=3u\nmi in {2} d {1} {0} w=2u l=0.4u\nms d {2} g {1} {0} w=0.32u l=0.4u\n"
        "md g {3} g {1} {0} w=0.16u l=0.4u\nmo out {3} d {1} {0} w=2u l=0.4u\nmc {1} g {1} {1} {0} w=5u "
        "l=5u\n"
        "* anamo: switch mi ms md mo\n* anamo: capacitor mc\n");
    const AnalogArray copiers = array_of({circuit, "search.criterion=sad", "search.range=1"});
    const AnalogArray mirrors = array_of({"search.criterion=sad", "search.range=1"});
    for (const Slot slot : {Slot::current, Slot::reference_direct}) {
        const Curve& copier = copiers.state().circuit[slot].front().curve;
        CHECK_THAT(copier.nominal(128), WithinAbs(128, 15));
        CHECK(copier.sigma(128) < 0.25 * mirrors.state().circuit[slot].front().curve.sigma(128));
    }
}

TEST_CASE("The table of leakage gives what ngspice does at a die's own shift") {
    Datapath path = design_of({"process.die_to_die=true", "conditions.temperatures=85C", "search.range=1"})
                        .state()
                        .circuit;
    const Part& part = path[Slot::reference_to_p].front().bench.part;
    const Bench memory{part, {std::nullopt, Voltage{1.5}, 1, {}}, {path.lab.signal.offset, 0, 255}};
    SchematicBuilder builder{path, "tt"};
    const Wait wait{Time{1.0 / 30}, &builder.keeper(part)->cell, &builder.pass()->cell};
    const Leakage table = characterize_leakage(path.lab, memory, wait);
    REQUIRE(table.paths.size() == 1);
    const LeakagePath& leakage = table.paths.front();
    const double sigma = path.lab.process.die_spread.sigma[0];
    path.lab.process.die_spread = {};
    for (const double sigmas : {-2.6, 1.4}) {
        const DieShift shift{sigmas * sigma, 0.05};
        const double change = leakage.change(leakage.shift_of(shift))(200);
        CHECK(std::abs(change) > 0.5);
        CHECK_THAT(table.nominal(200) + change,
                   WithinRel(characterize_leakage(path.lab.shifted(shift), memory, wait).nominal(200), 0.04));
    }
    // The switch's own threshold counts about half as much as all the thresholds, of which the diode's is
    // another.
    const auto of_switch = std::ranges::find(leakage.weights, "ms", &LeakagePath::Weight::device);
    REQUIRE(of_switch != leakage.weights.end());
    CHECK_THAT(of_switch->shift / part.cell->transistors[1].threshold_sigma, WithinAbs(0.5, 0.15));
}

TEST_CASE("A bias circuit's mismatch is drawn once a die") {
    const AnalogArray array = array_of({});
    const std::vector<Sensitivity>& squarer = array.state().circuit.match[0][1].curve.sensitivities;
    const auto shared =
        std::ranges::find_if(squarer, [](const Sensitivity& one) { return is_shared(one.device); });
    REQUIRE(shared != squarer.end());
    const auto draw = [&](std::uint64_t die, int x, int y) {
        return draw_at({1, die}, shared->device, shared->variation, x, y);
    };
    CHECK(draw(0, 0, 0) == draw(0, 37, 11));
    CHECK(draw(0, 0, 0) != draw(1, 0, 0));
}

TEST_CASE("A slow condition that raises the others' power is named") {
    const AnalogArray array = array_of({"search.criterion=sad", "search.range=1"});
    Datapath path = array.state().circuit;
    const std::vector<PhaseTime> own = path.timing;
    CHECK(check_common_timing(path, own).empty());
    std::vector<PhaseTime> slow = own;
    PhaseTime& match = *std::ranges::find(slow, "match, short route", &PhaseTime::phase);
    match = {match.phase, 3 * match.duration, "absolute", "ss 0C 2V"};
    path.timing = common_timing(std::array{own, slow});
    CHECK_THAT(check_common_timing(path, own).at(0),
               Says("phase \"match, short route\", where cells.absolute at ss 0C 2V needs"));
}
