// Processes made of plain model cards, as a textbook or a foundry service gives them.
#include <fmt/core.h>

#include <cmath>

#include "circuits.hpp"
#include "core/spelling.hpp"
#include "spice/netlist/library.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {

constexpr const char* kUsualFigures = "supply = '3.3V'\nmin_width = '0.5um'\nmin_length = '0.5um'\n";
constexpr const char* kGivenMismatch =
    "devices.nch = { names = ['n1'], a_vt = '5mV um', a_beta = '1% um' }\n"
    "devices.pch = { names = ['p1'], a_vt = '5mV um', a_beta = '1% um' }\n";

/// A process file beside its models.lib.
class Cards {
public:
    explicit Cards(const std::string& models, const std::string& figures = kUsualFigures,
                   const std::string& rest = kGivenMismatch) {
        scratch.write("models.lib", models);
        const auto file =
            scratch.write("fab.toml", figures + "layouts.mine.lines = ['.include models.lib']\n" + rest);
        Settings settings;
        settings.set_texts("process.name", {file.string()}, "test");
        process = read_process(settings);
    }

    FlatCell shipped(CellRole role, Polarity polarity, const std::string& circuit) const {
        return flatten(spec_of(role, polarity, circuit), process);
    }

    /// vout reads what the cell draws from the diode of a P mirror.
    Simulation into_diode(const FlatCell& cell, const std::string& input) const {
        Circuit circuit = circuit_around(cell, process, "iin 0 in " + input + "\nvout load out 0");
        circuit.add("load", shipped(CellRole::mirror, Polarity::p, "simple"), {{"in", "load"}, {"out", "0"}});
        return Simulation{circuit};
    }

    ScratchDirectory scratch;
    Process process;
};

std::string both_cards(const std::string& common, const std::string& n, const std::string& p) {
    return fmt::format(".model n1 nmos {0} {1}\n.model p1 pmos {0} {2}\n", common, n, p);
}

std::string bsim3_cards(const std::string& more) {
    return both_cards("level=49 tox=5.8n " + more, "vth0=0.45 u0=400", "vth0=-0.55 u0=120");
}

}  // namespace

TEST_CASE("a mirror on plain cards gives the current that plain ngspice gives", "[cards]") {
    struct Case {
        std::string cards, supply, min_width, min_length;
        double microamperes;  ///< Of two transistors into a P diode, without the shipped mirror's switch.
    };
    const Case one = GENERATE(values<Case>({
        {bsim3_cards("version=3.1"), "2.5V", "0.36um", "0.25um", 6.082},
        {bsim3_cards("version=3.3.0 lmin=0.25u lmax=0.25u wmin=0.25u wmax=100u"), "2.5V", "0.36um", "0.25um",
         6.082},
        {bsim3_cards("version=3.3.0"), "3.3V", "0.6um", "0.4um", 6.205},
        {both_cards("level=1 lambda=0.02 tox=9n", "vto=0.5 kp=120u", "vto=-0.6 kp=40u"), "3.3V", "0.5um",
         "0.5um", 6.178},
    }));
    INFO(one.cards);
    const Cards cards{one.cards, fmt::format("supply = '{}'\nmin_width = '{}'\nmin_length = '{}'\n",
                                             one.supply, one.min_width, one.min_length)};
    Simulation mirror = cards.into_diode(cards.shipped(CellRole::mirror, Polarity::n, "simple"), "6.02u");
    CHECK_THAT(1e6 * mirror.operating_point({Probe::current("vout")})[0], WithinRel(one.microamperes, 0.006));
}

