#pragma once
// Digital cells in ngspice.
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/settings.hpp"
#include "digital/gates/logic.hpp"
#include "spice/bench/cache.hpp"
#include "spice/worker/simulation.hpp"

namespace anamo::gates {

constexpr CellRole role_of(GateKind kind) {
    return static_cast<CellRole>(static_cast<int>(CellRole::inverter) + static_cast<int>(kind));
}

/// The netlists of a study's gates and memory, and where they work.
struct LogicLibrary {
    /// Reads [digital.gates], [digital.memory], the process and the conditions, and simulates nothing.
    explicit LogicLibrary(Settings& settings);

    Process process;
    std::vector<Condition> conditions;
    std::map<CellRole, CellSpec> cells;
    std::string identity;  ///< Of all these, among the points of one study.
};

/// A library's cells at one condition.
class LogicCells {
public:
    LogicCells(const LogicLibrary& library, Condition at);
    LogicCells at_supply(Voltage supply) const;

    const FlatCell& operator[](CellRole role) const { return cells_.at(role); }
    /// From a gate's output to each input that it drives.
    Capacitance input_wire() const;
    /// An InputError at that cell's netlist. `fault` follows its name.
    [[noreturn]] void refuse(CellRole role, const std::string& fault) const;

    Process process;
    Condition condition;

private:
    std::map<CellRole, FlatCell> cells_;
};

class Waveforms {
public:
    double volts(const std::string& node, Time at) const;
    bool is_high(const std::string& node, Time at) const { return volts(node, at) > supply_.si / 2; }
    /// What the source of a driven node, or of "vdd", has given out in that time.
    Charge charge(const std::string& node, Time from, Time to) const;
    /// Of half the supply.
    std::optional<Time> last_crossing(const std::string& node, Time from, Time to) const;

private:
    friend class LogicBench;
    Voltage supply_;
    std::vector<double> times_;
    std::map<std::string, std::vector<double>> traces_;
};

/// A transient that starts with all nodes at 0 V.
class LogicBench {
public:
    explicit LogicBench(const LogicCells& cells);

    /// `nodes` go to the role's ports in their order. The cell stands for that many in parallel.
    void add(CellRole role, const std::vector<std::string>& nodes, double copies = 1);
    void load(const std::string& node, Capacitance capacitance);
    /// The node starts low, and changes at each of those times, within `edge`.
    void drive(const std::string& node, const std::vector<Time>& changes, Time edge);
    void add_lines(const std::string& lines) { circuit_.add_lines(lines); }

    /// What `read` takes from a run, through the cell cache.
    Readings readings(const std::string& procedure, Time stop, Time max_step,
                      const std::vector<std::string>& nodes,
                      const std::function<Readings(const Waveforms&)>& read,
                      SimulationLimits limits = {}) const;

private:
    Waveforms run(Time stop, Time max_step, const std::vector<std::string>& nodes,
                  SimulationLimits limits) const;
    void meter(const std::string& node, const std::string& source);

    const LogicCells& cells_;
    Circuit circuit_;
    std::vector<std::string> meters_;
    int elements_ = 0;
};

}  // namespace anamo::gates
