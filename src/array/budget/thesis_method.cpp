#include "array/budget/thesis_method.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace anamo {
namespace {
using EvenSignal = std::array<double, 256>;

/// What one kind of stage adds up to in a frame. Its currents differ a little with the load of each use.
struct StageTotals {
    double uses = 0;
    Time settling;
    Time on;
    Current peak;
    Charge at_mean;
    Charge at_rms;

    void add(const Stage& stage, const EvenSignal& inputs, Current lsb, Time powered, double count) {
        double sum = 0;
        double squares = 0;
        for (const double x : inputs) {
            // The thesis counts both branches of a sub-circuit, its input's too.
            const double codes = stage.model.supply(x) + stage.model.input_origin / lsb + x;
            sum += codes;
            squares += codes * codes;
            peak = std::max(peak, codes * lsb);
        }
        const auto levels = static_cast<double>(inputs.size());
        uses += count;
        settling += count * stage.settling;
        on += count * powered;
        at_mean += count * sum / levels * lsb * powered;
        at_rms += count * std::sqrt(squares / levels) * lsb * powered;
    }
};

std::map<std::string, StageTotals> totals_by_stage(const Datapath& path) {
    const Current lsb = path.lab.signal.lsb();
    EvenSignal inputs{};
    std::iota(inputs.begin(), inputs.end(), 0.0);
    std::map<std::string, StageTotals> totals;
    for (const Route& route : path.routes) {
        for (std::size_t i = 1; i < route.steps.size(); ++i) {
            for (const Stage& stage : path[route.steps[i].slot])
                totals[stage.key].add(stage, inputs, lsb, stage.settling, 1);
        }
    }
    Chain chain = path.match[0];
    chain.insert(chain.end(), path.groups.back().begin(), path.groups.back().end());
    const Time match = chain[1].kind == StageKind::squarer ? std::max(chain[0].settling, chain[1].settling)
                                                           : chain[0].settling;
    for (const Stage& stage : chain) {
        totals[stage.key].add(stage, inputs, lsb, stage.kind == StageKind::average ? stage.settling : match,
                              static_cast<double>(path.routes.size()));
        for (double& x : inputs) x = stage.bench.load.fan_in * stage.model.simulated(x);
    }
    return totals;
}
}  // namespace

Energy thesis_energy(const Datapath& path) {
    Charge charge;
    for (const auto& [key, totals] : totals_by_stage(path)) charge += totals.at_rms;
    return path.lab.condition.supply * charge;
}

Json thesis_stages(const Datapath& path) {
    Json stages = Json::object();
    for (const auto& [key, totals] : totals_by_stage(path)) {
        std::string name = key;
        std::replace(name.begin(), name.end(), '.', '_');
        stages.set(name, Json::object()
                             .set("peak_a", totals.peak.si)
                             .set("mean_a", totals.at_mean.si / totals.on.si)
                             .set("rms_a", totals.at_rms.si / totals.on.si)
                             .set("settling_s", totals.settling.si / totals.uses)
                             .set("on_time_s", totals.on.si));
    }
    return stages;
}

}  // namespace anamo
