#include "../fixtures.hpp"
#include "digital/price_list.hpp"
#include "fixtures.hpp"
#include "support/support.hpp"

namespace anamo::gates {
namespace {
using namespace gates_test;

Prices prices_of(const std::string& keys) {
    Settings settings = Settings::from_text(keys);
    return std::make_shared<PriceList>(*read_logic_library(settings), 0, some_footage());
}

/// For one pair of the synthetic scene's frames.
PowerBudget power_of(const std::string& engine, const std::string& keys, const Prices& prices,
                     Frequency frame_rate = Frequency{30}) {
    const auto reader = some_footage().read();
    const auto reference = reader->next();
    const auto current = reader->next();
    return digital_test::search(digital_test::design(engine, keys), *current, {reference.get()}, 4, {},
                                nullptr, prices, frame_rate)
        .power;
}

Power stage(const PowerBudget& budget, const std::string& name) {
    const auto line = std::ranges::find(budget.stages, name, &StagePower::stage);
    return line == budget.stages.end() ? Power{} : line->power;
}
}  // namespace

TEST_CASE("An inverter's load of wire takes C V squared", "[digital]") {
    const test::ScratchDirectory folder;
    const auto energy_of_a_pulse = [&](const char* capacitance) {
        const auto file =
            folder.write(std::string{capacitance} + ".sp",
                         std::string{".subckt inverter a y vdd vss\nmn y a vss vss nch w=2u l=.25u\n"
                                     "mp y a vdd vdd pch w=4u l=.25u\nc1 y vss "} +
                             capacitance + "\n.ends\n");
        const LogicCells cells = cells_of("digital.gates.inverter.circuit = '" + file.string() + "'");
        const GateModel model =
            characterize_gates(cells, inverter_speed(cells_of()).value())[GateKind::inverter];
        const GateState rest = resting_state(GateKind::inverter);
        return model.energies[rest][1] + model.energies[after_toggling(GateKind::inverter, rest, 1)][1];
    };
    CHECK_THAT((energy_of_a_pulse("120f") - energy_of_a_pulse("60f")).si,
               WithinRel(60e-15 * 2.5 * 2.5, 0.05));
}

TEST_CASE("Every engine has a range of power, an area and a speed", "[digital]") {
    const Prices prices = prices_of("");
    for (const std::string& engine : digital_engine_names()) {
        CAPTURE(engine);
        const PowerBudget power = power_of(engine, "search.criterion = 'sad'", prices);
        const DigitalPower& logic = power.digital.value();
        CHECK(power.simulated);
        CHECK(power.analog() == Power{});
        CHECK(logic.dearest.value() > 1.4 * power.total());
        CHECK(logic.dearest.value() < kFoundryMemoryFactor * power.total());
        CHECK(logic.lowest.value().supply < Voltage{2.5});
        CHECK(logic.area.value() > Area{1e-6});
        for (const char* name : {"block_matching", "best_vector", "addressing", "buffers", "frame_memory",
                                 "digital_clock", "digital_leakage"})
            CHECK(stage(power, name) > Power{});
    }
}

TEST_CASE("Each tool of a search has its price", "[digital]") {
    const Prices prices = prices_of("");
    const auto full = [&](const std::string& more, double hertz = 30) {
        return power_of("full", "[search]\n" + more, prices, Frequency{hertz});
    };
    const PowerBudget plain = full("criterion = 'sad'");
    CHECK(stage(plain, "interpolation") == Power{});
    CHECK(stage(full("criterion = 'ssd'"), "block_matching") > 1.1 * stage(plain, "block_matching"));
    CHECK(stage(full("criterion = 'sad'\nvector_cost = true"), "vector_cost") > Power{});
    CHECK(stage(full("criterion = 'sad'\nquarter_pixel = true"), "interpolation") >
          stage(full("criterion = 'sad'\nhalf_pixel = true"), "interpolation"));

    // Leakage alone does not follow the frame rate, and a faster chip needs a higher supply.
    const PowerBudget fast = full("criterion = 'sad'", 3000);
    const Power leakage = stage(plain, "digital_leakage");
    CHECK_THAT((fast.total() - leakage) / (plain.total() - leakage), WithinRel(100.0, 1e-9));
    CHECK(fast.digital.value().lowest.value().supply > plain.digital.value().lowest.value().supply);
    CHECK_FALSE(full("criterion = 'sad'", 2 * plain.max_frame_rate.value().si).digital.value().lowest);
}

TEST_CASE("Gates that do not switch are refused, with the published estimates as a way out", "[digital]") {
    CHECK_THROWS_WITH(prices_of("digital = {energy = 'simulated', supply = '0.1V'}"),
                      Says("the inverter does not switch") && Says("digital.energy = \"published\""));
    const test::ScratchDirectory folder;
    const auto file = folder.write(
        "nand.sp",
        ".subckt nand a b y vdd vss\nmna y a vss vss nch w=1u l=.25u\nmnb y b vss vss nch w=1u l=.25u\n"
        "mpa y a x vdd pch w=2u l=.25u\nmpb x b vdd vdd pch w=2u l=.25u\n.ends\n");
    CHECK_THROWS_WITH(prices_of("digital.gates.nand.circuit = '" + file.string() + "'"),
                      Says("nand.sp:1") && Says("does not switch as its truth table says"));
}

TEST_CASE("The high end's control factor is that of Chen's chip", "[digital]") {
    const PowerBudget power = power_of(
        "fss", "search = {criterion = 'sad', range = 16}\ndigital.fss.refined_modes = 0", prices_of(""));
    CHECK_THAT(131.2e3 / power.digital.value().gates.value(), WithinAbs(kControlFactor, 0.05));
}

TEST_CASE("The high end's memory factor is that of GF180MCU's macro", "[digital][data]") {
    const LogicCells cells = cells_of(installed("gf180mcu"));
    const BankModel bank =
        characterize_bank(cells, inverter_speed(cells).value(), {.rows = 64, .columns = 64, .word = 8});
    CAPTURE(bank.read.si, bank.write.si);
    CHECK_THAT((Energy{370e-12} + Energy{409e-12}) / (bank.read + bank.write),
               WithinAbs(kFoundryMemoryFactor, 0.05));
}

}  // namespace anamo::gates
