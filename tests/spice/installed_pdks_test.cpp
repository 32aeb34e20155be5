// Every device of the real PDKs under $ANAMO_DATA/pdk, against the PDK's own files in plain ngspice.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <span>
#include <utility>

#include "circuits.hpp"
#include "core/files.hpp"
#include "spice/netlist/expression.hpp"
#include "spice/netlist/library.hpp"
#include "support/catch.hpp"
#include "support/data.hpp"
#include "support/support.hpp"

using namespace anamo;
using namespace anamo::test;
namespace fs = std::filesystem;

namespace {

/// A release of a PDK, with the lines by which its own documentation loads it.
struct Release {
    std::string name;
    Process process;
    std::string includes;
};

Process process_under(const std::string& name, const fs::path& root) {
    Settings settings;
    settings.set("process.name=" + name);
    settings.set_texts("process.root", {root.string()}, "test");
    return read_process(settings);
}

Release gf180mcu_release(const std::string& name, const fs::path& folder) {
    std::string includes = fmt::format(".include {}/design.ngspice\n", folder.string());
    std::vector<std::string> sections{"typical", "res_typical", "diode_typical", "moscap_typical",
                                      "mimcap_typical"};
    if (fs::exists(folder / "sm141064_mim.ngspice")) sections.emplace_back("cap_mim");
    for (const std::string& section : sections)
        includes += fmt::format(".lib {}/sm141064.ngspice {}\n", folder.string(), section);
    return {name, process_under("gf180mcu", folder), includes + ".param sw_stat_global=0\n"};
}

/// The data keep the continuous models in two folders, which the PDK has as one.
Release continuous_release(const fs::path& root, const fs::path& folder) {
    for (const char* part : {"sky130", "sky130-more"})
        fs::copy(root / part, folder, fs::copy_options::recursive | fs::copy_options::skip_existing);
    std::string includes = ".param mc_pr_switch=0 corner_factor=1 process_mc_factor=1 mismatch_factor=1\n";
    for (const char* file : {"parameters_fet_tt", "parameters_res_nom", "parameters_cap_nom", "models_global",
                             "models_resistors", "models_capacitors", "models_diodes"}) {
        includes += fmt::format(".include {}/{}.spice\n", folder.string(), file);
    }
    for (const fs::directory_entry& file : fs::directory_iterator{folder / "models_fet"})
        includes += fmt::format(".include {}\n", file.path().string());
    return {"SKY130, continuous", process_under("sky130", folder), includes};
}

/// ngspice opens the files of every section, and the data have only those of tt.
Release binned_release(const fs::path& folder) {
    const std::string library = read_text_file(folder / "sky130.lib.spice");
    const std::string include = ".include \"";
    std::string includes = ".param mc_pr_switch=0\n";
    for (const std::string_view line : lines_of(library)) {
        if (line.starts_with(".endl")) break;
        if (line.starts_with(include))
            includes += fmt::format("{}{}/{}\n", include, folder.string(), line.substr(include.size()));
    }
    return {"SKY130, installed", process_under("sky130", folder), includes};
}

/// Without the model files of other transistors, which take long to load.
Release only_for(Release release, const std::string& device) {
    const std::string all = std::exchange(release.includes, {});
    for (const std::string_view line : lines_of(all)) {
        const auto has = [&](const std::string& part) { return line.find(part) != std::string_view::npos; };
        const bool other = has("fet_") && has("sky130_fd_pr__") && !has(device + "__") && !has(device + ".");
        if (!other || has("mismatch") || has("16v0")) release.includes += std::string{line} + "\n";
    }
    return release;
}

Release release_number(int number, const ScratchDirectory& scratch) {
    if (number == 0) return gf180mcu_release("GF180MCU, source", data_path("pdk/gf180mcu"));
    if (number == 1)
        return gf180mcu_release("GF180MCU, installed",
                                data_path("pdk/installed/gf180mcuD/libs.tech/ngspice"));
    if (number == 2)
        return continuous_release(data_path("pdk/sky130-more").parent_path(), scratch.path() / "continuous");
    return binned_release(data_path("pdk/installed/sky130A/libs.tech/ngspice"));
}

/// SKY130 loads far faster with ngbehavior=hsa.
std::vector<double> run_on(const Release& release, int mismatch, const std::string& lines,
                           const std::string& commands) {
    const ScratchDirectory scratch;
    const fs::path deck = scratch.write(
        "pdk.cir", fmt::format("*\n.options seed=1 reltol=1e-6 wnflag=1\n{}.param {}={}\n{}.end\n",
                               release.includes, release.process.mismatch_switch, mismatch, lines));
    return plain_ngspice(fmt::format("*\n.control\nset numdgt=12{}\nsource {}\n{}quit\n.endc\n.end\n",
                                     mismatch == 1 ? " ngbehavior=hsa" : "", deck.string(), commands));
}

/// A cell of one line, whose first node is in.
FlatCell cell_of(const Process& process, const std::string& line) {
    return own_cell(".subckt own in out\n" + line + "\nmload out out 0 0 nch w=2u l=2u\n.ends\n", "",
                    process);
}

/// The first transistor within a PDK's subcircuit: its path for ngspice, and its model's cards.
struct Inner {
    std::string path;
    const std::vector<ModelCard>* cards = nullptr;
};

Inner inner_transistor(const Block& top, const Block& wrapper) {
    for (const Statement& statement : wrapper.statements) {
        const std::vector<std::string> words = split_fields(statement.text).words;
        if (statement.text[0] == 'm') {
            const Block& owner = wrapper.models.contains(words.back()) ? wrapper : top;
            const auto cards = owner.models.find(words.back());
            return {words[0], cards == owner.models.end() ? nullptr : &cards->second};
        }
        if (statement.text[0] != 'x' || !top.subcircuits.contains(words.back())) continue;
        const Inner inner = inner_transistor(top, *top.subcircuits.at(words.back()));
        if (inner.cards != nullptr) return {words[0] + "." + inner.path, inner.cards};
    }
    return {};
}

/// The least size that the device's bins have, and 3 um where they have that, in the PDK's scale.
std::vector<std::string> sizes_of(const Process& process, const std::string& name, const Inner& inner) {
    const auto limit = [](const ModelCard& card, const std::string& which) {
        const auto found = std::ranges::find(card.parameters, which, &Assignment::name);
        return found == card.parameters.end() ? 1e-6 : leading_number(found->expression).value;
    };
    const Device& device = *process.device(name);
    std::vector<std::pair<double, double>> corners;
    for (const ModelCard& card : *inner.cards) {
        // A bin for a single size reaches 5 nm to either side of it.
        const auto least = [&](const char* low, const char* high, Length allowed) {
            const double from = limit(card, low);
            const double to = limit(card, high);
            return to - from < 11e-9 ? (from + to) / 2 : std::max(from, allowed.si);
        };
        corners.emplace_back(least("wmin", "wmax", device.min_width),
                             least("lmin", "lmax", device.min_length));
    }
    const auto smallest =
        std::ranges::min(corners, {}, [](const auto& size) { return size.first * size.second; });
    const auto text = [&](double width, double length) {
        return fmt::format("w={:.6g} l={:.6g}", width / process.scale.si, length / process.scale.si);
    };
    std::vector<std::string> sizes{text(smallest.first, smallest.second)};
    const bool has_3um = std::ranges::any_of(*inner.cards, [&](const ModelCard& card) {
        return limit(card, "wmin") <= 3e-6 && limit(card, "wmax") >= 3e-6 && limit(card, "lmin") <= 3e-6 &&
               limit(card, "lmax") >= 3e-6;
    });
    if (has_3um) sizes.push_back(text(3e-6, 3e-6));
    return sizes;
}

/// One line for each subcircuit, and for each model of a resistor, capacitor or diode, without its name.
std::vector<std::string> device_lines(const Process& process) {
    const Block& top = process.library("tt").top;
    const auto micrometres = [&](double size) { return spice_number(size * 1e-6 / process.scale.si); };
    std::vector<std::string> lines;
    for (const auto& [name, block] : top.subcircuits) {
        const auto is_bipolar = [](const Statement& statement) { return statement.text[0] == 'q'; };
        const bool helper = block->parameters.contains("lr") || name.ends_with("__base");
        if (helper || std::ranges::any_of(block->statements, is_bipolar)) continue;
        const Inner inner = inner_transistor(top, *block);
        const bool transistor = inner.cards != nullptr && name.find("cap") == std::string::npos;
        std::string line = transistor ? "x in in" : "x in 0";
        for (std::size_t pin = 2; pin < block->pins.size(); ++pin) line += " 0";
        line += " " + name;
        if (transistor && block->parameters.contains("w")) line += " " + sizes_of(process, name, inner)[0];
        for (const char* size : {"r_width", "r_length", "c_width", "c_length", "w", "l"}) {
            if (!transistor && block->parameters.contains(size))
                line +=
                    fmt::format(" {}={}", size, micrometres(std::string{size}.ends_with("length") ? 20 : 4));
        }
        lines.push_back(line);
    }
    for (const auto& [name, cards] : top.models) {
        const std::string& type = cards.front().type;
        if (type == "r" || type == "c")
            lines.push_back(fmt::format("{} in 0 {} w={} l={}", type, name, micrometres(2), micrometres(20)));
        if (type == "d") {
            lines.push_back(fmt::format("d 0 in {} area={} pj={}", name,
                                        16e-12 / std::pow(process.scale.si, 2), micrometres(16)));
        }
    }
    return lines;
}

bool is_excused(const Release& release, const std::string& line) {
    const auto has = [&](const char* part) { return line.find(part) != std::string::npos; };
    // ngspice 39 drops the body of these resistors, whose value follows the model's name and a size.
    if (release.name == "GF180MCU, source") return has("polyf_");
    // The wiring's models need parameters that the data do not have.
    if (release.name == "SKY130, continuous") return has(" mc") || has(" mr");
    // ngspice 39 drops its dw, an expression in double quotes.
    return line.starts_with("r in 0 sky130_fd_pr__res_generic_po ");
}

}  // namespace

