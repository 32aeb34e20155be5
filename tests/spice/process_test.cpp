#include <fmt/core.h>

#include <cmath>
#include <set>

#include "circuits.hpp"
#include "core/files.hpp"
#include "support/catch.hpp"
#include "support/data.hpp"
#include "support/support.hpp"

using namespace anamo;
using namespace anamo::test;
namespace fs = std::filesystem;

namespace {

/// A PDK as its own documentation uses it.
struct Pdk {
    std::string name;
    std::string nmos, pmos;
    std::string unit;  ///< After a size in micrometres.

    std::string includes(const fs::path& root, const std::string& corner, int mismatch) const {
        const std::string folder = (root / name).string();
        if (name == "gf180mcu") {
            return fmt::format(
                ".include {0}/design.ngspice\n.lib {0}/sm141064.ngspice {1}\n"
                ".param sw_stat_global=0 sw_stat_mismatch={2}\n",
                folder, corner == "tt" ? "typical" : corner, mismatch);
        }
        return fmt::format(
            ".param mc_mm_switch={2} mc_pr_switch=0 corner_factor=1 process_mc_factor=1 mismatch_factor=1\n"
            ".include {0}/parameters_fet_{1}.spice\n.include {0}/parameters_res_nom.spice\n"
            ".include {0}/models_global.spice\n.include {0}/models_fet/{3}.spice\n"
            ".include {0}/models_fet/{4}.spice\n",
            folder, corner, mismatch, nmos, pmos);
    }
};

const std::vector<Pdk> pdks{{"gf180mcu", "nmos_3p3", "pmos_3p3", "u"},
                            {"sky130", "sky130_fd_pr__nfet_g5v0d10v5", "sky130_fd_pr__pfet_g5v0d10v5", ""}};

Process process_from(const std::string& keys) {
    Settings settings = Settings::from_text("[process]\n" + keys, "study.toml");
    return read_process(settings);
}

FlatCell mirror_on(const Process& process, const std::string& circuit = "simple",
                   const std::string& keys = "") {
    return flatten(spec_of(CellRole::mirror, Polarity::n, circuit, keys), process);
}

/// Wrappers and binned models in the shape that open PDKs have.
std::string mock_models(const std::string& nmos, const std::string& pmos) {
    std::string text;
    for (const std::string& name : {nmos, pmos}) {
        text += fmt::format(
            ".subckt {0} d g s b w=1 l=1 nf=1 ad=0 as=0 pd=0 ps=0 nrd=0 nrs=0 sa=0 sb=0 sd=0 m=1\n"
            "m0 d g s b core w=w l=l nf=nf delvto='0.01 + agauss(0, 1, 1)'\n"
            ".model core.0 {1} level=54 version=4.5 lmin=0.2u lmax=1u wmin=0.2u wmax=50u vth0={2}0.7\n"
            ".model core.1 {1} level=54 version=4.5 lmin=1u lmax=10u wmin=0.2u wmax=50u vth0={2}0.6\n.ends\n",
            name, name == nmos ? "nmos" : "pmos", name == nmos ? "" : "-");
    }
    return text;
}

void install(const ScratchDirectory& scratch, const std::string& file, const std::string& text) {
    fs::create_directories((scratch.path() / file).parent_path());
    scratch.write(file, text);
}

}  // namespace

TEST_CASE("the generic corners order as their names say, and shape the hash", "[process]") {
    const Process process = generic_process();
    std::set<std::string> hashes;
    const auto drop = [&](Polarity polarity, const std::string& corner) {
        const bool n = polarity == Polarity::n;
        const Circuit circuit =
            circuit_around(flatten(spec_of(CellRole::mirror, polarity, "simple"), process), process,
                           n ? "iin 0 in 6u\nv1 out 0 1" : "iin in 0 6u\nv1 out 0 1", corner);
        hashes.insert(circuit.content_hash());
        const double volts = Simulation{circuit}.operating_point({Probe::voltage("in")})[0];
        return n ? volts : 2.5 - volts;
    };
    for (const Polarity polarity : {Polarity::n, Polarity::p}) {
        CHECK(drop(polarity, "ff") < drop(polarity, "tt") - 0.04);
        CHECK(drop(polarity, "ss") > drop(polarity, "tt") + 0.04);
        CHECK(drop(polarity, "fs") == drop(polarity, polarity == Polarity::n ? "ff" : "ss"));
    }
    CHECK(hashes.size() == 8);
    CHECK(Circuit{process, {"tt", Temperature{350}, process.supply}}.content_hash() !=
          Circuit{process, process.nominal()}.content_hash());
    CHECK_THROWS_WITH(drop(Polarity::n, "typ"), Says("choose among tt, ff"));
}

