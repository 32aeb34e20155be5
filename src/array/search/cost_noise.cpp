#include "array/search/cost_noise.hpp"

#include <algorithm>
#include <cmath>

#include "array/pixel/phases.hpp"
#include "spice/bench/settling.hpp"

namespace anamo {
namespace {

/// A signal on its way through stages, with the noise that it has gathered and its gain so far.
struct Signal {
    double value = 0;
    double variance = 0;
    double gain = 1;
};

/// The readout is taken to be no faster than the slowest stage before it.
class Band {
public:
    explicit Band(const Datapath& path) {
        // Noise that is slower than a search is common to all candidates.
        if (const Time search = search_time(path); search > Time{}) lowest_ = 1 / search;
        for (const Chain* chain : {&path.match.front(), &path.groups.back()}) {
            for (const Stage& stage : *chain) filter_ = std::max(filter_, time_constant(stage.settling));
        }
    }

    Tabulated variance(const Stage& stage) const { return stage.noise.variance(lowest_, filter_); }

    Signal through(const Chain& chain, Signal signal) const {
        for (const Stage& stage : chain) {
            const double x = std::clamp(signal.value, stage.curve.low, stage.curve.high);
            const double slope = stage.curve.nominal.slope(x);
            signal = {stage.curve.nominal(x), slope * slope * signal.variance + variance(stage)(x),
                      slope * signal.gain};
        }
        return signal;
    }

private:
    Frequency lowest_;
    Time filter_;
};

}  // namespace

CostNoise::CostNoise(const Datapath& path) {
    const Band band{path};
    for (const auto& [hops, example] : path.routes_by_hops()) {
        const Route& route = *example;
        std::vector<Tabulated> sources{band.variance(path[Slot::current].back()),
                                       band.variance(path[route.steps.back().slot].back()),
                                       path[Slot::current].front().hold_variance};
        for (const Step& step : route.steps) {
            for (const Stage& stage : path[step.slot]) sources.push_back(stage.hold_variance);
        }
        for (const Stage& stage : path.store) sources.push_back(stage.hold_variance);
        if (path.converters.input && path.settings.noise)
            sources.insert(sources.end(), path.settings.converters.current_dac ? 2 : 1,
                           path.converters.input->noise_variance);
        std::erase_if(sources, [](const Tabulated& table) { return table.empty(); });
        pixel_variances_.resize(hops + 1, pixel_variances_.empty() ? Levels{} : pixel_variances_.back());
        pixel_variances_.back() = {};
        for (int level = 0; level < 256; level += kLevelStep) {
            for (const Tabulated& source : sources)
                pixel_variances_.back()[level / kLevelStep] += source(level + 0.5 * kLevelStep);
        }
    }

    for (const double difference :
         {0.25, 1.0, 2.0, 3.0, 4.5, 6.0, 8.0, 11.0, 16.0, 22.0, 32.0, 45.0, 64.0, 128.0, 255.0}) {
        const Signal cell = band.through(path.match[0], {difference});
        double cost = 0;
        Terms terms;
        for (int group = 0; group < kGroups; ++group) {
            const int members = path.members(group);
            const Signal share = band.through(path.groups.at(group),
                                              {members * cell.value, members * cell.variance, cell.gain});
            cost += share.value;
            terms.fixed += share.variance;
            terms.per_pixel_variance += members * share.gain * share.gain;
        }
        if (!costs_.empty() && cost <= costs_.back()) break;
        costs_.push_back(cost);
        terms_.push_back(terms);
    }
}

bool CostNoise::silent() const { return terms_.back().fixed == 0 && pixel_variances_.back().back() == 0; }

CostNoise::Terms CostNoise::at_cost(double cost) const {
    const auto above =
        static_cast<std::size_t>(std::upper_bound(costs_.begin(), costs_.end(), cost) - costs_.begin());
    if (above == 0) return terms_.front();
    if (above == costs_.size()) return terms_.back();
    const double share = (cost - costs_[above - 1]) / (costs_[above] - costs_[above - 1]);
    const Terms& a = terms_[above - 1];
    const Terms& b = terms_[above];
    return {std::lerp(a.fixed, b.fixed, share), std::lerp(a.per_pixel_variance, b.per_pixel_variance, share)};
}

}  // namespace anamo
