#include "array/segmentation/power.hpp"

#include <algorithm>
#include <cmath>

#include "core/spelling.hpp"

namespace anamo {
namespace {

/// For one run in one cell, by Koskinen's section 5.4.1.
std::optional<Energy> quoted_energy(const std::string& name) {
    // Table 5.2, measured for a CIF frame on a binary CNN at 1.2 V.
    static const std::map<std::string, Time> times{{"hole-filler", Time{60e-9}},
                                                   {"erosion", Time{11e-9}},
                                                   {"dilation", Time{11e-9}},
                                                   {"restoration", Time{0.9e-6}},
                                                   {"or", Time{100e-9}},
                                                   {"line-removal", Time{2e-6}},
                                                   {"skeletonization", Time{22e-6}},
                                                   {"edge-detection", Time{100e-9}}};
    // The grey parts are given for CIF at 30 frames/s: the gradient under 1 mW, and under 5 with the filter.
    static const std::map<std::string, Power> powers{
        {"difference", Power{22e-6}}, {"gradient", Power{1e-3}}, {"filter", Power{4e-3}}};
    if (const auto time = times.find(name); time != times.end()) return Power{9e-6} * time->second;
    if (const auto power = powers.find(name); power != powers.end())
        return power->second / (Frequency{30} * (352 * 288));
    return std::nullopt;
}

std::string stage_name_of(std::string name) {
    std::replace(name.begin(), name.end(), '-', '_');
    return name;
}

/// Each polarity that is used has an input branch beside its outputs.
double branches_of(const std::vector<Tap>& taps) {
    double outputs = 0;
    bool sources = false;
    bool sinks = false;
    for (const Tap& tap : taps) {
        outputs += std::abs(tap.weight);
        (tap.weight > 0 ? sources : sinks) = true;
    }
    return outputs + (sources ? 1 : 0) + (sinks ? 1 : 0);
}

}  // namespace

void TemplateTally::meter(std::int64_t count, double current) {
    steps += count;
    load += static_cast<double>(count) * current;
    peak = std::max(peak, current);
}

double program_current(const CnnProgram& program, double input, double output) {
    double sum = 0;
    for (const CnnTemplate& step : program.steps) {
        const double bias = std::abs(step.z) * (step.model == CnnModel::high_gain ? 1 : 0.5);
        sum += branches_of(step.a) * output + branches_of(step.b) * input + (step.z == 0 ? 0 : 1 + bias);
    }
    return sum / static_cast<double>(program.steps.size());
}

double run_current(const ProgramRun& run, double black) {
    const CnnProgram& program = *run.program;
    const CnnStart start = program.steps.front().start;
    const double first = start == CnnStart::input    ? run.input
                         : start == CnnStart::marker ? run.marker
                                                     : (start == CnnStart::white ? 1 : 0);
    const double midway = (first + run.output) / 2;
    const auto current = [&](double level) { return black + level * (1 - black); };
    return program_current(program, current(program.repeat ? midway : run.input), current(midway));
}

TemplateTallies tally_runs(const CnnArray::State& array, const std::vector<ProgramRun>& runs) {
    const SignalRange& signal = array.circuit->lab().signal;
    TemplateTallies tallies;
    for (const ProgramRun& run : runs) {
        TemplateTally& tally = tallies[run.program->name];
        ++tally.runs;
        ++tally.metered_runs;
        // A binary signal switches white's current off, and a grey one keeps its pedestal.
        tally.meter(run.steps,
                    run_current(run, run.program->binary() ? 0 : signal.current(0) / signal.current(255)));
    }
    return tallies;
}

PowerBudget quoted_cnn_power(const TemplateTallies& tallies, FrameSize size, std::int64_t frames,
                             Frequency frame_rate) {
    PowerBudget budget;
    std::vector<std::string> unquoted;
    for (const auto& [name, tally] : tallies) {
        if (const std::optional<Energy> energy = quoted_energy(name)) {
            const double runs = static_cast<double>(tally.runs) * static_cast<double>(size.pixels());
            budget.stages.push_back(
                {stage_name_of(name), runs / static_cast<double>(frames) * *energy * frame_rate});
        } else {
            unquoted.push_back(name);
        }
    }
    budget.leaves_out = "loading the frames and reading the result";
    if (!unquoted.empty())
        budget.leaves_out += "; " + join(unquoted) + ", for which the thesis quotes no time";
    return budget;
}

PowerBudget simulated_cnn_power(const CnnArray::State& array, const TemplateTallies& tallies, FrameSize size,
                                std::int64_t frames, Frequency frame_rate) {
    const CnnCircuit& circuit = *array.circuit;
    const Lab& lab = circuit.lab();
    const double white =
        (circuit.unit(Polarity::n).curve.nominal(255) + circuit.unit(Polarity::p).curve.nominal(255)) / 2;
    const Current all_white = static_cast<double>(size.pixels()) * lab.signal.current(white);
    const Energy unit = lab.condition.supply * all_white * array.step_time;
    const auto a_frame = 1 / static_cast<double>(frames);
    PowerBudget budget;
    budget.simulated = true;
    double steps = 0;
    double peak = 0;
    for (const auto& [name, tally] : tallies) {
        if (tally.metered_runs == 0) continue;
        const double scale =
            a_frame * static_cast<double>(tally.runs) / static_cast<double>(tally.metered_runs);
        budget.stages.push_back({stage_name_of(name), scale * tally.load * unit * frame_rate});
        steps += scale * static_cast<double>(tally.steps);
        peak = std::max(peak, tally.peak);
    }
    budget.peak_current = peak * all_white;
    if (steps > 0) budget.max_frame_rate = 1 / (steps * array.step_time);
    budget.leaves_out =
        "comparators, memories, logic, converters, leakage, and the detector that ends a template once it "
        "has settled";
    return budget;
}

}  // namespace anamo
