#include <bit>
#include <functional>
#include <random>

#include "digital/gates/events.hpp"
#include "support/catch.hpp"

namespace anamo::gates {
namespace {
/// Delays at random, so that the gates glitch.
GateTables random_delays(std::mt19937_64& random) {
    GateTables tables{Voltage{1}, Time{1e-10}, Capacitance{1e-15}, {Capacitance{1e-15}, Capacitance{6e-15}}};
    for (GateModel& model : tables.models) {
        for (std::array<Arc, 3>& arcs : model.arcs) {
            for (Arc& arc : arcs) {
                const Time delay{1e-11 * static_cast<double>(1 + random() % 20)};
                arc.delays = {{{delay, 2 * delay}, {delay, 3 * delay}}};
            }
        }
    }
    return tables;
}

int field(std::uint64_t word, int index, int bits = 8) {
    return static_cast<int>(word >> index * bits & ((1U << bits) - 1));
}

/// `ago(n)` gives the ports' values of n cycles before.
using History = std::function<const Cycle&(int)>;

/// Runs the unit on random values, among them many that are all ones or all zeros.
void check_unit(const UnitSpec& unit, const std::function<std::uint64_t(const History&)>& expected) {
    std::mt19937_64 random{7};
    const GateNetlist netlist = build_unit(unit);
    std::vector<Cycle> cycles(300);
    for (Cycle& cycle : cycles) {
        for (const Word& port : netlist.ports()) {
            std::uint64_t value = 0;
            for (int byte = 0; byte < 5; ++byte)
                value = value << 8 |
                        std::array<std::uint64_t, 4>{0, 255, random() & 255, random() & 255}[random() % 4];
            // A port of one bit says that a cost goes on.
            cycle.push_back(port.size() == 1 ? (random() % 12 > 0 ? 1 : 0)
                                             : value & ((1ULL << port.size()) - 1));
        }
    }
    const std::vector<CycleOutcome> outcomes = run_events(netlist, random_delays(random), cycles);
    const Cycle rest(netlist.ports().size());
    for (int now = 4; now < std::ssize(cycles); ++now) {
        CAPTURE(static_cast<int>(unit.kind), unit.bits, now);
        REQUIRE(outcomes[now].result ==
                expected([&](int n) -> const Cycle& { return n > now ? rest : cycles[now - n]; }));
    }
}

/// From that many cycles ago back to the cost's start.
std::uint64_t summed(const History& ago, int latency, const std::function<int(const Cycle&)>& term) {
    std::uint64_t sum = term(ago(latency));
    while (ago(latency).back() != 0) sum += term(ago(++latency));
    return sum;
}
}  // namespace

TEST_CASE("The matching units add up their costs exactly", "[digital]") {
    for (const int bits : {1, 4, 8}) {
        for (const int power : {1, 2}) {
            check_unit({power == 1 ? UnitKind::sad : UnitKind::ssd, bits}, [&](const History& ago) {
                return summed(ago, 1 + power, [&](const Cycle& in) {
                    int sum = 0;
                    for (int lane = 0; lane < 4; ++lane) {
                        const int apart = std::abs(field(in[0], lane, bits) - field(in[1], lane, bits));
                        sum += power == 1 ? apart : apart * apart;
                    }
                    return sum;
                });
            });
        }
    }
    check_unit({UnitKind::xor_count}, [](const History& ago) {
        return summed(ago, 2, [](const Cycle& in) { return std::popcount(in[0] ^ in[1]); });
    });
}

TEST_CASE("The minimum keeps the first of the least costs, with its vector", "[digital]") {
    check_unit({UnitKind::minimum}, [](const History& ago) {
        std::uint64_t best = ago(1)[0];
        for (int n = 1; ago(n)[1] != 0; ++n) {
            if (field(ago(n + 1)[0], 0, 16) <= field(best, 0, 16)) best = ago(n + 1)[0];
        }
        return best;
    });
}

TEST_CASE("The interpolating units compute the codecs' samples", "[digital]") {
    check_unit({UnitKind::bilinear}, [](const History& ago) {
        const int a = field(ago(2)[0], 0);
        const int below = field(ago(2)[0], 1);
        const int before = field(ago(3)[0], 0);
        const int diagonal = (a + below + before + field(ago(3)[0], 1) + 2) / 4;
        return (a + before + 1) / 2 + ((a + below + 1) / 2 << 8) + (diagonal << 16);
    });
    check_unit({UnitKind::six_tap}, [](const History& ago) {
        int sum = 16;
        int n = 2;
        for (const int tap : {1, -5, 20, 20, -5, 1}) sum += tap * field(ago(n++)[0], 0);
        return std::clamp(sum >> 5, 0, 255);
    });
    check_unit({UnitKind::mean},
               [](const History& ago) { return (field(ago(1)[0], 0) + field(ago(1)[0], 1) + 1) / 2; });
}

TEST_CASE("The other units compute what their names say", "[digital]") {
    check_unit({UnitKind::vector_cost}, [](const History& ago) {
        const Cycle& in = ago(1);
        int bits = 0;
        for (const int component : {0, 1})
            bits +=
                1 + 2 * std::bit_width<unsigned>(std::abs(field(in[0], component) - field(in[1], component)));
        return bits / 2 * in[2];
    });
    check_unit({UnitKind::address},
               [](const History& ago) { return ago(2)[0] + summed(ago, 3, [](const Cycle&) { return 1; }); });
    check_unit({UnitKind::sum}, [](const History& ago) {
        return (field(ago(1)[0], 0, 16) + field(ago(1)[0], 1, 16)) % 65536;
    });
    check_unit({UnitKind::binarize}, [](const History& ago) {
        int around = 0;
        for (int i = 1; i <= 4; ++i) around += field(ago(2)[0], i);
        return field(ago(2)[0], 0) > around / 4 ? 1 : 0;
    });
    check_unit({UnitKind::shift}, [](const History& ago) { return ago(1)[0]; });
}

}  // namespace anamo::gates
