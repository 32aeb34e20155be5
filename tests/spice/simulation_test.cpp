#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>
#include <fstream>

#include <array>
#include <cmath>
#include <csignal>
#include <future>

#include "circuits.hpp"
#include "spice/worker/regions.hpp"
#include "spice/worker/worker.hpp"
#include "support/catch.hpp"
#include "support/data.hpp"
#include "support/support.hpp"

using namespace anamo;
using namespace anamo::test;
namespace fs = std::filesystem;

namespace {

const std::string one_volt = "i1 0 a 1m\nr1 a 0 1k";

Circuit bare(const std::string& lines) {
    Circuit circuit{generic_process(), generic_process().nominal()};
    circuit.add_lines(lines);
    return circuit;
}

double voltage_at_a(const std::string& lines) {
    return Simulation{bare(lines)}.operating_point({Probe::voltage("a")})[0];
}

Circuit mirror_bench(const Process& process, const std::string& lines = "iin 0 in 6u\nvout vdd out 1.2") {
    return circuit_around(flatten(spec_of(CellRole::mirror, Polarity::n, "simple"), process), process, lines);
}

protocol::Request request_for(std::string netlist, std::vector<std::string> commands) {
    return {10, std::move(netlist), std::move(commands), {"a"}, -10, 10};
}

}  // namespace

TEST_CASE("a refused circuit never gives the previous one's data, and harms no later one", "[spice]") {
    const std::string broken = GENERATE("i1 0 a 2m\nx1 a 0 nosuch", "i1 0 a 2m\nr1 a 0 {nosuch}",
                                        "i1 0 a 2m\nr1 a 0 1k\nd1 a 0 nosuch");
    CHECK_THAT(voltage_at_a(one_volt), WithinRel(1.0, 1e-9));
    CHECK_THROWS_WITH(voltage_at_a(broken), Says("ngspice: ") && Says("nosuch"));
    CHECK_THAT(voltage_at_a("i1 0 a 2m\nr1 a 0 1k"), WithinRel(2.0, 1e-9));
}

TEST_CASE("a name that the circuit lacks is a failure, after which it still runs", "[spice]") {
    Simulation simulation{bare(one_volt)};
    CHECK_THROWS_WITH(simulation.operating_point({Probe::voltage("b")}), Says("there is no b"));
    CHECK_THROWS_WITH(simulation.operating_point({Probe::voltage("a; quit")}), Says("cannot be the name"));
    CHECK_THROWS_WITH(simulation.set_source("i2", 1), Says("no independent source i2"));
    CHECK_THROWS_WITH(bare(".control\nquit\n.endc"), Says("cannot hold"));
    simulation.set_source("i1", 0.5e-3);
    CHECK_THAT(simulation.operating_point({Probe::voltage("a")})[0], WithinRel(0.5, 1e-9));
}

TEST_CASE("a harmless warning is kept as a note beside the result", "[spice]") {
    Simulation simulation{bare("v1 a 0 1\nc1 a b 1p\nc2 b 0 1p")};
    CHECK_THAT(simulation.operating_point({Probe::voltage("b")})[0], WithinAbs(0.5, 1e-3));
    REQUIRE(!simulation.notes().empty());
    CHECK_THAT(simulation.notes()[0], Says("singular matrix"));
}

