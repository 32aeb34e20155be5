#include <algorithm>
#include <cmath>

#include "array/budget/area.hpp"
#include "array/model/characterize.hpp"
#include "core/parallel.hpp"
#include "spice/bench/transfer.hpp"

namespace anamo {
namespace {

/// For the stage after one with a gain of 1, which must not saturate before that one does.
InputRange widened(const Lab& lab, const InputRange& range, Current origin) {
    const double pedestal = origin / lab.signal.lsb();
    return {origin, range.low - 0.2 * (pedestal + range.low), range.high + 0.1 * (pedestal + range.high)};
}

/// The rectifier holds its input near one voltage, so that is the load of the two cells that drive it, and
/// their output resistance is in its own bench.
void prepare_benches(Datapath& path, const StageRunner& runner) {
    const Lab& lab = path.lab;
    Stage& rectifier = path.match[0].front();
    rectifier.bench.input = {{}, 0, lab.signal.most_difference()};
    Voltage held = ideal_input_voltage(rectifier.bench.part, lab.condition.supply);
    runner.run(lab, rectifier, [&] { held = rectifier_input_voltage(lab, rectifier.bench.part); });
    for (Chain& chain : path.slots) {
        InputRange input{lab.signal.offset, lab.signal.least_code(), lab.signal.most_code()};
        for (Stage& stage : chain) {
            stage.bench.input = input;
            stage.bench.load.voltage = held;
            input = widened(lab, input, lab.signal.offset);
        }
    }
    for (Stage& stage : path.store) {
        stage.bench.input = path[Slot::current].front().bench.input;
        stage.bench.load.voltage = held;
    }
    if (!runner.covers(rectifier)) return;
    Drive drive{{}, held};
    const Slot last = !path[Slot::last_near].empty()  ? Slot::last_near
                      : !path[Slot::last_far].empty() ? Slot::last_far
                                                      : Slot::reference_direct;
    for (const Slot slot : {last, Slot::current}) {
        const Stage& driver = path[slot].back();
        runner.run(lab, driver,
                   [&] { drive.conductance += output_conductance(lab, driver.bench.part, held); });
    }
    rectifier.bench.drive = drive;
}

void characterize_slots(Datapath& path, const StageRunner& runner) {
    for_each_item_in_parallel(path.slots, [&](Chain& chain) {
        for (Stage& stage : chain) characterize_stage(path.lab, stage, path.lab.signal.offset, runner);
    });
    for (Stage& stage : path.store) characterize_stage(path.lab, stage, path.lab.signal.offset, runner);
}

/// Where the next stage works: around this one's pedestal, with room for mismatch at both ends.
InputRange range_after(const Lab& lab, const Stage& stage) {
    const Load& load = stage.bench.load;
    const Current origin = load.fan_in * stage.model.output_origin + load.added;
    const double pedestal = origin / lab.signal.lsb();
    const double top = load.fan_in * stage.curve.nominal(stage.curve.high);
    return {origin, -0.3 * pedestal, 1.1 * top + 0.1 * pedestal};
}

/// A mirror with next to no current is slow and badly matched, so the averages get at least the pixels'
/// offset.
Current top_up(const Lab& lab, const Stage& stage, const StageRunner& runner) {
    Bench driver = stage.bench;
    Current pedestal;
    if (driver.part.ideal() || driver.part.spec.role == CellRole::absolute || !runner.covers(stage))
        return lab.signal.offset;
    driver.load = {std::nullopt, ideal_load_voltage(driver.part, lab.condition.supply), 1, {}};
    runner.run(lab, stage,
               [&] { pedestal = Current{bench_operating_point(lab, driver, 0, {Bench::output()})[0]}; });
    return std::max(lab.signal.offset - pedestal, Current{});
}

void characterize_match(Datapath& path, const StageRunner& runner) {
    const Lab& lab = path.lab;
    Chain& chain = path.match[0];
    const std::size_t averaging = path.settings.search.criterion == Criterion::ssd ? 2 : 1;
    InputRange input = chain.front().bench.input;
    for (std::size_t i = 0; i < chain.size(); ++i) {
        Stage& stage = chain[i];
        stage.bench.input = input;
        if (i + 1 == averaging) chain[i + 1].added = stage.bench.load.added = top_up(lab, stage, runner);
        characterize_stage(lab, stage, i == 0 ? std::optional{Current{}} : std::nullopt, runner);
        input = range_after(lab, stage);
    }
    path.match[1] = chain;
    path.match[1].front().bench.reversed = true;
    characterize_stage(lab, path.match[1].front(), Current{}, runner);
    // One sign may pass no mirror, and so have next to no mismatch. A fit is judged against the whole
    // rectifier's.
    double& positive = chain.front().model.mismatch_sigma;
    double& negative = path.match[1].front().model.mismatch_sigma;
    positive = negative = std::max(positive, negative);

    for_each_item_in_parallel(path.groups, [&](Chain& group) {
        InputRange sum = input;
        sum.origin = path.members(static_cast<int>(&group - path.groups.data())) / 9.0 * input.origin;
        for (Stage& stage : group) {
            stage.bench.input = sum;
            stage.bench.load.voltage = 0.5 * lab.condition.supply;
            characterize_stage(lab, stage, std::nullopt, runner);
            sum = widened(lab, sum, stage.model.output_origin);
        }
    });
}

}  // namespace

void characterize_stage(const Lab& lab, Stage& stage, std::optional<Current> output_origin,
                        const StageRunner& runner) {
    const auto simulate = [&] { stage.model = characterize_transfer(lab, stage.bench, output_origin); };
    if (!runner.covers(stage) || !runner.run(lab, stage, simulate)) {
        Bench perfect = stage.bench;
        perfect.part.cell = nullptr;
        stage.model = characterize_transfer(lab, perfect, output_origin);
    }
    stage.curve = stage.model.curve;
    for (Sensitivity& sensitivity : stage.curve.sensitivities)
        sensitivity.device = stage.device(sensitivity.device);
}

void characterize_dc(Datapath& path, const StageRunner& runner) {
    prepare_benches(path, runner);
    run_both_in_parallel([&] { characterize_match(path, runner); },
                         [&] { characterize_slots(path, runner); });
    path.pitch = cell_pitch(path);
}

void characterize_transfers(Datapath& path) {
    characterize_dc(path, {});
    characterize_die_responses(path);
}

void trim_like(Datapath& path, const Datapath& first) {
    path.trim = first.trim;
    if (std::optional<ReadoutModel>& readout = path.converters.readout)
        readout->trim_memory(first.converters.readout.value().memory_trim);
}

void trim_routes(Datapath& path) {
    if (std::optional<ReadoutModel>& readout = path.converters.readout; readout && path.settings.trim)
        readout->trim_memory(readout->memory.nominal(0));
    const double offset = path.lab.signal.offset / path.lab.signal.lsb();
    for (const auto& [hops, route] : path.routes_by_hops()) {
        path.trim.resize(hops + 1, 1);
        if (!path.settings.trim) continue;
        // The least-squares gain over all grey levels. Routes with as many hops have the same nominal curve.
        double product = 0;
        double square = 0;
        for (int code = 0; code < 256; ++code) {
            double shifted = nominal_output(path.store, code);
            for (const Step& step : route->steps) shifted = nominal_output(path[step.slot], shifted);
            const double current = nominal_output(path[Slot::current], code) + offset;
            product += (shifted + offset) * current;
            square += current * current;
        }
        path.trim.back() = product / square;
    }
}

}  // namespace anamo