TEST_CASE("a user's own process file is read, and its models are part of the hash", "[process]") {
    const ScratchDirectory scratch;
    const std::string figures =
        "supply = '3V'\nmin_width = '0.5um'\nmin_length = '0.3um'\n"
        "layouts.own.lines = ['.include \"my models.sp\"']\n"
        "devices.nch = { names = ['n3'], a_vt = '10mV um', a_beta = '2% um' }\n";
    const std::string pmos = "devices.pch = { names = ['p3'], a_vt = '10mV um', a_beta = '2% um' }\n";
    const auto process_of = [&](const std::string& toml) {
        return process_from(fmt::format("name = '{}'", scratch.write("fab.toml", toml).string()));
    };
    scratch.write("my models.sp", mock_models("n3", "p3"));
    const Process process = process_of(figures + pmos);
    const FlatCell cell = mirror_on(process, "simple", "size = '2um'");
    CHECK(process.name == "fab");
    CHECK_THAT(cell.transistors[0].threshold_sigma.si, WithinRel(5e-3 / std::sqrt(2.0), 1e-9));
    CHECK(cell.transistors[0].own_threshold_shift == Voltage{0.01});
    CHECK_THAT(cell.models.at(cell.transistors[0].model), Says("vth0=0.6"));
    CHECK_THAT(cell.models.at(cell.transistors[2].model), Says("vth0=0.7"));
    CHECK_THROWS_WITH(mirror_on(process, "simple", "size = '12um'"), Says("no bin of core covers m1"));

    std::string changed = mock_models("n3", "p3");
    scratch.write("my models.sp", changed.replace(changed.find("vth0=0.6"), 8, "vth0=0.5"));
    const Process other = process_of(figures + pmos);
    CHECK(circuit_around(mirror_on(other, "simple", "size = '2um'"), other, "").content_hash() !=
          circuit_around(cell, process, "").content_hash());

    scratch.write("my models.sp",
                  ".subckt n3 d g s b w=1u l=1u\nm0 d g s b core w=w l=l ad={w*1u}\n.ends\n.model core nmos "
                  "level=54\n");
    const FlatCell wrapped =
        mirror_on(process_of(figures + pmos + "unit_devices = false"), "simple", "size = '2um'");
    CHECK(wrapped.transistors[0].parameters == " ad=2e-12 l=2e-06 nf=1 w=2e-06");

    CHECK_THROWS_WITH(process_of(figures), Says("needs the key devices.pch.a_vt"));
    CHECK_THROWS_WITH(process_of(figures + pmos + "swich_width = '1um'"),
                      Says("fab.toml:7") && Says("switch_width"));
    CHECK_THROWS_WITH(process_of(figures + pmos + "corners = ['tt', 'ss']"),
                      Says("all corners would be the same"));
    CHECK_THROWS_WITH(process_from("name = 'sky13'"), Says("did you mean \"sky130\""));
}

