#include "array/converters/describe.hpp"

#include <algorithm>
#include <cmath>

#include "array/converters/budget.hpp"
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
Json spread(const std::vector<double>& values, bool more_is_better = false) {
    const auto count = static_cast<double>(values.size());
    double mean = 0;
    for (const double value : values) mean += value / count;
    double squares = 0;
    for (const double value : values) squares += std::pow(value - mean, 2);
    const auto by_magnitude = [](double a, double b) { return std::abs(a) < std::abs(b); };
    const auto [least, most] = std::minmax_element(values.begin(), values.end(), by_magnitude);
    return Json::object()
        .set("mean", mean)
        .set("sigma", values.size() > 1 ? Json(std::sqrt(squares / (count - 1))) : Json())
        .set("worst", more_is_better ? *least : *most);
}

template <class Converter>
Json accuracy(const std::vector<Converter>& converters, double noise) {
    std::vector<double> inl;
    std::vector<double> dnl;
    std::vector<double> enob;
    for (const Converter& converter : converters) {
        const Linearity errors = linearity(converter);
        inl.push_back(errors.inl);
        dnl.push_back(errors.dnl);
        enob.push_back(effective_bits(converter, noise));
    }
    return Json::object()
        .set("inl_lsb", spread(inl))
        .set("dnl_lsb", spread(dnl))
        .set("enob", spread(enob, true));
}

/// Adds the area and the transistors of the parts, and how well each one's model fits.
void add_parts(Json& json, const Datapath& path, const std::vector<std::pair<std::string, double>>& fits) {
    Json circuits = Json::object();
    Json errors = Json::object();
    Json transistors = Json::array();
    Area area;
    for (const auto& [instance, error_over_sigma] : fits) {
        const Part& part = path.converters.part(instance);
        circuits.set(instance, part.spec.circuit);
        errors.set(instance, error_over_sigma);
        if (part.ideal()) continue;
        area += part.cell->gate_area();
        for (const Transistor& transistor : part.cell->transistors) {
            transistors.push(Json::object()
                                 .set("name", instance + "/" + transistor.name)
                                 .set("polarity", transistor.polarity == Polarity::n ? "n" : "p")
                                 .set("w_m", transistor.width.si)
                                 .set("l_m", transistor.length.si)
                                 .set("threshold_sigma_v", transistor.threshold_sigma.si)
                                 .set("current_factor_sigma", transistor.current_factor_sigma));
        }
    }
    json.set("circuits", circuits)
        .set("model_error_over_sigma", errors)
        .set("gate_area_m2", area.si)
        .set("transistors", transistors);
}

std::vector<BlockReadout> first_readouts(const Datapath& path, std::uint64_t seed, int dies) {
    std::vector<BlockReadout> readouts;
    readouts.reserve(dies);
    for (int die = 0; die < dies; ++die)
        readouts.push_back(block_readouts(readout_of(path), die_of(seed, die), 0, 1).front());
    return readouts;
}

void add_readout(Json& json, const Datapath& path) {
    const ReadoutModel& readout = readout_of(path);
    json.set("noise_a", readout.noise.si)
        .set("comparator_offset_sigma_a", readout.comparator.mismatch_sigma.si)
        .set("comparator_decision_s", readout.comparator.decision.si)
        .set("conversion_s", readout.time.si)
        .set("conversion_j", readout_energy(path, readout.time).si);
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

Json describe_dac(const Datapath& path, std::uint64_t seed, int dies) {
    if (!path.converters.input) throw Failure("the array has no D/A");
    const DacModel& model = *path.converters.input;
    std::vector<DacWeights> dacs;
    std::vector<double> spans;
    for (int die = 0; die < dies; ++die) {
        dacs.push_back(input_dacs(model, die_of(seed, die), 0, 1).front());
        spans.push_back((dacs.back()(kTopCode) - dacs.back()(0)) * path.lab.signal.lsb().si);
    }
    const double noise = path.settings.noise ? std::sqrt(model.noise_variance(128)) : 0;
    Json json = accuracy(dacs, noise);
    json.set("step_a", path.lab.signal.lsb().si)
        .set("range_a", path.lab.signal.full_scale.si)
        .set("span_sigma_a", spread(spans)["sigma"])
        .set("noise_a", noise * path.lab.signal.lsb().si)
        .set("conversion_s", model.settling.si)
        .set("conversion_j", (path.lab.condition.supply * model.supply * model.settling).si);
    add_parts(json, path, {{"dac", model.model_error / model.mismatch_sigma}});
    return json;
}

Json describe_adc(const Datapath& path, std::uint64_t seed, int dies) {
    const ReadoutModel& model = readout_of(path);
    std::vector<SarConverter> adcs;
    for (const BlockReadout& readout : first_readouts(path, seed, dies)) adcs.push_back(readout.adc);
    Json json = accuracy(adcs, model.noise / model.step());
    json.set("step_a", model.step().si).set("range_a", model.range.si).set("margin_a", model.margin.si);
    add_readout(json, path);
    const CostErrors errors = cost_errors(path, seed, dies);
    json.set("cost_error_array_a", errors.array.si)
        .set("cost_error_converters_a", errors.converters.si)
        .set("cost_error_both_a", errors.both.si);
    add_parts(json, path,
              {{"adc", model.dac.model_error / model.dac.mismatch_sigma},
               {"comparator", model.comparator.model_error / model.comparator.mismatch_sigma}});
    return json;
}

Json describe_minimum(const Datapath& path, std::uint64_t seed, int dies) {
    const ReadoutModel& model = readout_of(path);
    const Current lsb = path.lab.signal.lsb();
    std::vector<double> errors;
    for (const BlockReadout& readout : first_readouts(path, seed, dies))
        errors.push_back((readout.memory(0) * lsb + readout.offset).si);
    Json json = Json::object().set("threshold_error_a", spread(errors));
    json.set("hold_noise_a",
             model.memory_variance.empty() ? 0 : std::sqrt(model.memory_variance(0)) * lsb.si);
    add_readout(json, path);
    add_parts(json, path,
              {{"minimum", model.memory_error},
               {"comparator", model.comparator.model_error / model.comparator.mismatch_sigma}});
    return json;
}

}  // namespace anamo
