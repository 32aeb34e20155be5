#include "spice/netlist/cell_spec.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <mutex>

#include "core/hash.hpp"
#include "core/installation.hpp"
#include "spice/netlist/library.hpp"

namespace anamo {

const RolePorts& ports_of(CellRole role) {
    static const std::vector<std::string> rails_and_clocks{"vdd", "vss", "ck", "ckb"};
    static const std::vector<std::string> rails{"vdd", "vss"};
    static const std::array<RolePorts, 16> roles{{
        {"mirror", {"in", "out"}, rails_and_clocks},
        {"absolute", {"in", "out"}, rails_and_clocks},
        {"squarer", {"in", "out"}, rails_and_clocks},
        {"memory", {"in", "out"}, {"vdd", "vss", "ck", "ckb", "ck1", "ck1b"}},
        {"dac", {"ref", "out", "d0", "d1", "d2", "d3", "d4", "d5", "d6", "d7"}, rails_and_clocks},
        {"comparator", {"in", "out"}, rails_and_clocks},
        {"auxiliary", {}, {"in", "out", "ck", "ckb", "vdd", "vss"}},
        {"inverter", {"a", "y"}, rails},
        {"buffer", {"a", "y"}, rails},
        {"nand", {"a", "b", "y"}, rails},
        {"nor", {"a", "b", "y"}, rails},
        {"xor", {"a", "b", "y"}, rails},
        {"adder", {"a", "b", "ci", "s", "co"}, rails},
        {"flip_flop", {"d", "ck", "q"}, rails},
        {"bit_cell", {"wl", "bl", "blb"}, rails},
        {"column", {"bl", "blb", "en", "wr", "d", "qb"}, rails},
    }};
    return roles.at(static_cast<std::size_t>(role));
}

bool CellSpec::declares(const std::string& parameter) const {
    return std::ranges::count(declared, parameter) > 0;
}

std::string CellSpec::design_hash() const {
    std::string text = fmt::format("{} {} {} {}\n", ports_of(role).name, static_cast<int>(polarity),
                                   ideal() ? fmt::format("{}", gain_sigma) : netlist->hash, subckt);
    for (const auto& [port, pin] : ports) text += fmt::format("port {} {}\n", port, pin);
    for (const auto& [pin, tie] : bias) {
        text += fmt::format("bias {} {} {} {}\n", pin, static_cast<int>(tie.kind), tie.si, tie.port);
    }
    for (const auto& [name, value] : parameters) {
        text += fmt::format("{}={} {}\n", name, spice_number(value.si), value.is_length && !shipped);
    }
    return sha256(text);
}

bool same_design(const CellSpec& a, const CellSpec& b) { return a.design_hash() == b.design_hash(); }

std::shared_ptr<const Library> shipped_netlist(CellRole role, const std::string& circuit) {
    static std::mutex guard;
    static std::map<std::string, std::shared_ptr<const Library>> read;
    const std::string name = !is_digital(role) ? fmt::format("cells/{}-{}.sp", ports_of(role).name, circuit)
                             : role < CellRole::bit_cell ? "digital/gates.sp"
                                                         : "digital/memory.sp";
    const std::scoped_lock lock{guard};
    std::shared_ptr<const Library>& netlist = read[name];
    if (!netlist)
        netlist = std::make_shared<Library>(Library::from_netlist(data_directory() / "netlists" / name));
    return netlist;
}

std::vector<std::string> shipped_circuits(CellRole role) {
    if (is_digital(role)) return {kShippedLogic};
    static const std::vector<std::string> stems = shipped_names("netlists/cells", ".sp");
    const std::string prefix = ports_of(role).name + "-";
    std::vector<std::string> names;
    for (const std::string& stem : stems) {
        if (stem.starts_with(prefix)) names.push_back(stem.substr(prefix.size()));
    }
    return names;
}

}  // namespace anamo