TEST_CASE("PDKs are found in the layout of open_pdks, under either GF180MCU naming", "[process]") {
    const ScratchDirectory scratch;
    const std::string root = fmt::format("\nroot = '{}", scratch.path().string());
    CHECK_THROWS_WITH(
        process_from("name = 'sky130'" + root + "'"),
        Says("study.toml:3") && Says("sky130A/libs.tech/ngspice/sky130.lib.spice") && Says("PDK_ROOT"));

    install(scratch, "sky130A/libs.tech/ngspice/sky130.lib.spice",
            ".lib tt\n.include corners/tt.spice\n.endl\n");
    install(scratch, "sky130A/libs.tech/ngspice/corners/tt.spice", mock_models(pdks[1].nmos, pdks[1].pmos));
    for (const char* below : {"'", "/sky130A'", "/sky130A/libs.tech/ngspice'"}) {
        CHECK_THAT(mirror_on(process_from("name = 'sky130'" + root + below)).transistors[0].width.si,
                   WithinRel(2.88e-6, 1e-9));
    }

    install(scratch, "gf180mcuD/libs.tech/ngspice/design.ngspice", "* switches\n");
    const std::string netlist = scratch
                                    .write("own.sp",
                                           ".subckt own in out\nx1 in in 0 0 nmos_3p3 w=2u l=2u\nx2 out in 0 "
                                           "0 nfet_03v3 w=2u l=2u\n.ends")
                                    .string();
    for (const std::string& models :
         {mock_models("nfet_03v3", "pfet_03v3"), mock_models("nmos_3p3", "pmos_3p3")}) {
        install(scratch, "gf180mcuD/libs.tech/ngspice/sm141064.ngspice",
                ".lib typical\n" + models + ".endl\n");
        const FlatCell cell = mirror_on(process_from("name = 'gf180mcu'" + root + "'"), netlist);
        REQUIRE(cell.transistors.size() == 2);
        // The PDK's var_k, which its own deck leaves unused.
        CHECK_THAT(cell.transistors[1].current_factor_sigma,
                   WithinRel(0.7071 * 0.007008 / std::sqrt(2.1 * 1.85), 1e-4));
    }
}

TEST_CASE_ALSO_ON_DATA("an xschem export for SKY130 works as it stands", "[process]") {
    const ScratchDirectory scratch;
    install(scratch, "sky130A/libs.tech/ngspice/sky130.lib.spice",
            ".lib tt\n" + mock_models(pdks[1].nmos, pdks[1].pmos) + ".endl\n");
    const Process process =
        case_uses_data() ? shipped_process("sky130")
                         : process_from(fmt::format("name = 'sky130'\nroot = '{}'", scratch.path().string()));
    const std::string junctions =
        " ad='int((nf+1)/2) * W/nf * 0.29' as='int((nf+2)/2) * W/nf * 0.29'\n"
        "+ pd='2*int((nf+1)/2) * (W/nf + 0.29)' ps='2*int((nf+2)/2) * (W/nf + 0.29)'\n"
        "+ nrd='0.29 / W' nrs='0.29 / W' sa=0 sb=0 sd=0";
    const std::string file = scratch
                                 .write("mirror.spice", fmt::format(R"(** sch_path: mirror.sch
**.subckt mirror IIN
*+ IOUT
*.ipin IIN
*.opin IOUT
XM1 IIN IIN GND GND {0} L=3 W=4 nf=2{1} mult=1 m=1
x1 IOUT IIN leg
**** begin user architecture code
.param wout=4
.control
op
.endc
**** end user architecture code
**.ends

* expanding   symbol:  leg.sym # of pins=2
.subckt leg D G
XM2 D G GND GND {0} L=3 W=4 nf=2{1} mult=2 m=2
.ends

.GLOBAL GND
.end
)",
                                                                    pdks[1].nmos, junctions))
                                 .string();
    const std::string ports = "ports = { in = 'IIN', out = 'IOUT' }\n";
    const FlatCell cell = mirror_on(process, file, ports + "wout = '6um'");
    REQUIRE(cell.transistors.size() == 3);
    CHECK(cell.transistors[2].name == "x1.xm2#2");
    CHECK(cell.transistors[2].place.line == 20);
    CHECK_THAT(cell.transistors[2].width.si, WithinRel(4e-6, 1e-9));
    CHECK_THAT(cell.transistors[2].threshold_sigma.si, WithinRel(8.2e-3 / std::sqrt(12.0), 1e-3));
    CHECK_THAT(cell.parameters.at("wout"), WithinRel(6.0, 1e-9));
    Simulation simulation{circuit_around(cell, process, "iin 0 in 5u\ne1 x 0 in 0 1\nvout x out 0")};
    CHECK_THAT(simulation.operating_point({Probe::current("vout")})[0], WithinRel(10e-6, 1e-4));

    CHECK_THROWS_WITH(mirror_on(generic_process(), file, ports),
                      Says("mirror.spice:6") && Says("process.name"));
    const auto unscaled =
        scratch.write("metres.sp", ".subckt a in out\nx1 out in 0 0 " + pdks[1].nmos + " w=1u l=1u\n.ends");
    CHECK_THROWS_WITH(mirror_on(process, unscaled.string()), Says("metres.sp:2") && Says("write 2 for 2 um"));
}

