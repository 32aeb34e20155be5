#include "spice/bench/bench.hpp"

#include <fmt/core.h>

#include <cmath>

#include "spice/bench/cache.hpp"
#include "spice/worker/regions.hpp"

namespace anamo {
namespace {
constexpr double kMidGrey = 128;

Bench into_voltage(const Part& part, Voltage load, Current origin) {
    return {part, {std::nullopt, load, 1, {}}, {origin, 0, 255}};
}
}  // namespace

Current Bench::input_current(const Lab& lab, double code) const {
    return (reversed ? -1.0 : 1.0) * (input.origin + code * lab.signal.lsb());
}

Circuit Bench::circuit(const Lab& lab, const std::string& source) const {
    Circuit result = lab.circuit();
    add_part(result, lab, kCell, part, {{"in", "in"}, {"out", "out"}, {"vdd", "cell_vdd"}});
    result.add_lines(fmt::format("vcell cell_vdd 0 {}\n", lab.condition.supply.si));
    result.add_lines(fmt::format(fmt::runtime(source), driving("in", part.sinks())) + "\n");
    if (drive.conductance > Conductance{}) {
        result.add_lines(fmt::format("rdrive in drive {}\nvdrive drive 0 {}\n", 1 / drive.conductance.si,
                                     drive.voltage.si));
    }
    add_meter(result, "vout", part, "out", "load");
    if (!load.next) {
        result.add_lines(fmt::format("vload load 0 {}\n", load.voltage.si));
        return result;
    }
    add_part(result, lab, kLoad, *load.next, {{"in", "load"}, {"out", "end"}});
    result.add_lines(fmt::format("vend end 0 {}\n", ideal_load_voltage(*load.next, lab.condition.supply).si));
    const std::string into_load = driving("load", load.next->sinks());
    if (load.fan_in > 1) result.add_lines(fmt::format("fothers {} vout {}\n", into_load, load.fan_in - 1));
    if (load.added > Current{}) result.add_lines(fmt::format("iadded {} {}\n", into_load, load.added.si));
    return result;
}

std::vector<double> bench_operating_point(const Lab& lab, const Bench& bench, double code,
                                          const std::vector<Probe>& probes) {
    const Circuit circuit = bench.circuit(lab, fmt::format("iin {{}} {}", bench.input_current(lab, code).si));
    std::string procedure = "op";
    for (const Probe& probe : probes) {
        procedure += fmt::format(" {}:{}:{}:{}", static_cast<int>(probe.kind), probe.name, probe.transistor,
                                 static_cast<int>(probe.quantity));
    }
    return cached_readings(circuit, procedure,
                           [&] { return Readings{Simulation{circuit}.operating_point(probes)}; })
        .front();
}

Voltage rectifier_input_voltage(const Lab& lab, const Part& rectifier) {
    if (rectifier.ideal()) return ideal_input_voltage(rectifier, lab.condition.supply);
    const Bench bench = into_voltage(rectifier, ideal_load_voltage(rectifier, lab.condition.supply), {});
    const auto at = [&](double code) {
        return bench_operating_point(lab, bench, code, {Probe::voltage("in")})[0];
    };
    return Voltage{(at(kTypicalDifference) + at(-kTypicalDifference)) / 2};
}

Conductance output_conductance(const Lab& lab, const Part& part, Voltage load) {
    if (part.ideal()) return {};
    const Voltage step{0.02};
    const auto at = [&](Voltage voltage) {
        const Bench bench = into_voltage(part, voltage, lab.signal.offset);
        return Current{bench_operating_point(lab, bench, kMidGrey, {Bench::output()})[0]};
    };
    return Conductance{std::abs(((at(load + step) - at(load - step)) / (2 * step)).si)};
}

Capacitance gate_capacitance(const Lab& lab, const Bench& bench,
                             const std::vector<std::size_t>& transistors) {
    if (transistors.empty()) return {};
    const Circuit circuit = bench.circuit(lab, "iin {} 0");
    std::vector<Probe> probes;
    probes.reserve(transistors.size());
    Capacitance sum;
    for (const std::size_t index : transistors) {
        const Transistor& transistor = bench.part.cell->transistors.at(index);
        if (transistor.family != MosModel::bsim) {
            sum += (transistor.region == Region::saturated ? 2.0 / 3 : 1.0) * transistor.oxide_capacitance;
            continue;
        }
        probes.push_back(Probe::device(circuit.transistor_index(Bench::kCell, index), DeviceQuantity::cgg));
    }
    if (probes.empty()) return sum;
    for (const double value : bench_operating_point(lab, bench, kMidGrey, probes))
        sum += Capacitance{std::abs(value)};
    return sum;
}

std::vector<std::string> bench_region_warnings(const Lab& lab, const Bench& bench, double from, double to) {
    if (bench.part.ideal()) return {};
    const DcSweep sweep{"iin", bench.input_current(lab, from).si, bench.input_current(lab, to).si, 18};
    const Circuit circuit = bench.circuit(lab, fmt::format("iin {{}} {}", sweep.from));
    // Only a clean bill is cached: warnings name files and lines, which the circuit's hash leaves out.
    const auto check = [&] {
        Simulation simulation{circuit};
        return region_warnings(simulation, sweep, {Bench::kCell});
    };
    const Readings count = cached_readings(circuit, fmt::format("regions {}", sweep.to),
                                           [&] { return Readings{{static_cast<double>(check().size())}}; });
    return count[0][0] == 0 ? std::vector<std::string>{} : check();
}

}  // namespace anamo
