#include "spice/bench/source.hpp"

#include <fmt/core.h>

#include <cmath>

#include "spice/bench/mismatch.hpp"
#include "spice/bench/noise.hpp"

namespace anamo {

SourceErrors characterize_source(const Lab& lab, const FlatCell& source, Voltage load) {
    Circuit circuit = lab.circuit();
    circuit.wire(Bench::kCell, source, {{"out", "out"}});
    circuit.add_lines(fmt::format("vout out 0 {}\n", load.si));
    std::vector<MismatchParameter> parameters = mismatch_parameters(source);
    for (const MismatchParameter& shared : bias_parameters(circuit)) parameters.push_back(shared);
    const Readings readings = cached_readings(circuit, "source", [&] {
        Simulation simulation{circuit};
        const Traces noise = simulation.noise(whole_spectrum(Bench::output()));
        Readings rows = read_each(parameters, [&](const DeviceDraw& draw) {
            simulation.set_deviations(Bench::kCell, draw_cell(source, draw));
            deviate_biases(simulation, draw);
            return simulation.operating_point({Bench::output()});
        });
        rows.push_back(noise.values[0]);
        return rows;
    });

    const double lsb = lab.signal.lsb().si;
    SourceErrors errors{{}, readings.back()};
    for (double& density : errors.noise_density) density /= lsb * lsb;
    for (std::size_t k = 0; k < parameters.size(); ++k) {
        const double response =
            (std::abs(readings[1 + 2 * k][0]) - std::abs(readings[2 + 2 * k][0])) / (2 * lsb);
        errors.sensitivities.push_back({parameters[k].device, parameters[k].variation, {{response}}});
    }
    return errors;
}

}  // namespace anamo
