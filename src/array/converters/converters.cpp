#include "array/converters/converters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "array/pixel/layout.hpp"
#include "core/parallel.hpp"
#include "spice/bench/converters.hpp"
#include "spice/bench/hold.hpp"
#include "spice/bench/settling.hpp"
#include "spice/bench/transfer.hpp"

namespace anamo {
namespace {

/// One block in 30,000 has a pedestal further below the nominal one.
constexpr double kMarginSigmas = 4;
/// A winner seldom differs from its block by more, in codes for each pixel.
constexpr double kLargestWinner = 24;
/// Estimates: the drains on a summing wire, and what one bit of the register and its timing chain charges.
constexpr Capacitance kDrains{30e-15};
constexpr Capacitance kRegisterBit{20e-15};

bool array_sinks_cost(const Datapath& path) { return path.groups[0].back().bench.part.sinks(); }

/// As the readout meets it. A memory gives a current of the other direction.
bool cost_is_sunk(const Datapath& path) {
    return array_sinks_cost(path) != path.settings.converters.samples_cost;
}

/// The variance at a chain's output for no signal, with the stages taken as independent.
double variance_at_rest(const Chain& chain, double variance) {
    for (const Stage& stage : chain)
        variance = std::pow(stage.curve.nominal.slope(0), 2) * variance + std::pow(stage.curve.sigma(0), 2);
    return variance;
}

using SharedErrors = std::map<std::pair<std::string, Variation>, double>;

/// Likewise what each bias transistor adds, which all cells have in common.
SharedErrors shared_at_rest(const Chain& chain, SharedErrors errors) {
    for (const Stage& stage : chain) {
        for (auto& [device, error] : errors) error *= stage.curve.nominal.slope(0);
        for (const Sensitivity& one : stage.curve.sensitivities) {
            if (is_shared(one.device)) errors[{one.device, one.variation}] += one.response(0);
        }
    }
    return errors;
}

template <class Sensitivities>
void name_devices(Sensitivities& sensitivities, const std::string& instance) {
    for (auto& sensitivity : sensitivities) {
        if (!is_shared(sensitivity.device)) sensitivity.device = instance + "/" + sensitivity.device;
    }
}

class ReadoutBuilder {
public:
    explicit ReadoutBuilder(const Datapath& path) : path_{path}, lab_{path.lab} {
        const Current offset = comparator_offset_sigma(lab_, path.converters.part("comparator"));
        wiring_ = cost_wire(path) + path.windows() * kDrains;
        if (path.settings.converters.samples_cost) add_sample();
        const Current sampled = model_.sample ? model_.sample->sigma(0) * lab_.signal.lsb() : Current{};
        const Current spread{kMarginSigmas * std::hypot(pedestal_sigma(path).si, offset.si, sampled.si)};
        const Current needed = 2 * spread + path.uniform_cost(kLargestWinner) * lab_.signal.lsb();
        model_.range = path.settings.converters.readout_range.value_or(needed);
        model_.margin = std::min(spread, model_.range / 2);
        model_.sign = cost_is_sunk(path) ? -1 : 1;
    }

    ReadoutModel build() {
        model_.comparator = characterize_comparator(lab_, comparator_bench());
        name_devices(model_.comparator.sensitivities, "comparator");
        model_.noise = model_.comparator.noise;
        model_.supply = model_.comparator.supply;
        if (path_.settings.converters.readout == ReadoutKind::adc) {
            add_dac();
        } else {
            add_memory();
        }
        // A sample's noise is in the comparison, and again in what the minimum keeps.
        model_.noise.si = std::hypot(model_.noise.si, std::sqrt(sample_variance_) * lab_.signal.lsb().si);
        for (double& variance : model_.memory_variance.y) variance += sample_variance_;
        if (!path_.settings.noise) model_.noise = {};
        if (const std::optional<Frequency> clock = path_.settings.clock)
            model_.time = std::ceil(model_.time * *clock) / *clock;
        return model_;
    }

private:
    ComparatorBench comparator_bench() const {
        return {path_.converters.part("comparator"), wiring_, model_.range / 2, model_.step() / 2};
    }

