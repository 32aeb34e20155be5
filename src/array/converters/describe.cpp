#include "array/converters/describe.hpp"

#include <algorithm>
#include <cmath>

#include "array/converters/instances.hpp"
#include "array/kernel/scalar_twin.hpp"
#include "core/hash.hpp"

namespace anamo {
namespace {

DieId die_of(std::uint64_t seed, int number) { return {seed, static_cast<std::uint64_t>(number)}; }

const ReadoutModel& readout_of(const Datapath& path) {
    if (!path.converters.readout) throw Failure("the array has no readout");
    return *path.converters.readout;
}

/// The mean, the sigma, and the value that is least good.
template <class Value = double>
ConverterSpread<Value> spread(const std::vector<double>& values, bool more_is_better = false) {
    const auto count = static_cast<double>(values.size());
    double mean = 0;
    for (const double value : values) mean += value / count;
    double squares = 0;
    for (const double value : values) squares += std::pow(value - mean, 2);
    const auto by_magnitude = [](double a, double b) { return std::abs(a) < std::abs(b); };
    const auto [least, most] = std::minmax_element(values.begin(), values.end(), by_magnitude);
    return {
        .mean = Value{mean},
        .sigma = values.size() > 1 ? std::optional{Value{std::sqrt(squares / (count - 1))}} : std::nullopt,
        .worst = Value{more_is_better ? *least : *most}};
}

template <class Converter>
ConverterAccuracy accuracy(const std::vector<Converter>& converters, double noise) {
    std::vector<double> inl;
    std::vector<double> dnl;
    std::vector<double> enob;
    for (const Converter& converter : converters) {
        const Linearity errors = linearity(converter);
        inl.push_back(errors.inl);
        dnl.push_back(errors.dnl);
        enob.push_back(effective_bits(converter, noise));
    }
    return {.inl = spread(inl), .dnl = spread(dnl), .enob = spread(enob, true)};
}

/// Adds a cell with its area and its transistors.
void add_cell(ConverterDescription& converter, const Datapath& path, const std::string& instance,
              double model_error_over_sigma) {
    const Part& part = path.converters.part(instance);
    converter.cells.push_back({instance, part.spec.circuit, model_error_over_sigma});
    if (part.ideal()) return;
    converter.gate_area += part.cell->area();
    for (const Transistor& transistor : part.cell->transistors) {
        converter.transistors.push_back(describe_transistor(transistor));
        converter.transistors.back().name = instance + "/" + transistor.name;
    }
}

std::vector<BlockReadout> first_readouts(const Datapath& path, std::uint64_t seed, int dies) {
    std::vector<BlockReadout> readouts;
    readouts.reserve(dies);
    for (int die = 0; die < dies; ++die)
        readouts.push_back(
            block_readouts(readout_of(path), die_of(seed, die), 0, 1, path.die_shift(die_of(seed, die)))
                .front());
    return readouts;
}

/// What the A/D and the running minimum share, the comparator among it.
void add_readout(ConverterDescription& converter, const Datapath& path) {
    const ReadoutModel& readout = readout_of(path);
    converter.noise = readout.noise;
    converter.comparator_offset_sigma = readout.comparator.mismatch_sigma;
    converter.comparator_decision = readout.comparator.decision;
    converter.conversion_time = readout.time;
    converter.conversion_energy = path.lab.condition.supply * (readout.supply * readout.time +
                                                               readout.switched * path.lab.condition.supply);
    add_cell(converter, path, "comparator",
             readout.comparator.model_error / readout.comparator.mismatch_sigma);
}

/// The reference is the current frame, moved by `displacement`, plus a little noise.
std::array<Frame, 2> textured_pair(DieId die, Offset displacement) {
    constexpr int kSide = 32;
    std::array frames{Frame{FrameSize{kSide, kSide}}, Frame{FrameSize{kSide, kSide}}};
    RandomStream random{die, name_hash("cost error texture")};
    for (int y = 1; y < kSide - 1; ++y) {
        for (int x = 1; x < kSide - 1; ++x) {
            const double level = 32 + 192 * random.uniform();
            frames[0].luma.row(y)[x] = static_cast<std::uint8_t>(level);
            frames[1].luma.row(y + displacement.y)[x + displacement.x] =
                static_cast<std::uint8_t>(std::clamp(level + 8 * random.normal(), 0.0, 255.0));
        }
    }
    return frames;
}

}  // namespace

CostErrors cost_errors(const Datapath& path, std::uint64_t seed, int dies) {
    const ReadoutModel& readout = readout_of(path);
    Datapath bare = path;
    bare.converters = {};
    const Route& route = path.routes[std::min<std::size_t>(1, path.routes.size() - 1)];
    const std::vector<BlockReadout> readouts = first_readouts(path, seed, dies);
    CostErrors errors;
    for (int number = 0; number < dies; ++number) {
        const DieId die = die_of(seed, number);
        const std::array<Frame, 2> frames = textured_pair(die, route.displacement);
        const auto cost = [&](const Datapath& circuit, std::optional<DieId> cells) {
            ScalarTwin twin{circuit, cells};
            twin.use_dacs_of(die);
            return twin.cost({&frames.front(), &frames.back(), 1}, {8, 8}, route) * path.lab.signal.lsb();
        };
        // A code stands for the middle of the step below it.
        const auto converted = [&](Current analog) {
            const int code = readouts[number].adc.convert((analog + readout.margin) / readout.step()).code;
            return (code - 0.5) * readout.step() - readout.margin;
        };
        const Current truth = cost(bare, std::nullopt);
        const auto add = [&](Current& rms, Current value) {
            rms.si = std::hypot(rms.si, (value - truth).si / std::sqrt(dies));
        };
        add(errors.array, cost(bare, die));
        add(errors.converters, converted(cost(path, std::nullopt)));
        add(errors.both, converted(cost(path, die)));
    }
    return errors;
}

ConverterDescription describe_dac(const Datapath& path, std::uint64_t seed, int dies) {
    if (!path.converters.input) throw Failure("the array has no D/A");
    const DacModel& model = *path.converters.input;
    std::vector<DacWeights> dacs;
    std::vector<double> spans;
    for (int die = 0; die < dies; ++die) {
        dacs.push_back(input_dacs(model, die_of(seed, die), 0, 1, path.die_shift(die_of(seed, die))).front());
        spans.push_back((dacs.back()(kTopCode) - dacs.back()(0)) * path.lab.signal.lsb().si);
    }
    const double noise = path.settings.noise ? std::sqrt(model.noise_variance(128)) : 0;
    ConverterDescription converter{
        .dies = dies,
        .accuracy = accuracy(dacs, noise),
        .step = path.lab.signal.lsb(),
        .range = path.lab.signal.full_scale,
        .span = spread<Current>(spans),
        .noise = noise * path.lab.signal.lsb(),
        .conversion_time = model.settling,
        .conversion_energy = path.lab.condition.supply * model.supply * model.settling,
        .quoted_accuracy = ConverterAccuracy{.inl = ConverterSpread<double>{.mean = 0.773, .sigma = 0.188},
                                             .dnl = ConverterSpread<double>{.mean = 0.788, .sigma = 0.186}}};
    add_cell(converter, path, "dac", model.model_error / model.mismatch_sigma);
    return converter;
}

ConverterDescription describe_adc(const Datapath& path, std::uint64_t seed, int dies) {
    const ReadoutModel& model = readout_of(path);
    std::vector<SarConverter> adcs;
    for (const BlockReadout& readout : first_readouts(path, seed, dies)) adcs.push_back(readout.adc);
    ConverterDescription converter{
        .dies = dies,
        .accuracy = accuracy(adcs, model.noise / model.step()),
        .step = model.step(),
        .range = model.range,
        .margin = model.margin,
        .cost_errors = cost_errors(path, seed, dies),
        .quoted_accuracy = ConverterAccuracy{.inl = ConverterSpread<double>{.worst = 2.880},
                                             .dnl = ConverterSpread<double>{.worst = 5.64},
                                             .enob = ConverterSpread<double>{.mean = 5.53, .sigma = 0.09}},
        .quoted_bandwidth = Frequency{1.3e6}};
    add_cell(converter, path, "adc", model.dac.model_error / model.dac.mismatch_sigma);
    add_readout(converter, path);
    return converter;
}

ConverterDescription describe_minimum(const Datapath& path, std::uint64_t seed, int dies) {
    const ReadoutModel& model = readout_of(path);
    const Current lsb = path.lab.signal.lsb();
    std::vector<double> errors;
    for (const BlockReadout& readout : first_readouts(path, seed, dies))
        errors.push_back((readout.memory(0) * lsb + readout.offset).si);
    ConverterDescription converter{
        .dies = dies,
        .threshold_error = spread<Current>(errors),
        .hold_noise = model.memory_variance.empty() ? Current{} : std::sqrt(model.memory_variance(0)) * lsb};
    add_cell(converter, path, "minimum", model.memory_error);
    add_readout(converter, path);
    return converter;
}

}  // namespace anamo