TEST_CASE("a deviation acts as a changed card does, in every kind of model", "[cards]") {
    struct Kind {
        std::string common, threshold, factor;
        double mobility;
    };
    // These terms are off, so that the current is in proportion to the mobility.
    const std::string bsim3 = " tox=8n k1=0.5 k2=0 ua=0 ub=0 rdsw=0 vsat=1e9 pclm=1e-6";
    const Kind kind = GENERATE_COPY(values<Kind>({{"level=1 tox=9n gamma=0.4", "vto", "kp", 1e-4},
                                                  {"level=2 tox=9n nsub=1e17", "vto", "uo", 400},
                                                  {"level=3 tox=9n nsub=1e17 nfs=1e11", "vto", "uo", 400},
                                                  {"level=49 version=3.0" + bsim3, "vth0", "u0", 400},
                                                  {"level=49 version=3.1" + bsim3, "vth0", "u0", 400},
                                                  {"level=8 version=3.2.4" + bsim3, "vth0", "u0", 400},
                                                  {"level=54 version=4.7", "vth0", "u0", 0.04}}));
    const auto models = [&](double shift, double factor) {
        const auto own = [&](double threshold) {
            return fmt::format("{}={} {}={}", kind.threshold, threshold + shift, kind.factor,
                               kind.mobility * factor);
        };
        return both_cards(kind.common, own(0.6), own(-0.7));
    };
    INFO(kind.common);
    const Cards cards{models(0, 1)};
    const FlatCell cell = own_cell(
        ".subckt own in out vdd\nm1 in in 0 0 nch w=6u l=3u nf=2\nm2 out out vdd vdd pch w=3u l=3u\n.ends",
        "", cards.process);
    const std::string sources = "vin in 0 1.1\nvout out 0 2.1\n";
    Simulation simulation{circuit_around(cell, cards.process, sources)};
    const std::vector<Probe> probes{Probe::current("vin"), Probe::current("vout")};
    const std::vector<double> nominal = simulation.operating_point(probes);
    for (const Deviation deviation : {Deviation{Voltage{0.01}, 0}, Deviation{Voltage{}, 0.05}}) {
        for (const std::size_t i : {0, 1}) simulation.set_deviation(i, deviation);
        const std::vector<double> altered = simulation.operating_point(probes);
        const std::vector<double> written = plain_ngspice(simulation.deck(probes));
        const std::vector<double> expected =
            plain_ngspice("*\n" + models(deviation.threshold.si, 1 + deviation.current_factor) + sources +
                          "vdd vdd 0 3.3\nm1 in in 0 0 n1 w=3u l=3u m=2\nm2 out out vdd vdd p1 w=3u l=3u\n"
                          ".control\nset numdgt=12\nop\nprint i(vin)\nprint i(vout)\nquit\n.endc\n.end\n");
        REQUIRE(expected.size() == 2);
        REQUIRE(written.size() == 2);
        for (const std::size_t i : {0, 1}) {
            CHECK_THAT(altered[i] - nominal[i], WithinRel(expected[i] - nominal[i], 0.05));
            CHECK_THAT(written[i], WithinRel(altered[i], 1e-6));
        }
    }
    CHECK(simulation.operating_point({Probe::device(0, DeviceQuantity::vth)})[0] > 0.5);
}

TEST_CASE("cards that cannot be used, or only in part, say why", "[cards]") {
    const auto mirror_on = [](const std::string& models) {
        return Cards{models}.shipped(CellRole::mirror, Polarity::n, "simple");
    };
    CHECK_THROWS_WITH(mirror_on(both_cards("level=53", "", "")),
                      Says("models.lib:1") && Says("write level=49"));
    CHECK_THROWS_WITH(mirror_on(both_cards("level=6", "", "")), Says("level 1, 2 or 3"));
    CHECK_THROWS_WITH(mirror_on(".model n1.1 nmos level=49 lmin=0.5u lmax=1u wmin=0.5u wmax=9u\n"),
                      Says("The nearest has W from 500 nm to 9 um and L from 500 nm to 1 um"));
    const auto warnings = [&](const std::string& models) { return join(mirror_on(models).warnings.texts()); };
    CHECK_THAT(warnings(bsim3_cards("lmin=0.25u lmax=0.25u")), Says("ngspice uses it at every size"));
    CHECK(warnings(bsim3_cards("lmin=0.25u lmax=20u")).empty());

    const std::string textbook = both_cards("level=1", "vto=0.7", "vto=-0.7");
    CHECK_THAT(warnings(textbook), Says("no tox") && Says("10 nm"));
    const Cards cards{textbook};
    const FlatCell diode =
        own_cell(".subckt own in out\nm1 out in 0 0 nch w=3u l=3u\n.ends", "", cards.process);
    Simulation simulation{circuit_around(diode, cards.process, "vin in 0 1.7\nvout 0 out -2")};
    CHECK_THAT(simulation.operating_point({Probe::current("vout")})[0], WithinRel(2e-5 / 2, 1e-5));
}

TEST_CASE("the rectifier converges with no input, whatever resistances its BSIM4 models hold", "[cards]") {
    const std::string resistances = GENERATE("rgatemod=1", "rgatemod=1 rbodymod=1", "tnoimod=1 rsh=1");
    INFO(resistances);
    const Cards cards{both_cards("level=54 version=4.8 toxe=8n toxm=8n toxp=8n " + resistances,
                                 "vth0=0.55 u0=0.04", "vth0=-0.6 u0=0.012")};
    Simulation simulation =
        cards.into_diode(cards.shipped(CellRole::absolute, Polarity::n, "rectifier"), "0");
    CHECK_THAT(simulation.operating_point({Probe::current("vout")})[0], WithinAbs(0, 1e-10));
    CHECK(simulation.noise({Probe::current("vout"), Frequency{1e3}, Frequency{1e6}, 2}).values[0].size() ==
          7);
    // From plain ngspice at its default tolerances.
    const std::vector<double> expected{10.000, 5.000, 0, 5.353, 10.364};
    const Traces curve = simulation.sweep({"iin", -10e-6, 10e-6, 5}, {Probe::current("vout")});
    for (std::size_t i = 0; i < expected.size(); ++i)
        CHECK_THAT(1e6 * curve.values[0][i], WithinAbs(expected[i], 0.005 * expected[i] + 1e-4));
}