TEST_CASE("every device of the PDKs has the current and the admittance of the PDK's own", "[process][data]") {
    const ScratchDirectory scratch;
    const Release release = release_number(GENERATE(0, 1, 2, 3), scratch);
    const Process& process = release.process;
    Circuit circuit{process, process.nominal()};
    std::vector<std::string> tried;
    std::string theirs;
    std::string direct = "op\n";
    std::string alternating = "ac lin 1 1meg 1meg\n";
    for (const std::string& line : device_lines(process)) {
        if (is_excused(release, line)) continue;
        INFO(release.name << ": " << line);
        const std::string node = fmt::format("n{}", tried.size());
        std::optional<FlatCell> cell;
        CHECK_NOTHROW(cell = cell_of(process, line.substr(0, 1) + "1" + line.substr(1)));
        if (!cell) continue;
        circuit.add(node, *cell, {{"in", node}, {"out", "0"}});
        const bool pmos = cell->transistors.front().polarity == Polarity::p;
        const std::string source = fmt::format("v{0} {0} 0 dc {1} ac 1\n", node, pmos ? -1.5 : 1.5);
        circuit.add_lines(source);
        for (const std::string& word : split_words(line))
            theirs += word == "in"                      ? node + " "
                      : word.size() == 1 && word != "0" ? word + node + " "
                                                        : word + " ";
        theirs += "\n" + source;
        direct += fmt::format("print i(v{})\n", node);
        alternating += fmt::format("print imag(i(v{}))\n", node);
        tried.push_back(line);
    }
    const std::vector<double> expected = run_on(release, 0, theirs, direct + alternating);
    const std::vector<double> ours = plain_ngspice(circuit.netlist() + ".control\nset numdgt=12\n" + direct +
                                                   alternating + "quit\n.endc\n.end\n");
    CHECK(tried.size() > 40);
    REQUIRE(expected.size() == 2 * tried.size());
    REQUIRE(ours.size() == expected.size());
    for (std::size_t i = 0; i < ours.size(); ++i) {
        INFO(release.name << (i < tried.size() ? ", current of " : ", admittance of ")
                          << tried[i % tried.size()]);
        CHECK_THAT(ours[i], WithinRel(expected[i], 1e-4) || WithinAbs(expected[i], 1e-11));
    }
}

