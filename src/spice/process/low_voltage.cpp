#include "spice/process/low_voltage.hpp"

#include <algorithm>
#include <cmath>

#include "core/installation.hpp"
#include "spice/worker/simulation.hpp"

namespace anamo {
namespace {

/// With less, a hold capacitor takes microseconds to settle.
constexpr Conductance kLeastSwitch{2e-6};

bool a_switch_is_off(Process process) {
    process.low_voltage = std::make_shared<LowVoltage>(false);
    Settings none;
    const std::string file = (data_directory() / "netlists/benches/hold-switches.sp").string();
    const CellSpec spec = read_cell_spec(none, {}, CellRole::mirror, Polarity::n, {file});
    const Current top = process.signal.current(process.signal.most_code());
    Circuit circuit{process, process.nominal()};
    circuit.add("bench", flatten(spec, process, {{"top", top.si}}), {{"in", "in"}, {"out", "out"}});
    std::vector<Probe> switches;
    for (std::size_t i = 0; i < circuit.transistors().size(); ++i) {
        if (circuit.transistors()[i].transistor.region == Region::switched)
            switches.push_back(Probe::device(i, DeviceQuantity::gds));
    }
    SimulationLimits limits;
    limits.rail_margin = Voltage{100};
    return std::ranges::any_of(Simulation{circuit, limits}.operating_point(switches),
                               [](double siemens) { return std::abs(siemens) < kLeastSwitch.si; });
}

}  // namespace

bool LowVoltage::holds_for(const Process& process) {
    const std::scoped_lock lock{mutex_};
    if (known_) return *known_;
    try {
        known_ = a_switch_is_off(process);
    } catch (const InputError&) {
        // The cell that is being read says better what is wrong with the models, if it needs them at all.
        known_ = false;
    } catch (const Failure&) {
        known_ = false;
    }
    return *known_;
}

}  // namespace anamo