TEST_CASE("every shipped circuit keeps to the process's least sizes", "[cards]") {
    const auto [width, length] =
        GENERATE(std::pair{0.6, 0.4}, std::pair{1.5, 1.2}, std::pair{0.3, 2.5}, std::pair{5.0, 6.0});
    const Cards cards{bsim3_cards(""), fmt::format("supply = '5V'\nmin_width = '{}um'\nmin_length = '{}um'\n"
                                                   "low_voltage = {}\n",
                                                   width, length, GENERATE(true, false))};
    for (const CellRole role : {CellRole::mirror, CellRole::absolute, CellRole::squarer, CellRole::memory,
                                CellRole::dac, CellRole::comparator}) {
        for (const std::string& circuit : shipped_circuits(role)) {
            for (const Polarity polarity : {Polarity::n, Polarity::p}) {
                INFO(circuit << " " << width << " " << length);
                std::map<std::string, double> gain;
                if (role == CellRole::mirror) gain["gain"] = 1.0 / 9;
                CHECK_NOTHROW(flatten(spec_of(role, polarity, circuit), cards.process, gain));
            }
        }
    }
    CHECK_THROWS_WITH(spec_of(CellRole::memory, Polarity::n, "s2i", "i_fine = '2um'"), Says("i_fine"));
}

TEST_CASE("a supply too low for a memory's switch is noticed, and the memory still tracks", "[cards]") {
    const auto cards_at = [](const char* supply) {
        return fmt::format("supply = '{}'\nmin_width = '0.36um'\nmin_length = '0.25um'\n", supply);
    };
    const std::string models = bsim3_cards("k1=0.6 k2=0");
    CHECK(Cards{models, cards_at("2.8V")}.process.netlist_parameters().at("low_voltage") == 0);
    for (const bool noticed : {true, false}) {
        const Cards cards{models, cards_at("1.8V") + (noticed ? "" : "low_voltage = false\n")};
        const FlatCell memory = cards.shipped(CellRole::memory, Polarity::p, "dummy");
        Simulation simulation{circuit_around(
            memory, cards.process, "iin in 0 pwl(0 1u 10n 11u)\nvout out load 0\neload load 0 in 0 1")};
        const double after =
            simulation.transient({Time{1e-6}, Time{1e-8}}, {Probe::current("vout")}).values[0].back();
        CHECK((std::abs(after / 11e-6 - 1) < 0.001) == noticed);
    }
}

TEST_CASE("the folded squarer follows 2 i0 + I^2 / (8 i0)", "[cards]") {
    const Cards cards{
        both_cards("level=1 tox=4n", "vto=0.5 kp=200u", "vto=-0.9 kp=60u"),
        "supply = '1.8V'\nmin_width = '0.42um'\nmin_length = '0.2um'\narray.full_scale = '2uA'\n"};
    Simulation simulation{circuit_around(cards.shipped(CellRole::squarer, Polarity::p, "folded"),
                                         cards.process, "iin in 0 0\nvout out 0 0.6")};
    const Traces curve = simulation.sweep({"iin", 0, 1.8e-6, 7}, {Probe::current("vout")});
    for (std::size_t i = 0; i < curve.axis.size(); ++i)
        CHECK_THAT(curve.values[0][i], WithinRel(1e-6 + std::pow(curve.axis[i], 2) / 4e-6, 1e-3));
}

