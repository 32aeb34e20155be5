#include "array/pixel/pixel_bench.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <set>

#include "array/budget/supply_currents.hpp"
#include "array/pixel/ring.hpp"
#include "core/parallel.hpp"

namespace anamo {
namespace {

constexpr double kMiddleLevel = 112;
constexpr std::array<double, 5> kGreyLevels{0, 32, kMiddleLevel, 192, 255};
/// What a die's shift changes is smaller, and smoother.
constexpr std::array<double, 3> kFewerLevels{32, kMiddleLevel, 255};
/// Between a pixel and the candidates that compete for it, in codes. The last shows how the match bends.
constexpr std::array<double, 3> kDifferences{3, 14, 50};

/// What the clocked pixel adds to curves, at one shift of the die.
class Measurement {
public:
    Measurement(Datapath& path, const DieShift& shift, std::span<const double> levels, Time frame_time)
        : path_{path}, shift_{shift}, lab_{path.lab.shifted(shift)}, frame_time_{frame_time} {
        std::vector<Run> greys(levels.size());
        for_each_in_parallel(greys.size(), [&](std::size_t i) { greys[i] = at_grey(levels[i]); });
        fit_held_stages(greys);

        // The two pixels' own errors already make a difference.
        const double given = modelled_difference(near_route(), kMiddleLevel, 0);
        std::array<Run, 2 * kDifferences.size()> matches;
        for_each_in_parallel(matches.size(), [&](std::size_t i) {
            matches.at(i) = at_difference((i % 2 == 0 ? 1 : -1) * kDifferences.at(i / 2) - given);
        });
        const std::span<const Run> close = std::span{matches}.first(matches.size() - 2);
        fit_charges(greys, close.back());
        fit_match(matches, close);
        // The squares of the close differences are too near each other to give a slope.
        if (path.settings.converters.readout == ReadoutKind::minimum && has_real_readout(path))
            fit_minimum(path.settings.search.criterion == Criterion::ssd ? std::span<const Run>{matches}
                                                                         : close);
    }

    const std::map<Curve*, Polynomial>& additions() const { return additions_; }

private:
    struct Run {
        double level = 0;
        double half_difference = 0;  ///< The reference has it more, and the current pixel less.
        Script script{};
        std::vector<PhaseReading> readings;
    };

    /// Points to fit, in any order.
    struct Points {
        std::map<double, double> y;

        Polynomial fit(int degree) const {
            Nodes nodes;
            std::vector<double> values;
            for (const auto& [x, value] : y) {
                // Where a stage saturates, several levels give it one input.
                if (!nodes.x.empty() && x - nodes.x.back() < 1e-3 * (y.rbegin()->first - y.begin()->first))
                    continue;
                nodes.x.push_back(x);
                values.push_back(value);
            }
            if (values.size() < 2) return {{values.empty() ? 0 : values.front()}};
            nodes.weight.assign(values.size(), 1);
            return PolynomialFit{nodes, std::min(degree, static_cast<int>(values.size()) - 1)}(values);
        }
    };

    const Route& near_route() const {
        return path_.routes[std::min<std::size_t>(1, path_.routes.size() - 1)];
    }

    Run at_grey(double level) const {
        Script script{path_, level, level};
        script.write(path_, level, level);
        script.search_plane(path_);
        for (const Route* route : covering_routes(path_)) script.search(path_, *route, false);
        script.add({rest_phase(path_, frame_time_)}, 0, 0);
        return {level, 0, script, run_ring(path_, lab_, script)};
    }

    Run at_difference(double codes) const {
        // Rounded, so that the last digits of one run do not name the next one's cache file.
        const double half = std::round(std::clamp(codes / 2, 1 - kMiddleLevel, kMiddleLevel - 1) * 64) / 64;
        Script script{path_, kMiddleLevel + half, kMiddleLevel - half};
        script.write(path_, kMiddleLevel + half, kMiddleLevel - half);
        script.search(path_, path_.routes.front(), true);
        script.search(path_, near_route(), true);
        return {kMiddleLevel, half, script, run_ring(path_, lab_, script)};
    }