TEST_CASE("unfinished analyses and false solutions are failures", "[spice]") {
    SECTION("a transient that stops early") {
        Simulation simulation{bare("v1 a 0 pwl(0 0 1u 1)\nb1 b 0 v=sqrt(0.5-v(a))\nr1 b 0 1k")};
        CHECK_THROWS_WITH(simulation.transient({Time{1e-6}, Time{1e-8}}, {Probe::voltage("b")}),
                          Says("stopped early") && Says("ngspice: "));
    }
    SECTION("one that does not end") {
        Simulation simulation{bare("v1 a 0 sin(1 1 1g)\nr1 a 0 1k"), {Time{0.1}}};
        CHECK_THROWS_WITH(simulation.transient({Time{1e-3}, Time{1e-10}}, {}), Says("time limit"));
        CHECK_THAT(simulation.operating_point({Probe::voltage("a")})[0], WithinRel(1.0, 1e-9));
    }
    SECTION("one that hangs without using the processor") {
        Simulation simulation{bare(one_volt), {Time{1}}};
        simulation.operating_point({});
        const auto signal_workers = [](int signal) {
            std::ifstream children{"/proc/thread-self/children"};
            for (pid_t child = 0; children >> child;) kill(child, signal);
        };
        signal_workers(SIGSTOP);
        CHECK_THROWS_WITH(simulation.operating_point({}), Says("ngspice hung"));
        signal_workers(SIGCONT);
        CHECK_THAT(simulation.operating_point({Probe::voltage("a")})[0], WithinRel(1.0, 1e-9));
    }
    SECTION("no solution") {
        CHECK_THROWS_WITH(voltage_at_a("v1 a 0 1\nv2 a 0 2"),
                          Says("no operating point") && Says("ngspice: "));
    }
    SECTION("a node that is not probed leaves the rails within a sweep") {
        Circuit circuit = bare(one_volt + "\ne1 b 0 a 0 2");
        const DcSweep sweep{"i1", 0, 2e-3, 5};
        CHECK_THROWS_WITH(Simulation{circuit}.sweep(sweep, {Probe::voltage("a")}),
                          Says("node b reaches 4 V"));
        circuit.allow_beyond_rails("b");
        CHECK_THAT(Simulation{circuit}.sweep(sweep, {Probe::voltage("b")}).values[0][4],
                   WithinRel(4.0, 1e-9));
    }
}

TEST_CASE("a P cascode on an ideal source finds its true operating point at every code", "[spice]") {
    const Process process = generic_process();
    Simulation simulation{circuit_around(flatten(spec_of(CellRole::mirror, Polarity::p, "cascode"), process),
                                         process, "iin in 0 1u\nvout out 0 1.0")};
    for (int code = 0; code < 256; ++code) {
        const double current = 1e-6 + code * 10e-6 / 255;
        simulation.set_source("iin", current);
        REQUIRE_THAT(simulation.operating_point({Probe::current("vout")})[0], WithinRel(current, 0.005));
    }
}

TEST_CASE("sweeps, transients and noise follow closed forms", "[spice]") {
    SECTION("sweep") {
        Simulation simulation{bare(one_volt)};
        const Traces traces = simulation.sweep({"i1", 1e-6, -1e-6, 7}, {Probe::voltage("a")});
        REQUIRE(traces.axis.size() == 7);
        for (int i = 0; i < 7; ++i) CHECK_THAT(traces.values[0][i], WithinAbs(1e-3 * (1 - i / 3.0), 1e-12));
        CHECK_THAT(traces.axis[6], WithinRel(-1e-6, 1e-9));
        CHECK_THAT(simulation.operating_point({Probe::voltage("a")})[0], WithinRel(1.0, 1e-9));
    }
    SECTION("transient") {
        const Traces traces = Simulation{bare("v1 b 0 pwl(0 0 1p 1)\nr1 b a 1k\nc1 a 0 1n")}.transient(
            {Time{2e-6}, Time{1e-8}}, {Probe::voltage("a")});
        CHECK_THAT(traces.axis.back(), WithinRel(2e-6, 1e-9));
        CHECK_THAT(traces.values[0].back(), WithinRel(1 - std::exp(-2.0), 1e-4));
    }
    SECTION("thermal noise at 400 K") {
        Circuit circuit{generic_process(), {"tt", Temperature{400}, Voltage{2.5}}};
        circuit.add_lines(one_volt + "\nv2 b 0 0\nr2 b 0 2k");
        Simulation simulation{circuit};
        const double four_kt = 4 * 1.380649e-23 * 400;
        const Traces volts = simulation.noise({Probe::voltage("a"), Frequency{1e3}, Frequency{1e6}, 2});
        REQUIRE(volts.axis.size() == 7);
        CHECK_THAT(volts.axis[6], WithinRel(1e6, 1e-6));
        CHECK_THAT(volts.values[0][3], WithinRel(four_kt * 1e3, 1e-4));
        const Traces amperes = simulation.noise({Probe::current("v2"), Frequency{1e3}, Frequency{1e6}, 2});
        CHECK_THAT(amperes.values[0][3], WithinRel(four_kt / 2e3, 1e-4));
    }
}

