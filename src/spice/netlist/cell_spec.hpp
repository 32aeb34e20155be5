#pragma once
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "core/settings.hpp"
#include "core/units.hpp"
#include "spice/process/process.hpp"

namespace anamo {

/// What a cell does. docs/netlists.md describes each role's ports. A study chooses all but the auxiliary
/// ones, which are the pixel's switches and current sources. Those after them are digital.
enum class CellRole {
    mirror,
    absolute,
    squarer,
    memory,
    dac,
    comparator,
    auxiliary,
    inverter,
    buffer,
    nand,
    nor,
    exclusive_or,
    adder,
    flip_flop,
    bit_cell,
    column,
};
constexpr bool is_digital(CellRole role) { return role > CellRole::auxiliary; }

/// The one shipped circuit of each digital role.
inline constexpr const char* kShippedLogic = "cmos";

struct RolePorts {
    std::string name;                   ///< Also names the role's shipped netlists.
    std::vector<std::string> required;  ///< Every netlist has these.
    std::vector<std::string> optional;  ///< Rails and clocks.
};
const RolePorts& ports_of(CellRole role);

/// What holds a pin that is no port of the role.
struct PinBias {
    enum class Kind { voltage, current, port };
    Kind kind = Kind::port;
    double si = 0;     ///< Volts above vss, or amperes pushed into the pin.
    std::string port;  ///< A rail or a clock.
};

/// A netlist's parameter as the study sets it.
struct CellParameter {
    double si = 0;
    std::string key = {};  ///< Empty where the program set it, as is `place`.
    Place place = {};
    bool is_length = false;
};
using CellParameters = std::map<std::string, CellParameter>;

/// One cell's design: a subcircuit, its parameters, and what its pins are tied to.
struct CellSpec {
    CellRole role = CellRole::mirror;
    Polarity polarity = Polarity::n;
    std::string circuit;    ///< As the study names it.
    double gain_sigma = 0;  ///< Of an ideal cell; 0.01 is 1 %.

    std::shared_ptr<const Library> netlist;  ///< Null for an ideal cell.
    bool shipped = false;
    std::string subckt;
    std::vector<std::string> declared;         ///< The parameters that can be set.
    std::map<std::string, std::string> ports;  ///< Role port -> pin.
    std::map<std::string, PinBias> bias;       ///< By pin.
    CellParameters parameters;

    bool ideal() const { return netlist == nullptr; }
    bool declares(const std::string& parameter) const;

    /// A hash of the netlist's text and of all the settings above.
    std::string design_hash() const;
};

bool same_design(const CellSpec& a, const CellSpec& b);

struct CellDefaults {
    std::string circuit;
    /// For shipped circuits that declare them, where the study does not set them.
    CellParameters parameters = {};
};

/// Reads a cell's keys; the first of `tables` that has a key wins. Where a table names the circuit, later
/// tables that name another circuit give it only the sizes that it declares. Roles with one polarity
/// ignore `polarity`.
CellSpec read_cell_spec(Settings& settings, const std::vector<std::string>& tables, CellRole role,
                        Polarity polarity, const CellDefaults& defaults);

/// The netlist of one of shipped_circuits(), which is read once.
std::shared_ptr<const Library> shipped_netlist(CellRole role, const std::string& circuit);

/// The names that `circuit` takes for a role, without "ideal".
std::vector<std::string> shipped_circuits(CellRole role);

}  // namespace anamo