// It takes minutes, and prints each figure.
TEST_CASE("each PDK transistor's threshold sigma is that of the PDK's own Monte Carlo", "[.sigma][data]") {
    constexpr int kDevices = 800;  // They give sigma to 2.5 %.
    const ScratchDirectory scratch;
    const Release release = release_number(GENERATE(0, 1, 2, 3), scratch);
    const Block& top = release.process.library("tt").top;
    for (const auto& [name, block] : top.subcircuits) {
        const Inner inner = inner_transistor(top, *block);
        if (inner.cards == nullptr || !block->parameters.contains("w") || name.ends_with("__base") ||
            name.find("cap") != std::string::npos) {
            continue;
        }
        // The RF transistors of one family share their mismatch coefficients.
        if (name.find("__rf_") != std::string::npos && !name.ends_with("_bm02")) continue;
        const std::vector<std::string> sizes = sizes_of(release.process, name, inner);
        std::string lines = fmt::format("v1 a 0 {}\n", inner.cards->front().type == "pmos" ? -1 : 1);
        std::string commands = "op\n";
        for (std::size_t i = 0; i < kDevices * sizes.size(); ++i) {
            lines += fmt::format("x{} a a 0 0 {} {}\n", i, name, sizes[i / kDevices]);
            commands += fmt::format("print @m.x{}.{}[vth]\n", i, inner.path);
        }
        INFO(release.name << ": " << name);
        const std::vector<double> thresholds = run_on(only_for(release, name), 1, lines, commands);
        REQUIRE(thresholds.size() == kDevices * sizes.size());
        for (std::size_t size = 0; size < sizes.size(); ++size) {
            const std::span<const double> lot = std::span{thresholds}.subspan(size * kDevices, kDevices);
            double mean = 0;
            double variance = 0;
            for (const double volts : lot) mean += volts / kDevices;
            for (const double volts : lot) variance += (volts - mean) * (volts - mean) / (kDevices - 1);
            const FlatCell cell =
                cell_of(release.process, fmt::format("x1 in in 0 0 {} {}", name, sizes[size]));
            const double ours = cell.transistors.front().threshold_sigma.si;
            fmt::print("{}: {} {}: {:.3f} mV, the PDK {:.3f} mV\n", release.name, name, sizes[size],
                       1e3 * ours, 1e3 * std::sqrt(variance));
            std::fflush(stdout);
            CHECK_THAT(ours, WithinRel(std::sqrt(variance), 0.1) || WithinAbs(std::sqrt(variance), 1e-9));
        }
    }
}

