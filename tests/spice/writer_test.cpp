// Written cells on the PDK's own files in plain ngspice, against the flattened ones.
#include "spice/netlist/writer.hpp"

#include <fmt/core.h>

#include "circuits.hpp"
#include "core/spelling.hpp"
#include "support/catch.hpp"
#include "support/data.hpp"
#include "support/support.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {

Process process_rooted(const std::string& name, const std::filesystem::path& root) {
    Settings settings;
    settings.set_texts("process.name", {name}, "test");
    if (!root.empty()) settings.set_texts("process.root", {root.string()}, "test");
    return read_process(settings);
}

/// The same cells and sources twice: flattened, and written.
class TwinDecks {
public:
    TwinDecks(const Process& process, const std::string& corner)
        : circuit_{process, {corner, process.nominal().temperature, process.supply}},
          text_{fmt::format("*\n{}.options reltol=1e-6 abstol=1e-13 vntol=1e-8 itl1=300\nvdd vdd 0 {}\n",
                            process.include_lines(corner), process.supply.si)} {}

    /// Voltages drive its input and its output, so that each current tells of the devices' sizes.
    void add(const FlatCell& cell) {
        const std::string name = fmt::format("c{}", labels_.size());
        const std::string input = cell.spec.role == CellRole::dac ? "ref" : "in";
        std::map<std::string, std::string> nodes{{input, name + "_in"}, {"out", name + "_out"}};
        for (const std::string& port : cell.ports)
            nodes.try_emplace(port, port == "vss" || port.ends_with('b') ? "0" : "vdd");
        circuit_.add(name, cell, nodes);

        const auto place = [&](const std::string& subcircuit, const FlatCell& part,
                               std::vector<std::string> pins) {
            pins.insert(pins.end(), cell.bias_pins.begin(), cell.bias_pins.end());
            text_ += written_subcircuit(subcircuit, part, pins) + "x" + subcircuit;
            for (const std::string& pin : pins)
                text_ += " " + (nodes.contains(pin) ? nodes.at(pin)
                                : pin == "vdd"      ? pin
                                                    : fmt::format("{}_{}", name, pin));
            text_ += " " + subcircuit + "\n";
            models_.merge(written_models(part));
        };
        place(name, cell, cell.ports);
        if (cell.bias) place(name + "_bias", *cell.bias, {"vdd"});
        const std::string sources = fmt::format(
            "v{0}_in {0}_source 0 {1}\nr{0} {0}_source {0}_in 100k\nv{0}_out {0}_out 0 {2}\n", name,
            0.45 * circuit_.condition().supply.si * (cell.spec.polarity == Polarity::p ? 0.5 : 1.5),
            0.5 * circuit_.condition().supply.si);
        circuit_.add_lines(sources);
        text_ += sources;
        for (const char* side : {"in", "out"}) {
            probes_.push_back(Probe::current(fmt::format("v{}_{}", name, side)));
            labels_.push_back(fmt::format("{} of {} in {}", side, cell.spec.subckt, cell.spec.circuit));
        }
    }

    const std::string& text() const { return text_; }

    void compare(bool hsa) const {
        std::string cards;
        for (const auto& [name, line] : models_) cards += line;
        const ScratchDirectory scratch;
        std::string commands = fmt::format("set numdgt=12{}\nsource {}\nop\n", hsa ? " ngbehavior=hsa" : "",
                                           scratch.write("cells.cir", text_ + cards + ".end\n").string());
        for (const Probe& probe : probes_) commands += fmt::format("print i({})\n", probe.name);
        const std::vector<double> written = plain_ngspice("*\n.control\n" + commands + "quit\n.endc\n.end\n");
        const std::vector<double> flat = Simulation{circuit_}.operating_point(probes_);
        REQUIRE(written.size() == flat.size());
        for (std::size_t i = 0; i < flat.size(); ++i) {
            INFO(circuit_.process().name << ", hsa " << hsa << ": " << labels_[i]);
            CHECK_THAT(written[i], WithinRel(flat[i], 1e-4) || WithinAbs(flat[i], 2e-11));
        }
    }

private:
    Circuit circuit_;
    std::string text_;
    std::map<std::string, std::string> models_;
    std::vector<Probe> probes_;
    std::vector<std::string> labels_;
};

std::vector<FlatCell> all_shipped_cells(const Process& process, const std::string& corner) {
    std::vector<FlatCell> cells;
    for (const CellRole role : {CellRole::mirror, CellRole::absolute, CellRole::squarer, CellRole::memory,
                                CellRole::dac, CellRole::comparator}) {
        for (const std::string& circuit : shipped_circuits(role)) {
            cells.push_back(flatten(spec_of(role, Polarity::n, circuit), process, {}, corner));
            if (role == CellRole::mirror)
                cells.push_back(
                    flatten(spec_of(role, Polarity::p, circuit), process, {{"gain", 1.0 / 9}}, corner));
        }
    }
    return cells;
}

}  // namespace

