#include "spice/worker/regions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "spice/netlist/words.hpp"

namespace anamo {
namespace {

bool is_checked(const Circuit& circuit, const PlacedTransistor& placed,
                const std::vector<std::string>& instances) {
    const Region region = placed.transistor.region;
    if (region != Region::saturated && region != Region::linear) return false;
    return instances.empty() || std::any_of(instances.begin(), instances.end(), [&](const std::string& name) {
               return placed.in_bias() ? circuit.bias_supply(name) == circuit.bias_supply(placed.instance)
                                       : placed.instance == name;
           });
}

}  // namespace

std::vector<std::string> region_warnings(Simulation& simulation, const DcSweep& sweep,
                                         const std::vector<std::string>& instances, Current least_current) {
    const Circuit& circuit = simulation.circuit();
    std::vector<const PlacedTransistor*> checked;
    std::vector<Probe> probes;
    for (std::size_t i = 0; i < circuit.transistors().size(); ++i) {
        if (!is_checked(circuit, circuit.transistors()[i], instances)) continue;
        checked.push_back(&circuit.transistors()[i]);
        for (const auto quantity : {DeviceQuantity::id, DeviceQuantity::vds, DeviceQuantity::vdsat}) {
            probes.push_back(Probe::device(i, quantity));
        }
    }
    const Traces traces = simulation.sweep(sweep, probes);
    const char* unit = lower_case(sweep.source).starts_with('i') ? "uA" : "V";
    const double per_unit = unit[0] == 'u' ? 1e6 : 1;

    std::vector<std::string> warnings;
    for (std::size_t k = 0; k < checked.size(); ++k) {
        const Transistor& transistor = checked[k]->transistor;
        const bool saturated = transistor.region == Region::saturated;
        const auto &id = traces.values[3 * k], &vds = traces.values[3 * k + 1],
                   &vdsat = traces.values[3 * k + 2];
        const auto margin = [&](std::size_t i) {
            return (std::abs(vds[i]) - std::abs(vdsat[i])) * (saturated ? 1 : -1);
        };
        std::vector<std::size_t> outside;
        for (std::size_t i = 0; i < id.size(); ++i) {
            if (std::abs(id[i]) >= least_current.si && margin(i) < 0) outside.push_back(i);
        }
        if (outside.empty()) continue;
        const std::size_t worst = *std::min_element(outside.begin(), outside.end(),
                                                    [&](auto a, auto b) { return margin(a) < margin(b); });
        const double first = traces.axis[outside.front()] * per_unit;
        const double last = traces.axis[outside.back()] * per_unit;
        const std::string inputs = outside.size() == 1
                                       ? fmt::format("at an input of {:.3g}", first)
                                       : fmt::format("between inputs of {:.3g} and {:.3g}", first, last);
        warnings.push_back(
            fmt::format("{}: transistor {} of {} leaves {} {} {} (at worst, |Vds| is "
                        "{:.2f} V and Vdsat {:.2f} V); if that is meant, add the comment \"* anamo: any {}\"",
                        transistor.place.text(), transistor.name, checked[k]->instance,
                        saturated ? "saturation" : "the linear region", inputs, unit, std::abs(vds[worst]),
                        std::abs(vdsat[worst]), transistor.written_name()));
    }
    return warnings;
}

}  // namespace anamo