TEST_CASE("mirrors of the PDKs' other devices give the currents of plain ngspice", "[process][data]") {
    const ScratchDirectory scratch;
    const Release gf180mcu = release_number(1, scratch);
    const Release sky130 = release_number(2, scratch);
    const auto microamperes = [](const Process& process, const std::string& lines, const std::string& load) {
        const FlatCell cell =
            own_cell(".subckt own in out vdd vss\n" + lines + load + "\n.ends", "", process);
        Simulation simulation{circuit_around(cell, process, "iin 0 in 6.02u\nvout cell.load out 0")};
        return 1e6 * simulation.operating_point({Probe::current("vout")})[0];
    };
    const auto pair = [](const std::string& device, const char* first = "vss", const char* second = "vss") {
        return fmt::format("XM1 in in {1} vss {0}\nXM2 out in {2} vss {0}\n", device, first, second);
    };
    const std::string diode = "mp load load vdd vdd pch w=2.88u l=2.88u";
    CHECK_THAT(microamperes(gf180mcu.process, pair("nfet_06v0 L=2u W=4u nf=1 m=1"), diode),
               WithinRel(6.165, 1e-3));
    CHECK_THAT(microamperes(gf180mcu.process,
                            pair("nfet_03v3 L=2u W=4u", "a", "b") +
                                "XR1 vss a vss ppolyf_u_1k r_width=1e-6 r_length=20e-6 m=1\n"
                                "XR2 vss b vss ppolyf_u_1k r_width=1e-6 r_length=20e-6 m=1\n",
                            diode),
               WithinRel(6.051, 5e-4));
    CHECK_THAT(
        microamperes(
            sky130.process,
            pair("sky130_fd_pr__nfet_01v8_lvt L=2 W=4 nf=1 ad='int((nf+1)/2) * W/nf * 0.29' mult=1 m=1"),
            "vload load vss 0.9"),
        WithinRel(6.180, 5e-4));
    CHECK_THAT(microamperes(process_under("sky130-1v8", scratch.path() / "continuous"),
                            pair("nch w=2.88u l=2.88u"), diode),
               WithinRel(5.884, 5e-4));
}