    double in_codes(Current current) const { return (current - lab_.signal.offset) / lab_.signal.lsb(); }

    double output(const Run& run, std::size_t phase, const Stage& stage) const {
        return in_codes(run.readings[phase].outputs.at(pins::output(stage)));
    }

    double difference(const Run& run, std::size_t phase) const {
        return output(run, phase, *run.script.phases[phase].driver) -
               output(run, phase, path_[Slot::current].front());
    }

    /// By the cell's own benches. This pixel has not waited for a frame.
    double expected(const Stage& stage, double x) const {
        return stage.curve.at(x, shift_) - stage.leakage(x);
    }

    /// Once the held stages are fitted. What the rectifier's own input voltage does to it belongs to the
    /// match.
    double modelled_difference(const Route& route, double level, double half_difference) const {
        const auto through = [&](Chain& chain, double x) {
            for (Stage& stage : chain) {
                x = std::clamp(x, stage.curve.low, stage.curve.high);
                x = expected(stage, x) + additions_.at(&stage.curve)(x);
            }
            return x;
        };
        double shifted = through(path_.store, level + half_difference);
        for (const Step& step : route.steps) shifted = through(path_[step.slot], shifted);
        return shifted - through(path_[Slot::current], level - half_difference);
    }

    void fit_held_stages(std::span<const Run> greys) {
        std::map<const Stage*, Points> errors;
        for (const Run& run : greys) {
            // By stage: the last input that it sampled, and what it then gave.
            std::map<const Stage*, std::pair<double, double>> last;
            std::map<std::string, double> taken;  // By input. The others are the sensor's.
            for (std::size_t i = 0; i < run.readings.size(); ++i) {
                const Phase& phase = run.script.phases[i];
                if (phase.driver == nullptr) continue;
                const double given = output(run, i, *phase.driver);
                const auto input = taken.find(phase.driver->input_instance);
                if (!phase.reuses_plane)
                    last[phase.driver] = {input == taken.end() ? run.level : input->second, given};
                for (const Stage* sampling : phase.sampling) taken[sampling->input_instance] = given;
                const Stage& current = path_[Slot::current].front();
                if (phase.matching()) last[&current] = {run.level, output(run, i, current)};
            }
            for (const auto& [stage, seen] : last) {
                const double x = std::clamp(seen.first, stage->curve.low, stage->curve.high);
                if (x == seen.first) errors[stage].y[x] = seen.second - expected(*stage, x);
            }
        }
        for (Stage* stage : path_.stages()) {
            if (stage->kind <= StageKind::shift) additions_[&stage->curve] = errors[stage].fit(4);
        }
    }

    /// Only `read_out` has the readout's phases.
    void fit_charges(std::span<const Run> greys, const Run& read_out) {
        std::map<Curve*, Points> points;
        Current readout_resting;
        for (const Run& run : greys) {
            // Leakage rises exponentially with a die's shift.
            const auto logarithm = [](Current current) { return std::log(std::max(current.si, 1e-15)); };
            readout_resting = run.readings.back().readout / frame_time_;
            points[&path_.clocked.log_pixel_rest].y[run.level] =
                logarithm(run.readings.back().pixels / frame_time_);
            points[&path_.clocked.log_readout_rest].y[run.level] = logarithm(readout_resting);
            for (std::size_t i = 0; i < run.readings.size(); ++i) {
                if (run.script.phases[i].kind != PhaseKind::rest)
                    add_charges(run, i, readout_resting, points);
            }
        }
        for (std::size_t i = 0; i < read_out.readings.size(); ++i) {
            if (read_out.script.phases[i].kind > PhaseKind::match)
                add_charges(read_out, i, readout_resting, points);
        }
        for (const auto& [curve, values] : points) additions_[curve] = values.fit(2);
    }