TEST_CASE("resolved devices equal the PDK's own, in every corner and on the edges of bins",
          "[process][data]") {
    const auto root = data_path("pdk");
    const std::vector<std::array<double, 3>> sizes{{2.88, 2.88, 1}, {0.42, 0.5, 1}, {0.5, 1.2, 1},
                                                   {1, 2, 1},       {3, 4, 1},      {10, 10, 1},
                                                   {1.2, 0.6, 1},   {2.88, 2.88, 4}};
    for (const Pdk& pdk : pdks) {
        std::string netlist = ".subckt all in out vdd\n";
        for (std::size_t i = 0; i < sizes.size(); ++i) {
            const std::string size =
                fmt::format("w={1}{0} l={2}{0} nf={3}", pdk.unit, sizes[i][0], sizes[i][1], sizes[i][2]);
            netlist += fmt::format("xn{0} out in 0 0 {1} {3}\nxp{0} in out vdd vdd {2} {3}\n", i, pdk.nmos,
                                   pdk.pmos, size);
        }
        netlist += ".ends\n";
        const ScratchDirectory scratch;
        const Process process =
            process_from(fmt::format("name = '{}'\nroot = '{}'", pdk.name, root.string()));
        const FlatCell cell = mirror_on(process, scratch.write("all.sp", netlist).string());
        const std::string bench = "vin in 0 1.3\nvout out 0 1.7\n";
        for (const std::string& corner : process.corners) {
            INFO(pdk.name << " " << corner);
            std::vector<Probe> probes;
            std::string prints;
            for (std::size_t i = 0; i < cell.transistors.size(); ++i) {
                probes.insert(probes.end(),
                              {Probe::device(i, DeviceQuantity::id), Probe::device(i, DeviceQuantity::cgg)});
                const std::string inner = pdk.name == "gf180mcu" ? "0" : i % 2 == 0 ? pdk.nmos : pdk.pmos;
                prints += fmt::format("print @m.x1.{0}.m{1}[id]\nprint @m.x1.{0}.m{1}[cgg]\n",
                                      cell.transistors[i].name, inner);
            }
            const std::vector<double> expected = plain_ngspice(
                fmt::format("*\n{}{}{}vdd vdd 0 3.3\nx1 in out vdd all\n.options reltol=1e-6 wnflag=1\n"
                            ".control\nset numdgt=12\nop\n{}quit\n.endc\n.end\n",
                            pdk.includes(root, corner, 0), netlist, bench, prints));
            const std::vector<double> ours =
                Simulation{circuit_around(cell, process, bench, corner)}.operating_point(probes);
            REQUIRE(expected.size() == ours.size());
            for (std::size_t i = 0; i < ours.size(); ++i) {
                INFO(cell.transistors[i / 2].name);
                CHECK_THAT(ours[i], WithinRel(expected[i], 1e-6));
            }
        }
    }
}