TEST_CASE_ALSO_ON_DATA("the shipped cells, as written, have their operating points in plain ngspice",
                       "[writer]") {
    std::vector<std::pair<Process, std::string>> settings{{generic_process(), "ss"}};
    if (case_uses_data()) {
        settings = {{process_rooted("gf180mcu", data_path("pdk/installed")), "ff"},
                    {process_rooted("sky130", data_path("pdk/installed")), "tt"},
                    {process_rooted("sky130-1v8", data_path("pdk/installed")), "tt"},
                    {process_rooted("sky130-1v8", data_path("pdk/sky130")), "ss"}};
    }
    for (const auto& [process, corner] : settings) {
        TwinDecks decks{process, corner};
        for (const FlatCell& cell : all_shipped_cells(process, corner)) decks.add(cell);
        for (const char* word : {"delvto", "mulu0", ".model"})
            CHECK(decks.text().find(word) == std::string::npos);
        CHECK((decks.text().find("\nm1 ") == std::string::npos) == case_uses_data());
        decks.compare(false);
        decks.compare(true);
    }
}

TEST_CASE("a written cell keeps its own models, and its names apart", "[writer]") {
    const Process process = generic_process();
    const FlatCell cell = own_cell(
        ".model clamp d is=1e-12\n.subckt leg d g\nm1 d g s 0 nch w=4u l=2u nf=2\nr1 s 0 10k\n.ends\n"
        ".subckt own in out vdd\nx1 in in leg\nx2 out in leg m=2\nr1 in x1_s 1meg\nd1 x1_s k clamp\n"
        "vk k 0 0\nf1 out 0 vk 2\n.ends\n");
    const std::string text = written_subcircuit("own", cell, cell.ports);
    CHECK(text.find("\nmx2_2_m1 out in x2_2_s vss nch w=2u l=2u ") != std::string::npos);
    CHECK(written_models(cell).size() == 1);
    TwinDecks decks{process, "tt"};
    decks.add(cell);
    decks.compare(false);
    CHECK_THROWS_AS(written_subcircuit("own\n.control", cell, cell.ports), Failure);
    CHECK_THROWS_AS(written_subcircuit("own", cell, {"in", "vss"}), Failure);
}

TEST_CASE("a PDK's resistors, capacitors and diodes are written as calls", "[writer][data]") {
    const auto [name, lines] = GENERATE(
        std::pair{"gf180mcu",
                  "xr1 a vss vss ppolyf_u_1k r_width=1u r_length=20u m=2\n"
                  "xc1 in vss cap_mim_2f0ff c_width=5u c_length=5u\nd1 out a diode_nd2ps_03v3 area=1p pj=4u"},
        std::pair{"sky130",
                  "xr1 a vss vss sky130_fd_pr__res_xhigh_po w=1 l=10 m=2\nxc1 in vss "
                  "sky130_fd_pr__cap_mim_m3_1 w=5 l=5\n"
                  "r2 in a sky130_fd_pr__res_generic_l1 w=0.2 l=1000\n"
                  "d1 out a sky130_fd_pr__diode_pw2nd_05v5 area=4 pj=8"});
    const Process process = process_rooted(name, data_path("pdk/installed"));
    const FlatCell cell = own_cell(fmt::format(".subckt own in out vss\nm1 in in a vss nch w=2u l=2u\nm2 out "
                                               "in a vss nch w=2u l=2u\n{}\n.ends\n",
                                               lines),
                                   "", process);
    CHECK(written_models(cell).empty());
    TwinDecks decks{process, "tt"};
    decks.add(cell);
    CHECK(decks.text().find("\nxr1_2 a vss vss ") != std::string::npos);
    decks.compare(false);
    decks.compare(true);
}

TEST_CASE("a path that a deck's line cannot hold is refused", "[writer]") {
    const ScratchDirectory scratch;
    const auto lines_under = [&](const std::string& folder) {
        std::filesystem::create_directories(scratch.path() / folder);
        scratch.write(folder + "/cards.lib", ".model nch nmos level=8\n.model pch pmos level=8\n");
        const auto file = scratch.write(folder + "/own.toml",
                                        "supply = '2V'\nmin_width = '1um'\nmin_length = '1um'\n"
                                        "layouts.own.lines = ['.include cards.lib']\n"
                                        "devices.nch = { a_vt = '5mV um', a_beta = '1% um' }\n"
                                        "devices.pch = { a_vt = '5mV um', a_beta = '1% um' }\n");
        return process_rooted(file.string(), {}).include_lines("tt");
    };
    CHECK(
        plain_ngspice("*\n" + lines_under("My Models") +
                      "v1 a 0 1\nm1 a a 0 0 nch w=2u l=2u\n.control\nop\nprint v(a)\nquit\n.endc\n.end\n") ==
        std::vector<double>{1});
    for (const char* folder : {"two\nlines", "a\"b", "a;b"}) CHECK_THROWS_AS(lines_under(folder), InputError);
}