TEST_CASE("a PDK's own draws give each of its transistors its mismatch", "[cards]") {
    const std::string models = R"(.param local=0 global=1
.func pelgrom(a, area) {a*agauss(0, 3, 3)/sqrt(area*1e12)}
.model core nmos level=54 version=4.8 vth0=0.5
.subckt n1 d g s b w=1u l=1u mult=1 nf=1
.param shift={local*(pelgrom(3m, w*l*mult) + agauss(0, 2m, 1)) + global*agauss(0, 50m, 1)}
m0 d g s b core w=w l=l delvto={0.01 + shift} mulu0={1 + local*gauss(1, 0.02, 2) - local}
.ends
.subckt carded d g s b w=1u l=1u
m0 d g s b own w=w l=l
.model own pmos level=54 version=4.8 vth0={-0.5 + local*pelgrom(8m, w*l)} vsat=1e9 rdsw=0
+ u0={0.01*(1 + local*pelgrom(0.04, w*l))}
.ends
.subckt pair d g s b
xa d g s b n1 w=2u l=2u m=2 mult=2
.ends
.subckt plain d g s b w=1u l=1u
m0 d g s b core w=w l=l
.ends
.subckt poly a b
r0 a b {1k*(1 + local*agauss(0, 0.03, 1))}
.ends
)";
    const auto cell_with = [&](const std::string& device, const std::string& keys) {
        const Cards cards{
            models, kUsualFigures,
            "mismatch_switch = 'LOCAL'\ndevices.nch.names = ['n1']\ndevices.pch.names = ['carded']\n" + keys};
        return own_cell(".subckt own in out\nx1 out in " + device + "\nx2 in in 0 0 n1\n.ends", "",
                        cards.process);
    };
    const auto first = [&](const std::string& device, const std::string& keys = "") {
        return cell_with("0 0 " + device, keys).transistors.front();
    };
    const Transistor wrapped = first("nch w=2u l=2u");
    CHECK_THAT(wrapped.threshold_sigma.si, WithinRel(2.5e-3, 1e-9));
    CHECK_THAT(wrapped.current_factor_sigma, WithinRel(0.01, 1e-9));
    CHECK(wrapped.own_threshold_shift == Voltage{0.01});
    CHECK_THAT(first("pair").threshold_sigma.si, WithinRel(2.5e-3, 1e-9));

    const Transistor carded = first("carded w=2u l=2u");
    CHECK_THAT(carded.threshold_sigma.si, WithinRel(4e-3, 0.01));
    CHECK_THAT(carded.current_factor_sigma, WithinRel(0.02, 0.15));

    const double pair = 2 * std::sqrt(2.0);
    CHECK_THAT(first("nch w=2u l=2u", "devices.nch.a_vt = '9mV um'").threshold_sigma.si,
               WithinRel(9e-3 / pair, 1e-9));
    CHECK(first("nch w=2u l=2u", "devices.nch.assumed_a_vt = '9mV um'").threshold_sigma ==
          wrapped.threshold_sigma);
    CHECK_THAT(first("plain w=2u l=2u", "devices.plain.assumed_a_vt = '9mV um'").threshold_sigma.si,
               WithinRel(9e-3 / pair, 1e-9));
    CHECK_THAT(join(cell_with("0 0 plain", "").warnings.texts()),
               Says("own.sp:2") && Says("draws no mismatch"));
    CHECK(cell_with("poly", "").passives.size() == 1);
    CHECK_THROWS_WITH(Cards(models, kUsualFigures, "mismatch_switch = 'lokal'\ndevices.nch.names = ['n1']\n")
                          .shipped(CellRole::mirror, Polarity::n, "simple"),
                      Says("lokal"));
}

TEST_CASE("optional lines are read where the PDK has their files and sections", "[cards]") {
    const Cards cards{bsim3_cards(""), kUsualFigures,
                      std::string{kGivenMismatch} +
                          "layouts.mine.optional_lines = ['.include r-*.sp', '.include none/none.sp', "
                          "'.lib more.lib none', '.lib more.lib caps']\n"};
    cards.scratch.write("r-a.sp", ".model ra r rsh=1\n");
    cards.scratch.write("r-b.sp", ".model rb r rsh=2\n");
    cards.scratch.write("more.lib", ".lib caps\n.model mim c cj=1m\n.endl\n");
    CHECK(names_of(cards.process.library("tt").top.models) ==
          std::vector<std::string>{"mim", "n1", "p1", "ra", "rb"});
    CHECK_THROWS_WITH(Cards(bsim3_cards(""), std::string{kUsualFigures} + "pdk = 'sky130'\n"),
                      Says("stands in place of layouts"));
}

TEST_CASE("stress distances follow the scale in the models where ngspice scales them", "[cards]") {
    const std::string version = GENERATE("4.5", "4.8");
    const std::string models =
        ".option scale=1u\n.subckt n1 d g s b w=1 l=1 sa=0 sb=0\nm0 d g s b core w=w l=l sa=sa sb=sb\n.ends\n"
        ".model core nmos level=54 ku0=-3e-8 kvth0=1e-8 saref=1u sbref=1u version=" +
        version + "\n";
    const std::string device = " in in 0 0 n1 w=2 l=1 sa=0.3 sb=0.3\n";
    const Cards cards{models, std::string{kUsualFigures} + "scale = '1um'\n"};
    const FlatCell cell =
        own_cell(".subckt own in out\nx1" + device + "r1 out 0 1\n.ends", "", cards.process);
    Simulation simulation{circuit_around(cell, cards.process, "vin in 0 1")};
    const std::vector<double> expected = plain_ngspice(
        "*\n" + models + "x1" + device + "vin in 0 1\n.control\nop\nprint i(vin)\nquit\n.endc\n.end\n");
    CHECK_THAT(simulation.operating_point({Probe::current("vin")})[0], WithinRel(expected.at(0), 1e-4));
    CHECK(cell.warnings.texts().empty() == (version == "4.5"));
}