TEST_CASE("a mirror's sigma is within 10 % of the PDK's own Monte Carlo", "[process][data]") {
    const auto root = data_path("pdk");
    // 400 mirrors give sigma to 3.5 %. SKY130 loads faster in small lots, and with ngbehavior=hsa.
    constexpr int lots = 8;
    constexpr int mirrors = 50;
    const Pdk pdk = GENERATE(from_range(pdks));
    const bool n = GENERATE(true, false);
    const Process process = process_from(fmt::format("name = '{}'\nroot = '{}'", pdk.name, root.string()));
    const auto bench = [&](const std::string& id) {
        return fmt::format(fmt::runtime(n ? "i{0} 0 in{0} 6u\nv{0} out{0} 0 1.65\n"
                                          : "i{0} in{0} 0 6u\nv{0} out{0} 0 1.65\n"),
                           id);
    };
    const ScratchDirectory scratch;
    std::vector<double> currents;
    for (int lot = 1; lot <= lots; ++lot) {
        std::string deck = fmt::format("*\n.options seed={} reltol=1e-6 wnflag=1\n{}vdd vdd 0 3.3\n", lot,
                                       pdk.includes(root, "tt", 1));
        std::string prints;
        for (int i = 0; i < mirrors; ++i) {
            deck += bench(std::to_string(i));
            deck += fmt::format(
                "xa{0} in{0} in{0} {1} {1} {2} w=2.88{3} l=2.88{3} nf=4\n"
                "xb{0} out{0} in{0} {1} {1} {2} w=2.88{3} l=2.88{3} nf=4\n",
                i, n ? "0" : "vdd", n ? pdk.nmos : pdk.pmos, pdk.unit);
            prints += fmt::format("print i(v{})\n", i);
        }
        const auto lot_currents = plain_ngspice(
            fmt::format("*\n.control\nset numdgt=12 ngbehavior=hsa\nsource {}\nop\n{}quit\n.endc\n.end\n",
                        scratch.write("lot.cir", deck + ".end\n").string(), prints));
        currents.insert(currents.end(), lot_currents.begin(), lot_currents.end());
    }
    REQUIRE(currents.size() == std::size_t{lots} * mirrors);
    double mean = 0;
    double theirs = 0;
    for (const double current : currents) mean += current / (lots * mirrors);
    for (const double current : currents)
        theirs += (current - mean) * (current - mean) / (lots * mirrors - 1);

    const FlatCell cell =
        flatten(spec_of(CellRole::mirror, n ? Polarity::n : Polarity::p, "simple"), process);
    Simulation simulation{circuit_around(cell, process, bench(""))};
    const double nominal = simulation.operating_point({Probe::current("v")})[0];
    double ours = 0;
    for (std::size_t i = 0; i < cell.transistors.size(); ++i) {
        simulation.clear_deviations();
        simulation.set_deviation(i, {cell.transistors[i].threshold_sigma, 0});
        ours += std::pow(simulation.operating_point({Probe::current("v")})[0] - nominal, 2);
    }
    INFO(pdk.name << (n ? " N" : " P"));
    CHECK_THAT(std::sqrt(ours) / 6e-6, WithinRel(std::sqrt(theirs) / 6e-6, 0.1));
}

TEST_CASE("generic025 has flicker noise of K / (Cox W L f) at the gate, over its thermal noise",
          "[process]") {
    const auto [model, sign, k] = GENERATE(std::tuple{"nch", 1, 1e-24}, std::tuple{"pch", -1, 0.25e-24});
    const double side = GENERATE(3e-6, 9e-6);
    const Process process = generic_process();
    const FlatCell cell =
        own_cell(fmt::format(".subckt own in out\nm1 out in s s {0} w={1} l={1}\nvs s 0 {2}\n.ends\n", model,
                             side, sign > 0 ? 0 : 2.5));
    Simulation simulation{circuit_around(
        cell, process, sign > 0 ? "vin in 0 0.8\nvout out 0 1" : "vin in 0 1.6\nvout out 0 1.5")};
    const std::vector<double> point = simulation.operating_point(
        {Probe::device(0, DeviceQuantity::id), Probe::device(0, DeviceQuantity::gm)});
    const double gm = point[1];
    const Traces noise = simulation.noise({Probe::current("vout"), Frequency{10}, Frequency{1e7}, 1});
    const double thermal = noise.values[0].back();
    CHECK_THAT(thermal, WithinRel(8.0 / 3 * 1.380649e-23 * 300.15 * gm, 0.35));

    // The square law has gm^2 = 2 u0 Cox (W / L) Id, and the model's gm is lower.
    const double cox = 3.453e-11 / 5.7e-9;
    const double square_law = 2 * (sign > 0 ? 0.038 : 0.012) * cox * point[0] / (gm * gm);
    CHECK(square_law > 1);
    CHECK(square_law < 1.8);
    for (const std::size_t i : {0, 2}) {
        CHECK_THAT((noise.values[0][i] - thermal) / (gm * gm),
                   WithinRel(square_law * k / (cox * side * side * noise.axis[i]), 0.02));
    }
}
