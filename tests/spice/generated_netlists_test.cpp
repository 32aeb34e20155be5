#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <map>

#include "circuits.hpp"
#include "netlist_generator.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {

Process process_for(ModelStyle style, const ScratchDirectory& scratch) {
    const std::string name = fmt::format("style{}", static_cast<int>(style));
    scratch.write(name + ".lib", generated_models(style));
    const auto file = scratch.write(name + ".toml", fmt::format(R"(
        supply = "2.5V"
        min_width = "0.2um"
        min_length = "0.2um"
        layouts.own.lines = ".include {}.lib"
        devices.nch = {{ names = ["n3"], a_vt = "6mV um", a_beta = "1% um" }}
        devices.pch = {{ names = ["p3"], a_vt = "6mV um", a_beta = "1% um" }}
        devices.nfet = {{ polarity = "n", a_vt = "6mV um", a_beta = "1% um" }})",
                                                                name));
    Settings settings;
    settings.set_texts("process.name", {file.string()}, "test");
    return read_process(settings);
}

/// Most warnings say that we follow ngspice, and excuse no difference.
bool warns_of_departure(const FlatCell& cell) {
    return std::ranges::any_of(cell.warnings.texts(), [](const std::string& warning) {
        return std::ranges::any_of(
            std::vector{"multiplied by the m", "is atto", "a mil is", "may drop them", "mixes them up",
                        "misreads a minus", "width of one finger"},
            [&](const char* phrase) { return warning.find(phrase) != std::string::npos; });
    });
}

std::uint64_t from_environment(const char* name, std::uint64_t fallback) {
    const char* text = std::getenv(name);
    return text == nullptr ? fallback : std::stoull(text);
}

}  // namespace

TEST_CASE("generated netlists have plain ngspice's operating point, or a warning says why not",
          "[generated]") {
    const std::string bench = "iin 0 in 6u\nrin in 0 200k\nvout out 0 1.2\n";
    const ScratchDirectory scratch;
    const std::vector styles{ModelStyle::metres, ModelStyle::microns, ModelStyle::shrunk};
    std::vector<Process> processes;
    processes.reserve(styles.size());
    for (const ModelStyle style : styles) processes.push_back(process_for(style, scratch));

    const std::uint64_t first = from_environment("ANAMO_FIRST_NETLIST", 0);
    const std::uint64_t count = from_environment("ANAMO_NETLISTS", 100);
    std::map<std::string, std::uint64_t> outcomes;
    for (std::uint64_t seed = first; seed < first + count; ++seed) {
        const Process& process = processes[seed % styles.size()];
        const std::string netlist = generated_netlist(seed, styles[seed % styles.size()]);
        CAPTURE(seed);
        std::vector<double> expected;
        try {
            expected = plain_ngspice(fmt::format(
                "*\n{}{}vdd vdd 0 2.5\nvgn gn 0 1.1\nx1 in out vdd 0 cell\n{}.options reltol=1e-6 "
                "abstol=1e-13 vntol=1e-8\n"
                ".control\nset numdgt=12\nop\nprint v(in)\nprint i(vout)\nprint i(vdd)\nquit\n.endc\n.end\n",
                generated_models(styles[seed % styles.size()]), netlist, bench));
        } catch (const Failure&) {
            expected.clear();
        }
        if (expected.size() != 3) {
            ++outcomes["refused by ngspice"];
            continue;
        }
        try {
            const FlatCell cell = own_cell(netlist, "subckt = 'cell'\nbias.gn = '1.1V'", process);
            const std::vector<double> ours = Simulation{circuit_around(cell, process, bench)}.operating_point(
                {Probe::voltage("in"), Probe::current("vout"), Probe::current("vdd")});
            const bool same = std::ranges::equal(ours, expected, [](double a, double b) {
                return std::abs(a - b) <= 1e-5 * std::abs(b) + 1e-11;
            });
            ++outcomes[same                       ? "the same"
                       : warns_of_departure(cell) ? "different, with a warning"
                                                  : "different in silence"];
            if (!same && !warns_of_departure(cell)) {
                FAIL_CHECK(fmt::format("{}ours: {} {} {}; ngspice: {} {} {}", netlist, ours[0], ours[1],
                                       ours[2], expected[0], expected[1], expected[2]));
            }
        } catch (const std::runtime_error& error) {
            ++outcomes["refused by anamo"];
            FAIL_CHECK(netlist + error.what());
        }
    }
    if (count > 100) {
        for (const auto& [outcome, times] : outcomes) fmt::print("{}: {}\n", outcome, times);
    }
    CHECK(outcomes["the same"] >= count * 8 / 10);
}