TEST_CASE("a PDK's resistors and capacitors have their drawn area", "[passives][data]") {
    const ScratchDirectory scratch;
    const Release release = release_number(GENERATE(0, 1, 2, 3), scratch);
    for (const std::string& line : device_lines(release.process)) {
        const auto has = [&](const char* part) { return line.find(part) != std::string::npos; };
        if (line[0] != 'x' || is_excused(release, line)) continue;
        INFO(release.name << ": " << line);
        const FlatCell cell = cell_of(release.process, "x1" + line.substr(1));
        const bool capacitor = has("cap_");
        const bool resistor = has("__res_") || has("polyf_") || has("plus_") || has(" nwell ");
        if (cell.transistors.size() > 1 || has("parasitic") || has("diode") || has(" rm") || has(" tm")) {
            CHECK(cell.passives.empty());
        } else if (capacitor || resistor) {
            CHECK(cell.passives.size() == 1);
            if (cell.passives.empty()) continue;
            const Passive& passive = cell.passives.front();
            CHECK(passive.name == "x1");
            CHECK((passive.kind == Passive::Kind::capacitor) == capacitor);
            CHECK(passive.sigma > 0);
            if (has("_length=")) CHECK_THAT(passive.area.si, WithinRel(80e-12, 1e-9));
            if (has(" w=") && has(" l=") && !has("vpp")) CHECK_THAT(passive.area.si, WithinRel(16e-12, 1e-9));
            if (has("08p6x07p8")) CHECK_THAT(passive.area.si, WithinRel(8.6e-6 * 7.8e-6, 1e-9));
        }
    }
}

TEST_CASE("a PDK's resistor or capacitor has the sigma of the PDK's own Monte Carlo", "[passives][data]") {
    constexpr int kDevices = 800;  // They give sigma to 2.5 %.
    const auto [number, device] =
        GENERATE(std::pair{2, "0 sky130_fd_pr__res_high_po w=0.69 l=2"},
                 std::pair{2, "0 sky130_fd_pr__res_xhigh_po w=1 l=5"},
                 std::pair{2, "sky130_fd_pr__res_generic_po w=1 l=20"},
                 std::pair{2, "sky130_fd_pr__cap_mim_m3_1 w=4 l=5"},
                 std::pair{3, "0 sky130_fd_pr__cap_vpp_08p6x07p8_l1m1m2_noshield_o1"},
                 std::pair{1, "0 ppolyf_u r_width=1u r_length=20u"},
                 std::pair{1, "cap_mim_2f0ff c_width=5u c_length=4u"});
    const ScratchDirectory scratch;
    const Release release = release_number(number, scratch);
    const FlatCell cell = cell_of(release.process, fmt::format("x1 in 0 {}", device));
    REQUIRE(cell.passives.size() == 1);
    const Passive& passive = cell.passives.front();
    const char* part = passive.kind == Passive::Kind::resistor ? "real" : "imag";
    std::string lines;
    std::string commands = "ac lin 1 1k 1k\n";
    for (int i = 0; i < kDevices; ++i) {
        lines += fmt::format("v{0} a{0} 0 0 ac 1\nx{0} a{0} 0 {1}\n", i, device);
        commands += fmt::format("print {}(i(v{}))\n", part, i);
    }
    const std::vector<double> currents = run_on(only_for(release, "none"), 1, lines, commands);
    REQUIRE(currents.size() == kDevices);
    double mean = 0;
    double variance = 0;
    for (const double current : currents) mean += current / kDevices;
    for (const double current : currents) variance += std::pow(current / mean - 1, 2) / (kDevices - 1);
    INFO(release.name << ": " << device);
    if (number == 1) {
        // GF180MCU draws none, so the process file's coefficients serve.
        CHECK(std::sqrt(variance) < 1e-9);
        CHECK_THAT(passive.sigma * std::sqrt(2 * 20.0), WithinRel(part[0] == 'r' ? 0.021 : 0.01, 1e-9));
    } else {
        CHECK_THAT(passive.sigma, WithinRel(std::sqrt(variance), 0.08));
    }

    // Our deviation moves the whole device.
    Circuit circuit = circuit_around(cell, release.process, "vin in 0 0 ac 1\nvout out 0 0");
    const auto admittance = [&](double deviation) {
        return plain_ngspice(
                   circuit.netlist({}, {}, {&deviation, 1}) +
                   fmt::format(".control\nac lin 1 1k 1k\nprint {}(i(vin))\nquit\n.endc\n.end\n", part))
            .at(0);
    };
    CHECK_THAT(admittance(0.1) / admittance(0), WithinRel(part[0] == 'r' ? 1 / 1.1 : 1.1, 0.005));
}
