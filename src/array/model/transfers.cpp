#include <algorithm>
#include <cmath>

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

/// The rectifier holds its input near one voltage, so that is the load of the two cells that drive it.
void characterize_slots(Datapath& path, Voltage rectifier) {
    const SignalRange& signal = path.lab.signal;
    for_each_item_in_parallel(path.slots, [&](Chain& chain) {
        InputRange input{signal.offset, signal.least_code(), signal.most_code()};
        for (Stage& stage : chain) {
            stage.bench.input = input;
            input = widened(path.lab, input, signal.offset);
            stage.bench.load.voltage = rectifier;
            characterize_stage(path.lab, stage, signal.offset);
        }
    });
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
Current top_up(const Lab& lab, Bench driver) {
    if (driver.part.ideal() || driver.part.spec.role == CellRole::absolute) return lab.signal.offset;
    driver.load = {std::nullopt, ideal_load_voltage(driver.part, lab.condition.supply), 1, {}};
    const Current pedestal{bench_operating_point(lab, driver, 0, {Bench::output()})[0]};
    return std::max(lab.signal.offset - pedestal, Current{});
}

void characterize_match(Datapath& path, Voltage rectifier) {
    const Lab& lab = path.lab;
    Chain& chain = path.match[0];
    const Chain& last_hop =
        path[Slot::last_near].empty() ? path[Slot::reference_direct] : path[Slot::last_near];
    chain.front().bench.drive = {
        output_conductance(lab, last_hop.back().bench.part, rectifier) +
            output_conductance(lab, path[Slot::current].back().bench.part, rectifier),
        rectifier};

    const std::size_t averaging = path.settings.search.criterion == Criterion::ssd ? 2 : 1;
    InputRange input{{}, 0, lab.signal.most_difference()};
    for (std::size_t i = 0; i < chain.size(); ++i) {
        Stage& stage = chain[i];
        stage.bench.input = input;
        if (i + 1 == averaging) chain[i + 1].added = stage.bench.load.added = top_up(lab, stage.bench);
        characterize_stage(lab, stage, i == 0 ? std::optional{Current{}} : std::nullopt);
        input = range_after(lab, stage);
    }
    path.match[1] = chain;
    path.match[1].front().bench.reversed = true;
    characterize_stage(lab, path.match[1].front(), Current{});
    // One sign may pass no mirror, and so have next to no mismatch. A fit is judged against the whole
    // rectifier's.
    double& positive = chain.front().model.mismatch_sigma;
    double& negative = path.match[1].front().model.mismatch_sigma;
    positive = negative = std::max(positive, negative);

    for_each_item_in_parallel(path.groups, [&](Chain& group) {
        InputRange sum = input;
        for (Stage& stage : group) {
            stage.bench.input = sum;
            stage.bench.load.voltage = 0.5 * lab.condition.supply;
            characterize_stage(lab, stage, std::nullopt);
            sum = widened(lab, sum, stage.model.output_origin);
        }
    });
}

}  // namespace

void characterize_stage(const Lab& lab, Stage& stage, std::optional<Current> output_origin) {
    naming_faults(stage, [&] { stage.model = characterize_transfer(lab, stage.bench, output_origin); });
    stage.curve = stage.model.curve;
    for (Sensitivity& sensitivity : stage.curve.sensitivities) {
        if (stage.bench.part.ideal()) {
            sensitivity.device = stage.output_instance + "/" + sensitivity.device;
            continue;
        }
        const std::vector<Transistor>& transistors = stage.bench.part.cell->transistors;
        const auto found = std::find_if(transistors.begin(), transistors.end(), [&](const Transistor& one) {
            return one.name == sensitivity.device;
        });
        sensitivity.device = stage.device(found - transistors.begin());
    }
}

void characterize_transfers(Datapath& path) {
    const Voltage rectifier = rectifier_input_voltage(path.lab, path.match[0].front().bench.part);
    run_both_in_parallel([&] { characterize_match(path, rectifier); },
                         [&] { characterize_slots(path, rectifier); });
    characterize_die_responses(path);
}

void trim_routes(Datapath& path) {
    const double offset = path.lab.signal.offset / path.lab.signal.lsb();
    for (const Route& route : path.routes) {
        if (route.hops() < std::ssize(path.trim)) continue;
        path.trim.resize(route.hops() + 1, 1);
        if (!path.settings.trim) continue;
        // The least-squares gain over all grey levels. Routes with as many hops have the same nominal curve.
        double product = 0;
        double square = 0;
        for (int code = 0; code < 256; ++code) {
            double shifted = code;
            for (const Step& step : route.steps) shifted = nominal_output(path[step.slot], shifted);
            const double current = nominal_output(path[Slot::current], code) + offset;
            product += (shifted + offset) * current;
            square += current * current;
        }
        path.trim.back() = product / square;
    }
}

}  // namespace anamo
