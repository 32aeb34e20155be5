#include "spice/bench/noise.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "spice/bench/cache.hpp"

namespace anamo {
namespace {

std::vector<double> noise_codes(const Bench& bench) {
    const double top = bench.input.high;
    return {0.004 * top, 0.08 * top, 0.3 * top, 0.6 * top, top};
}

/// The frequencies, then a spectrum for each code.
Readings spectra(const Lab& lab, const Bench& bench, const Probe& output) {
    const std::vector<double> codes = noise_codes(bench);
    const Circuit circuit =
        bench.circuit(lab, fmt::format("iin {{}} {}", bench.input_current(lab, codes.back()).si));
    std::string procedure = "noise " + output.name;
    for (const double code : codes) procedure += fmt::format(" {}", bench.input_current(lab, code).si);
    return cached_readings(circuit, procedure, [&] {
        Simulation simulation{circuit};
        Readings readings(1);
        for (const double code : codes) {
            simulation.set_source("iin", bench.input_current(lab, code).si);
            Traces traces = simulation.noise(whole_spectrum(output));
            readings.front() = traces.axis;
            readings.push_back(std::move(traces.values[0]));
        }
        return readings;
    });
}

/// The output's transistors by the inner node that their gates hang on.
std::map<std::string, std::vector<Probe>> held_gates(const FlatCell& cell, const Circuit& circuit) {
    std::map<std::string, std::vector<Probe>> gates;
    for (const std::size_t index : channel_connected(cell, "out")) {
        const Transistor& transistor = cell.transistors[index];
        const bool biased = std::count(cell.bias_pins.begin(), cell.bias_pins.end(), transistor.gate) > 0;
        const std::size_t placed = circuit.transistor_index(Bench::kCell, index);
        const std::string& node = circuit.transistors()[placed].transistor.gate;
        if (transistor.region != Region::saturated || biased ||
            !node.starts_with(Bench::kCell + std::string{"."}))
            continue;
        gates[node].push_back(Probe::device(placed, DeviceQuantity::gm));
    }
    return gates;
}

}  // namespace

/// The trapezoid rule in log f, which is all but exact for smooth spectra.
double integrate_noise(const std::vector<double>& frequencies, const std::vector<double>& density,
                       Frequency lowest, Time filter) {
    const auto integrand = [&](std::size_t i) {
        return density[i] * frequencies[i] /
               (1 + std::pow(2 * std::numbers::pi * frequencies[i] * filter.si, 2));
    };
    double sum = 0;
    for (std::size_t i = 1; i < frequencies.size(); ++i) {
        const double from = std::max(frequencies[i - 1], lowest.si);
        if (frequencies[i] > from)
            sum += (integrand(i - 1) + integrand(i)) / 2 * std::log(frequencies[i] / from);
    }
    return sum;
}

OutputNoise::OutputNoise(const Lab& lab, const Bench& bench) {
    if (bench.part.ideal()) return;
    codes_ = noise_codes(bench);
    const Readings readings = spectra(lab, bench, Bench::output());
    frequencies_ = readings.front();
    densities_.assign(readings.begin() + 1, readings.end());
    for (std::vector<double>& density : densities_) {
        for (double& value : density) value /= std::pow(lab.signal.lsb().si, 2);
    }
}

void OutputNoise::add_at_input(const std::vector<double>& density, const Polynomial& curve) {
    for (std::size_t code = 0; code < densities_.size(); ++code) {
        for (std::size_t i = 0; i < density.size(); ++i)
            densities_[code].at(i) += std::pow(curve.slope(codes_[code]), 2) * density[i];
    }
}

Tabulated OutputNoise::variance(Frequency lowest, Time filter) const {
    Tabulated table{codes_, std::vector<double>(codes_.size())};
    for (std::size_t i = 0; i < densities_.size(); ++i)
        table.y[i] = integrate_noise(frequencies_, densities_[i], lowest, filter);
    return table;
}

Tabulated hold_noise_variance(const Lab& lab, const Bench& memory) {
    Tabulated table{noise_codes(memory), {}};
    table.y.resize(table.x.size());
    if (memory.part.ideal()) return table;
    for (const auto& [node, transconductances] :
         held_gates(*memory.part.cell, memory.circuit(lab, "iin {} 0"))) {
        const Readings readings = spectra(lab, memory, Probe::voltage(node));
        for (std::size_t i = 0; i < table.x.size(); ++i) {
            double gain = 0;
            for (const double gm : bench_operating_point(lab, memory, table.x[i], transconductances))
                gain += gm;
            table.y[i] += std::pow(gain / lab.signal.lsb().si, 2) *
                          integrate_noise(readings[0], readings[i + 1], kLowestNoise, {});
        }
    }
    return table;
}

}  // namespace anamo