    void add_dac() {
        const Part& part = path_.converters.part("adc");
        const DacBench bench{part, model_.step(), lab_.condition.supply / 2};
        model_.dac = characterize_dac(lab_, bench, time_constant(model_.comparator.decision));
        name_devices(model_.dac.sensitivities, "adc");
        const double code = std::max(model_.margin / model_.step(), 32.0);
        model_.noise.si =
            std::hypot(model_.noise.si, std::sqrt(model_.dac.noise_variance(code)) * model_.step().si);
        model_.trial = model_.dac.settling + model_.comparator.decision;
        if (!part.ideal() && !comparator_bench().part.ideal())
            model_.trial = std::max(model_.trial, trial_time(lab_, bench, comparator_bench()));
        model_.time = kConverterBits * model_.trial;
        model_.supply += model_.dac.supply;
        if (!part.ideal()) model_.switched = kConverterBits * kRegisterBit;
    }

    struct CostMemory {
        CellModel transfer;
        Curve curve;
        Tabulated variance;
        Time write;
    };

    /// The nominal pedestal is replaced by the pixels' offset, so the memory works where theirs do.
    CostMemory cost_memory(const std::string& instance) const {
        const Part& part = path_.converters.part(instance);
        const SignalRange& signal = lab_.signal;
        const InputRange input{signal.offset, signal.least_code(), signal.most_code()};
        const Bench hold{part, {std::nullopt, ideal_load_voltage(part, lab_.condition.supply), 1, {}}, input};
        const CellModel transfer = characterize_transfer(
            lab_, {part, {std::nullopt, lab_.condition.supply / 2, 1, {}}, input}, signal.offset);
        CostMemory memory{transfer, transfer.curve,
                          path_.settings.noise ? hold_noise_variance(lab_, hold) : Tabulated{},
                          settling_time(lab_, hold, wiring_, {255, 0, 255})};
        memory.curve.add(hold_error(lab_, hold));
        name_devices(memory.curve.sensitivities, instance);
        return memory;
    }

    /// The cost's long wire ends here.
    void add_sample() {
        const CostMemory memory = cost_memory("sample");
        model_.sample = memory.curve;
        model_.sampling = memory.write;
        if (!memory.variance.empty())
            sample_variance_ = memory.variance(path_.uniform_cost(kLargestWinner / 2));
        wiring_ = kDrains;
    }

    void add_memory() {
        const CostMemory memory = cost_memory("minimum");
        model_.memory = memory.curve;
        model_.memory_error = memory.transfer.relative_error();
        model_.memory_variance = memory.variance;
        model_.write = memory.write;
        model_.time = model_.comparator.decision + model_.write;
        if (path_.converters.part("minimum").ideal()) return;
        model_.supply += memory.transfer.supply(0) * lab_.signal.lsb();
        model_.switched = kRegisterBit;
    }