    void add_charges(const Run& run, std::size_t i, Current readout_resting,
                     std::map<Curve*, Points>& points) const {
        const Phase& phase = run.script.phases[i];
        const PhaseReading& reading = run.readings[i];
        SignalStatistics seen;
        seen.add(run.level, phase.matching() ? difference(run, i) : 0);
        const Population ring{
            .pixels = 1,
            .shares = path_.match[0].back().bench.part.sinks() ? path_.members(ring_group(path_)) : 1.0,
            .groups = 1};
        const Current at_dc = SupplyCurrents{path_, seen}.during(phase, ring).total();
        // The DC currents count a cost that is sunk, though it comes from the readout's supply.
        const Current cost =
            path_.groups[0].back().bench.part.sinks() && phase.matching() ? reading.cost : Current{};
        PhaseCharges& charges = path_.clocked.charges.at(phase.priced_as());
        points[&charges.beyond_dc].y[run.level] = (reading.pixels - (at_dc - cost) * phase.duration).si;
        points[&charges.lines].y[run.level] = reading.lines.si;
        points[&charges.readout].y[run.level] =
            (reading.readout - (readout_resting + ring_multiplier(path_) * cost) * phase.duration).si;
    }

    /// The match's errors are given to this stage, whose input is still the difference's magnitude.
    static constexpr std::size_t kAfterRectifier = 1;
    static constexpr double kSmallStep = 0.01;

    /// The ring's cost for an output of that stage.
    double cost_from(const Chain& chain, double x) const {
        for (const Stage& stage : std::span{chain}.subspan(kAfterRectifier + 1)) x = expected(stage, x);
        x *= path_.members(ring_group(path_));
        for (const Stage& stage : path_.groups.at(ring_group(path_))) x = expected(stage, x);
        return x;
    }

    /// That stage's input, and what it must give more for the cost to be ngspice's.
    std::pair<double, double> match_error(const Run& run, std::size_t phase, double signed_difference) const {
        const Chain& chain = path_.match[signed_difference < 0 ? 1 : 0];
        const double x = expected(chain.front(), std::abs(signed_difference));
        const double simulated = (run.readings[phase].cost - ring_pedestal(path_)) / lab_.signal.lsb();
        const double given = expected(chain[kAfterRectifier], x);
        double needed = given;
        for (int newton = 0; newton < 2; ++newton) {
            const double cost = cost_from(chain, needed);
            needed += (simulated - cost) * kSmallStep / (cost_from(chain, needed + kSmallStep) - cost);
        }
        return {x, needed - given};
    }

    /// For each sign, a parabola through its errors.
    std::array<Polynomial, 2> match_errors(std::span<const Run> matches) const {
        std::array<Points, 2> errors;
        for (const Run& run : matches) {
            const double given = modelled_difference(near_route(), run.level, run.half_difference);
            errors.at(given < 0 ? 1 : 0).y.insert(match_error(run, run.script.candidates.back(), given));
        }
        return {errors.at(errors[0].y.empty() ? 1 : 0).fit(2), errors.at(errors[1].y.empty() ? 0 : 1).fit(2)};
    }

    /// The two signs must meet at no difference. A gap there means that the rectifier's corner lies
    /// elsewhere, which an offset of the current pixel gives. A squarer has no corner, and leaves next to no
    /// gap.
    void fit_match(std::span<const Run> matches, std::span<const Run> close) {
        std::array<Polynomial, 2> fitted = match_errors(matches);
        if (path_.settings.search.criterion == Criterion::sad) {
            const double slope = path_.match[0][kAfterRectifier].curve.nominal.slope(0);
            additions_.at(&path_[Slot::current].front().curve).coefficients[0] -=
                (fitted[0](0) - fitted[1](0)) / (2 * slope);
            fitted = match_errors(matches);
        }
        const double meeting = (fitted[0](0) + fitted[1](0)) / 2;
        for (const std::size_t sign : {0, 1}) {
            fitted.at(sign).coefficients[0] = meeting;
            additions_[&path_.match.at(sign)[kAfterRectifier].curve] = fitted.at(sign);
        }
        double offset = 0;
        for (const Run& run : close) {
            const double given = modelled_difference(path_.routes.front(), run.level, run.half_difference);
            const auto [x, error] = match_error(run, run.script.candidates.front(), given);
            offset += (error - fitted.at(given < 0 ? 1 : 0)(x)) / static_cast<double>(close.size());
        }
        const double at_rest = expected(path_.match[0][kAfterRectifier], 0);
        const double in_cost =
            cost_from(path_.match[0], at_rest + offset) - cost_from(path_.match[0], at_rest);
        additions_[&path_.clocked.unshifted_offset] = {{ring_multiplier(path_) * in_cost}};
    }