TEST_CASE_ALSO_ON_DATA("each mismatch term alone moves a mirror by the predicted amount", "[spice]") {
    for (const Process& process : available_processes()) {
        INFO(process.name);
        Simulation simulation{mirror_bench(process)};
        const std::size_t output = simulation.circuit().transistor_index("cell", 1);
        const std::vector<Probe> probes{Probe::current("vout"), Probe::device(output, DeviceQuantity::gm),
                                        Probe::device(output, DeviceQuantity::id)};
        const std::vector<double> nominal = simulation.operating_point(probes);
        CHECK_THAT(nominal[2], WithinRel(nominal[0], 1e-4));
        simulation.set_deviation(output, {Voltage{1e-3}, 0});
        CHECK_THAT(simulation.operating_point(probes)[0] - nominal[0], WithinRel(-nominal[1] * 1e-3, 0.05));
        simulation.set_deviation(output, {Voltage{}, 0.01});
        CHECK_THAT(simulation.operating_point(probes)[0] / nominal[0] - 1, WithinRel(0.01, 0.05));
        simulation.clear_deviations();
        CHECK_THAT(simulation.operating_point(probes)[0], WithinRel(nominal[0], 1e-9));
    }
}

TEST_CASE("a starting point carries over to another circuit, and leaves its result alone", "[spice]") {
    const Process process = generic_process();
    const StartingPoint start = Simulation{mirror_bench(process)}.starting_point();
    Circuit circuit = mirror_bench(process, "iin 0 in 2u\nvout vdd out 1\ni2 0 in2 9u");
    circuit.add("second", flatten(spec_of(CellRole::mirror, Polarity::n, "simple"), process),
                {{"in", "in2"}, {"out", "out"}});
    Simulation simulation{circuit};
    const double cold = simulation.operating_point({Probe::current("vout")})[0];
    simulation.start_from(start);
    CHECK_THAT(simulation.operating_point({Probe::current("vout")})[0], WithinRel(cold, 1e-6));
    CHECK_THAT(simulation.deck({}), Says("ic=0.7"));
}

TEST_CASE_ALSO_ON_DATA("a deck gives the worker's results in plain ngspice", "[spice]") {
    for (const Process& process : available_processes()) {
        INFO(process.name);
        Simulation simulation{mirror_bench(process)};
        simulation.set_deviation(0, {Voltage{-4e-3}, 0.02});
        simulation.set_source("iin", 3e-6);
        const std::vector<Probe> probes{Probe::current("vout"), Probe::voltage("cell.d"),
                                        Probe::device(1, DeviceQuantity::gm)};
        CHECK_THAT(plain_ngspice(simulation.deck(probes)),
                   Catch::Matchers::Approx(simulation.operating_point(probes)).epsilon(1e-6));
        const DcSweep sweep{"iin", 1e-6, 11e-6, 4};
        CHECK_THAT(plain_ngspice(simulation.deck(sweep, {probes[2]})),
                   Catch::Matchers::Approx(simulation.sweep(sweep, {probes[2]}).values[0]).epsilon(1e-6));
    }
}

