#include "mc/run/loss_meter.hpp"

#include <map>
#include <mutex>

#include "core/parallel.hpp"
#include "mc/run/clips.hpp"

namespace anamo {

LossMeter::LossMeter(const Point& point)
    : search_{point.search}, encoder_{point.encoder}, baselines_(point.clips.size()) {
    for (const ClipSource& source : point.clips) require_motion(clips_.emplace_back(source));
    for_each_in_parallel(clips_.size(), [&](std::size_t c) {
        baselines_[c] = run_pass(clips_[c], motion_source(point.baseline.design), encoder_);
        if (const auto fault = curve_fault(baselines_[c].curve(clips_[c].frame_rate()))) {
            throw InputError({clips_[c].name()},
                             "the baseline's R-D curve is undefined: " + *fault +
                                 ". Spread encoder.qp further, or use a clip with more detail");
        }
    });
}

std::vector<AnalogArray> LossMeter::characterize(const AnalogDesign& design) const {
    std::map<Frequency, std::vector<AnalogArray>> by_rate;
    std::vector<AnalogArray> arrays;
    for (std::size_t condition = 0; condition < design.conditions().size(); ++condition) {
        for (const Clip& clip : clips_) {
            const Frequency rate = clip.frame_rate();
            if (!by_rate.contains(rate)) by_rate.emplace(rate, design.characterize_all(rate));
            arrays.push_back(by_rate.at(rate)[condition]);
        }
    }
    return arrays;
}

std::vector<std::vector<Sample>> LossMeter::measure(std::span<const DieTrial> trials,
                                                    RunObserver& observer) const {
    const std::size_t cases = trials.front().arrays.size();
    std::vector<std::vector<Sample>> samples(trials.size(), std::vector<Sample>(cases));
    std::mutex guard;
    for_each_in_parallel(trials.size() * cases, [&](std::size_t index) {
        const DieTrial& trial = trials[index / cases];
        const AnalogArray& array = trial.arrays[index % cases];
        const std::size_t c = index % clips_.size();
        const MotionSource source = motion_source(array, search_, trial.realism, trial.die);
        Sample& sample = samples[index / cases][index % cases];
        sample = score(run_pass(clips_[c], source, encoder_), baselines_[c], clips_[c].frame_rate());
        if (const std::optional<Area>& cell = array.facts().cell_area)
            sample.area = static_cast<double>(clips_[c].size().pixels()) * *cell;
        const std::scoped_lock lock{guard};
        observer.advance(1);
    });
    return samples;
}

}  // namespace anamo