    /// A cost is metered after it has been written.
    void fit_minimum(std::span<const Run> matches) {
        Curve& memory = path_.converters.readout.value().memory;
        Points errors;
        for (const Run& run : matches) {
            const PhaseReading& metered = run.readings[run.script.compared];
            const double cost =
                path_.settings.converters.samples_cost
                    ? in_codes(metered.outputs.at("sample_unguarded"))
                    : ring_multiplier(path_) * ((metered.cost - ring_pedestal(path_)) / lab_.signal.lsb());
            errors.y[cost] = in_codes(metered.outputs.at("minimum_out")) - memory.nominal(cost);
        }
        additions_[&memory] = errors.fit(1);
    }

    Datapath& path_;
    DieShift shift_;
    Lab lab_;
    Time frame_time_;
    std::map<Curve*, Polynomial> additions_;
};

void count_costs_from_clocked_pedestal(Datapath& path) {
    for (int number = 0; number < kGroups; ++number) {
        Chain& group = path.groups.at(number);
        const double at_rest = nominal_output(group, path.members(number) * nominal_output(path.match[0], 0));
        group.back().curve.nominal.coefficients[0] -= at_rest;
        path.clocked.pedestal += at_rest * path.lab.signal.lsb();
    }
}

/// No switch turns the bias circuits off.
Current bias_current(const Datapath& path) {
    SchematicBuilder builder{path, path.lab.condition.corner};
    Circuit circuit = path.lab.circuit();
    std::set<std::string> supplies;
    for (const Schematic& schematic : {builder.pixel(centre_of(path.groups.back())), builder.store(),
                                       builder.input(), builder.readout()}) {
        for (const Component& component : schematic.components) {
            if (component.cell().bias)
                supplies.insert(circuit.bias_supply(circuit.add_bias(*component.cell().bias)));
        }
    }
    std::vector<Probe> probes;
    probes.reserve(supplies.size());
    for (const std::string& supply : supplies) probes.push_back(Probe::current(supply));
    if (probes.empty()) return {};
    const Readings currents = cached_readings(
        circuit, "biases", [&] { return Readings{Simulation{circuit}.operating_point(probes)}; });
    return Current{-std::accumulate(currents[0].begin(), currents[0].end(), 0.0)};
}

}  // namespace

void clock_pixel(Datapath& path, Time frame_time) {
    if (path.any_ideal()) return;
    for (const PhaseCount& each : frame_phases(path)) path.clocked.charges[each.phase.priced_as()] = {};
    const std::map<Curve*, Polynomial> nominal = Measurement{path, {}, kGreyLevels, frame_time}.additions();

    // One parameter at a time. Their products, and the gradients, are too small to matter here.
    std::map<Curve*, std::vector<DieTerm>> terms;
    for (std::size_t parameter = 0; parameter < kDieParameters; ++parameter) {
        DieSpread spread;
        spread.sigma.at(parameter) = path.lab.process.die_spread.sigma.at(parameter);
        if (!spread.any()) continue;
        std::map<Curve*, std::vector<Polynomial>> by_shift;
        for (const DieShift& shift : probe_shifts(spread)) {
            const Measurement shifted{path, shift, kFewerLevels, frame_time};
            for (const auto& [curve, addition] : shifted.additions()) by_shift[curve].push_back(addition);
        }
        for (const auto& [curve, additions] : by_shift)
            std::ranges::copy(fit_die_terms(spread, additions), std::back_inserter(terms[curve]));
    }
    for (const auto& [curve, addition] : nominal) {
        curve->nominal.add(addition);
        curve->add(terms[curve]);
    }
    count_costs_from_clocked_pedestal(path);
    path.clocked.bias = bias_current(path);
}

}  // namespace anamo