TEST_CASE("results depend on neither the thread nor the worker", "[spice]") {
    const Circuit circuit = mirror_bench(generic_process());
    const auto run = [&] {
        Simulation simulation{circuit};
        std::vector<double> currents;
        for (int i = 0; i < 20; ++i) {
            simulation.set_deviation(1, {Voltage{i * 1.5e-4}, i * 1e-3});
            currents.push_back(simulation.operating_point({Probe::current("vout")})[0]);
        }
        return currents;
    };
    const std::vector<double> alone = run();
    std::vector<std::future<std::vector<double>>> others(4);
    for (auto& other : others) other = std::async(std::launch::async, run);
    for (auto& other : others) CHECK(other.get() == alone);
}

TEST_CASE("a worker keeps to one thread, and is replaced in time", "[spice]") {
    Worker worker;
    protocol::Request transistors = request_for(mirror_bench(generic_process()).netlist() + ".end\n", {"op"});
    worker.run(transistors);
    const fs::directory_iterator threads{fmt::format("/proc/{}/task", worker.process_id())};
    CHECK(std::distance(begin(threads), end(threads)) == 1);

    protocol::Request idle = request_for("", {});
    int requests = 0;
    for (; requests < 10'000 && !worker.worn_out(); ++requests) worker.run(idle);
    CHECK(requests < 10'000);
}

TEST_CASE("a simulation keeps its settings when its worker is replaced", "[spice]") {
    Simulation simulation{bare(one_volt)};
    simulation.set_source("i1", 2e-3);
    int right = 0;
    for (int i = 0; i < 5100; ++i)
        right += std::abs(simulation.operating_point({Probe::voltage("a")})[0] - 2) < 1e-9;
    CHECK(right == 5100);
}

TEST_CASE("a worker reads no .spiceinit", "[spice]") {
    const ScratchDirectory scratch;
    scratch.write(".spiceinit", "set from_init=yes\n");
    const fs::path before = fs::current_path();
    fs::current_path(scratch.path());
    Worker worker;
    fs::current_path(before);
    protocol::Request request = request_for("", {"echo init $?from_init"});
    CHECK(worker.run(request).output == std::vector<std::string>{"init 0"});
    CHECK_THAT(ngspice_version(), Catch::Matchers::Matches("ngspice-[0-9]+.*"));
}

TEST_CASE("a busy worker dies with its parent", "[spice]") {
    // The orphan becomes our child, so we can see how it ends.
    REQUIRE(prctl(PR_SET_CHILD_SUBREAPER, 1) == 0);
    std::array<int, 2> channel{};
    REQUIRE(pipe(channel.data()) == 0);
    const pid_t parent = fork();
    if (parent == 0) {
        Worker worker;
        protocol::Request load = request_for("*\nv1 a 0 sin(1 1 1g)\nr1 a 0 1k\n.end\n", {});
        worker.run(load);
        const pid_t id = worker.process_id();
        if (write(channel[1], &id, sizeof id) < 0) _exit(1);
        protocol::Request endless = request_for("", {"tran 0.1n 10m"});
        worker.run(endless);
        _exit(1);
    }
    close(channel[1]);
    pid_t worker = 0;
    REQUIRE(read(channel[0], &worker, sizeof worker) == sizeof worker);
    close(channel[0]);
    usleep(50'000);
    kill(parent, SIGKILL);
    int status = 0;
    waitpid(parent, &status, 0);
    CHECK(waitpid(worker, &status, 0) == worker);
    CHECK((WIFEXITED(status) || WTERMSIG(status) == SIGIO));
    prctl(PR_SET_CHILD_SUBREAPER, 0);
}

TEST_CASE("a transistor that leaves its region is named", "[spice]") {
    const DcSweep sweep{"iin", 1e-6, 11e-6, 11};
    Simulation simulation{mirror_bench(generic_process(), "iin 0 in 1u\nvout out 0 1")};
    CHECK(region_warnings(simulation, sweep).empty());
    simulation.set_source("vout", 0.25);
    const std::vector<std::string> warnings = region_warnings(simulation, sweep, {"cell"});
    REQUIRE(warnings.size() == 1);
    CHECK_THAT(warnings[0],
               Says("transistor x2.m of cell leaves saturation") && Says("and 11 uA") && !Says("of 1 and"));
}