    const Datapath& path_;
    const Lab& lab_;
    Capacitance wiring_;
    double sample_variance_ = 0;
    ReadoutModel model_;
};

DacModel input_dac(const Datapath& path) {
    const Part& part = path.converters.part("dac");
    DacModel model = characterize_dac(
        path.lab, {part, path.lab.signal.lsb(), ideal_load_voltage(part, path.lab.condition.supply), true},
        time_constant(path[Slot::current].front().settling));
    name_devices(model.sensitivities, "dac");
    return model;
}

void check_fit(const Converters& converters, const std::string& instance, double error, double sigma,
               std::vector<std::string>& warnings) {
    if (error <= 0.05 * sigma) return;
    const std::string finding = fmt::format("{}: the fast model is off ngspice by {:.0f} % of the mismatch",
                                            instance, 100 * error / sigma);
    if (error > 0.5 * sigma) {
        throw InputError(converters.part(instance).cell->transistors.front().place,
                         finding + ", so it cannot stand for this cell; try larger devices");
    }
    warnings.push_back(finding + ", where 5 % is the aim");
}

}  // namespace

ReadoutModel ReadoutModel::nominal() const {
    ReadoutModel model = *this;
    model.dac = {};
    model.dac.nominal = dac.nominal;
    model.comparator.sensitivities.clear();
    model.comparator.die_terms.clear();
    const auto level = [](Curve& curve) {
        curve.mean = {};
        curve.sensitivities.clear();
        curve.die_terms.clear();
    };
    level(model.memory);
    if (model.sample) level(*model.sample);
    return model;
}

const Part& Converters::part(const std::string& instance) const {
    for (const ConverterPart& one : parts) {
        if (one.instance == instance) return one.part;
    }
    throw Failure("the array has no " + instance);
}

void connect_converters(Datapath& path) {
    const ConverterSettings& settings = path.settings.converters;
    const int block = path.settings.search.block * path.settings.search.block;
    const auto add = [&](const char* instance, const CellSpec& spec, int pixels) {
        path.converters.parts.push_back({instance, Part{spec, path.lab.process}, pixels});
    };
    if (settings.reference_dac) add("dac", settings.dac, 1);
    if (settings.readout == ReadoutKind::ideal) return;
    const auto opposing = static_cast<std::size_t>(cost_is_sunk(path) ? Polarity::p : Polarity::n);
    if (settings.samples_cost) {
        add("sample", settings.sample.at(1 - opposing), block);
        refuse_two_steps(path.converters.parts.back().part, "cells.sample");
    }
    if (settings.readout == ReadoutKind::adc) add("adc", settings.adc[opposing], block);
    if (settings.readout == ReadoutKind::minimum) add("minimum", settings.minimum[opposing], block);
    add("comparator", settings.comparator, block);
}

std::vector<std::string> characterize_converters(Datapath& path) {
    Converters& converters = path.converters;
    const ConverterSettings& settings = path.settings.converters;
    run_both_in_parallel(
        [&] {
            if (settings.reference_dac) converters.input = input_dac(path);
        },
        [&] {
            if (settings.readout != ReadoutKind::ideal) converters.readout = ReadoutBuilder{path}.build();
        });

    std::vector<std::string> warnings;
    for (const ConverterPart& one : converters.parts) {
        if (one.part.ideal()) continue;
        for (const std::string& warning : one.part.cell->warnings.texts()) {
            if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
        }
    }
    if (converters.input)
        check_fit(converters, "dac", converters.input->model_error, converters.input->mismatch_sigma,
                  warnings);
    if (!converters.readout) return warnings;
    const ReadoutModel& readout = *converters.readout;
    check_fit(converters, "adc", readout.dac.model_error, readout.dac.mismatch_sigma, warnings);
    check_fit(converters, "comparator", readout.comparator.model_error.si,
              readout.comparator.mismatch_sigma.si, warnings);
    check_fit(converters, "minimum", readout.memory_error, 1, warnings);
    const Current spread = pedestal_sigma(path);
    if (settings.readout == ReadoutKind::adc && readout.margin < 3 * spread) {
        warnings.push_back(fmt::format(
            "array.readout_range is only {:.1f} sigmas of a block's pedestal, so some blocks' costs will lie "
            "outside it and give the zero vector",
            readout.range / spread));
    }
    return warnings;
}

Current pedestal_sigma(const Datapath& path) {
    double variance = 0;
    SharedErrors in_cost;
    for (int number = 0; number < kGroups; ++number) {
        const Chain& group = path.groups.at(number);
        variance += path.windows() *
                    variance_at_rest(group, path.members(number) * variance_at_rest(path.match[0], 0));
        SharedErrors in_sum = shared_at_rest(path.match[0], {});
        for (auto& [device, error] : in_sum) error *= path.members(number);
        for (const auto& [device, error] : shared_at_rest(group, in_sum))
            in_cost[device] += path.windows() * error;
    }
    for (const auto& [device, error] : in_cost) variance += error * error;
    return std::sqrt(variance) * path.lab.signal.lsb();
}

std::string converter_fingerprint(const Converters& converters) {
    std::string text;
    const auto add = [&](std::span<const double> values) {
        for (const double value : values) text += fmt::format(" {}", value);
    };
    const auto add_dac = [&](const DacModel& dac) {
        add(dac.nominal.bits);
        add(dac.noise_variance.y);
        for (const BitSensitivity& sensitivity : dac.sensitivities) add(sensitivity.response);
    };
    for (const ConverterPart& one : converters.parts) text += one.part.spec.design_hash();
    if (converters.input) add_dac(*converters.input);
    if (!converters.readout) return text;
    const ReadoutModel& readout = *converters.readout;
    add_dac(readout.dac);
    add(std::array{readout.range.si, readout.margin.si, readout.noise.si, readout.time.si,
                   readout.comparator.offset.si});
    for (const OffsetSensitivity& sensitivity : readout.comparator.sensitivities)
        add(std::array{sensitivity.response.si});
    add(readout.memory.nominal.coefficients);
    if (readout.sample) add(readout.sample->nominal.coefficients);
    for (const Sensitivity& sensitivity : readout.memory.sensitivities)
        add(sensitivity.response.coefficients);
    return text;
}

std::string converter_omissions(const Datapath& path) {
    std::string text = path.converters.input ? "the mismatch of the D/As' offset current, " : "";
    if (!path.converters.readout) return text + "readout error, ";
    return text + "the mismatch of the current that takes the pedestal off, ";
}

}  // namespace anamo
