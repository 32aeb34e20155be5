#include "spice/bench/mismatch.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <set>

#include "cells/draws.hpp"
#include "core/hash.hpp"
#include "spice/netlist/symmetry.hpp"

namespace anamo {
namespace {
constexpr int kChecks = 16;

/// Cached readings were taken with these, so any change needs a new format of the cache.
double check_draw(int check, const std::string& device, Variation variation) {
    RandomStream stream{{0, static_cast<std::uint64_t>(check)},
                        name_hash("check/" + device),
                        2,
                        static_cast<std::uint64_t>(variation)};
    std::array<double, 3> draws{};
    for (double& draw : draws) draw = stream.normal();
    return draws.back();
}

/// Threshold up and down, then current factor up and down.
constexpr std::array<std::pair<int, int>, 4> kRuns{{{1, 0}, {-1, 0}, {0, 1}, {0, -1}}};
/// A cell with more kinds of transistor than this takes minutes unless similar ones share runs.
constexpr std::size_t kManyKinds = 100;

std::size_t first_run(std::size_t transistor) { return 1 + kRuns.size() * transistor; }

bool similar(const Transistor& a, const Transistor& b) {
    const auto near = [](double x, double y) { return std::abs(x - y) <= 0.1 * y; };
    return a.model == b.model && near(a.width.si, b.width.si) && near(a.length.si, b.length.si);
}

/// The factor that turns one response into the other to within 1 %, if there is one near 1.
std::optional<double> proportion(const std::vector<double>& nominal, const std::vector<double>& known,
                                 const std::vector<double>& run) {
    double known_squares = 0;
    double squares = 0;
    double products = 0;
    for (std::size_t i = 0; i < nominal.size(); ++i) {
        known_squares += std::pow(known[i] - nominal[i], 2);
        squares += std::pow(run[i] - nominal[i], 2);
        products += (known[i] - nominal[i]) * (run[i] - nominal[i]);
    }
    const double factor = known_squares > 0 ? products / known_squares : 0;
    if (factor < 0.8 || factor > 1.25 || squares - factor * products > 1e-4 * squares) return std::nullopt;
    return factor;
}

/// Completes the runs of transistor i, whose first is the last reading, from those of a similar one that
/// responds alike. False if there is none among the `simulated`.
bool scale_similar(const FlatCell& cell, std::size_t i, const std::vector<std::size_t>& simulated,
                   Readings& readings) {
    for (const std::size_t other : simulated) {
        if (!similar(cell.transistors[i], cell.transistors[other])) continue;
        const std::optional<double> factor =
            proportion(readings.front(), readings[first_run(other)], readings.back());
        if (!factor) continue;
        for (std::size_t run = 1; run < kRuns.size(); ++run) {
            std::vector<double> scaled = readings[first_run(other) + run];
            for (std::size_t k = 0; k < scaled.size(); ++k)
                scaled[k] = std::lerp(readings.front()[k], scaled[k], *factor);
            readings.push_back(std::move(scaled));
        }
        return true;
    }
    return false;
}

void read_passives(const FlatCell& cell, const CellDeviations& none, const DeviatedCurve& simulate,
                   Readings& readings) {
    const std::size_t first = readings.size();
    const std::vector<std::size_t> equivalents = first_equivalent_passives(cell);
    for (std::size_t i = 0; i < cell.passives.size(); ++i) {
        for (const std::size_t down : {0, 1}) {
            CellDeviations one = none;
            one.passives[i] = down == 1 ? -cell.passives[i].sigma : cell.passives[i].sigma;
            readings.push_back(equivalents[i] == i ? simulate(one)
                                                   : readings[first + 2 * equivalents[i] + down]);
        }
    }
}
}  // namespace

std::vector<MismatchParameter> mismatch_parameters(const FlatCell& cell) {
    std::vector<MismatchParameter> parameters;
    for (const Transistor& transistor : cell.transistors) {
        for (const Variation variation : {Variation::threshold, Variation::current_factor})
            parameters.push_back({transistor.name, variation});
    }
    for (const Passive& passive : cell.passives) parameters.push_back({passive.name, Variation::value});
    return parameters;
}

std::vector<MismatchParameter> bias_parameters(const Circuit& circuit) {
    std::vector<MismatchParameter> parameters;
    const auto add = [&](const std::string& device, Variation variation) {
        const auto same = [&](const MismatchParameter& one) {
            return one.device == device && one.variation == variation;
        };
        if (!device.empty() && std::ranges::none_of(parameters, same))
            parameters.push_back({device, variation});
    };
    for (const PlacedTransistor& placed : circuit.transistors()) {
        add(placed.shared_name, Variation::threshold);
        add(placed.shared_name, Variation::current_factor);
    }
    for (const PlacedPassive& placed : circuit.passives()) add(placed.shared_name, Variation::value);
    return parameters;
}

Readings read_each(const std::vector<MismatchParameter>& parameters,
                   const std::function<std::vector<double>(const DeviceDraw&)>& simulate) {
    Readings readings{simulate([](const std::string&, Variation) { return 0; })};
    for (const MismatchParameter& parameter : parameters) {
        for (const int sigmas : {1, -1}) {
            readings.push_back(simulate([&](const std::string& device, Variation variation) {
                return device == parameter.device && variation == parameter.variation ? sigmas : 0;
            }));
        }
    }
    return readings;
}

Curve fit_each(const std::vector<MismatchParameter>& parameters, const PolynomialFit& fit,
               const Readings& readings) {
    std::vector<Perturbed> perturbed;
    perturbed.reserve(parameters.size());
    for (std::size_t k = 0; k < parameters.size(); ++k)
        perturbed.push_back(
            {parameters[k].device, parameters[k].variation, readings[1 + 2 * k], readings[2 + 2 * k]});
    return fit_curve(fit, readings.front(), perturbed);
}

Readings read_responses(const FlatCell& cell, const DeviatedCurve& simulate) {
    const CellDeviations none{std::vector<Deviation>(cell.transistors.size()),
                              std::vector<double>(cell.passives.size())};
    const std::vector<std::size_t> equivalents = first_equivalents(cell);
    const bool many = std::set<std::size_t>{equivalents.begin(), equivalents.end()}.size() > kManyKinds;
    std::vector<std::size_t> simulated;
    Readings readings{simulate(none)};
    for (std::size_t i = 0; i < cell.transistors.size(); ++i) {
        for (std::size_t run = 0; run < kRuns.size(); ++run) {
            if (equivalents[i] != i) {
                readings.push_back(readings[first_run(equivalents[i]) + run]);
                continue;
            }
            if (run == 1 && many && scale_similar(cell, i, simulated, readings)) break;
            if (run == 1) simulated.push_back(i);
            CellDeviations one = none;
            one.transistors[i] = deviation_of(cell.transistors[i], kRuns.at(run).first, kRuns.at(run).second);
            readings.push_back(simulate(one));
        }
    }
    read_passives(cell, none, simulate, readings);
    return readings;
}

Curve fit_responses(const FlatCell& cell, const PolynomialFit& fit, const Readings& readings,
                    double negligible) {
    Curve curve = fit_each(mismatch_parameters(cell), fit, readings);
    drop_negligible(curve, fit.nodes(), std::max(negligible, 0.005 * rms_sigma(curve, fit.nodes())));
    return curve;
}

Readings read_mismatch(const FlatCell& cell, const DeviatedCurve& simulate) {
    Readings readings = read_responses(cell, simulate);
    for (int check = 0; check < kChecks; ++check) {
        readings.push_back(simulate(draw_cell(cell, [&](const std::string& device, Variation variation) {
            return check_draw(check, device, variation);
        })));
    }
    return readings;
}

FittedMismatch fit_mismatch(const FlatCell& cell, const PolynomialFit& fit, const Readings& readings) {
    const Nodes& nodes = fit.nodes();
    const std::vector<double>& nominal = readings.front();
    auto next = readings.begin() + 1 + 2 * std::ssize(mismatch_parameters(cell));
    FittedMismatch result{fit_responses(cell, fit, readings, 0)};

    for (int check = 0; check < kChecks; ++check, ++next) {
        std::vector<double> draws;
        for (const Sensitivity& sensitivity : result.curve.sensitivities) {
            draws.push_back(check_draw(check, sensitivity.device, sensitivity.variation));
        }
        const Polynomial model = result.curve.drawn(draws);
        std::vector<double> spread = *next;
        std::vector<double> error = *next;
        for (std::size_t i = 0; i < nominal.size(); ++i) {
            spread[i] -= nominal[i];
            error[i] -= model(nodes.x[i]);
        }
        result.sigma = std::hypot(result.sigma, weighted_rms(nodes, spread) / std::sqrt(kChecks));
        result.error = std::hypot(result.error, weighted_rms(nodes, error) / std::sqrt(kChecks));
    }
    return result;
}

}  // namespace anamo
