#include "study/motion/loss_meter.hpp"

#include "core/parallel.hpp"
#include "study/run/clips.hpp"

namespace anamo {

LossMeter::LossMeter(const MotionPoint& point) : encoder_{point.encoder}, baselines_(point.clips.size()) {
    for (const ClipSource& source : point.clips) require_motion(clips_.emplace_back(source));
    for_each_in_parallel(clips_.size(), [&](std::size_t c) {
        baselines_[c] = run_pass(clips_[c], motion_source(point.baseline.design), encoder_);
        require_baseline_curve(clips_[c], baselines_[c]);
    });
}

std::vector<std::vector<Sample>> LossMeter::measure(std::span<const DieTrial> trials,
                                                    RunObserver& observer) const {
    const std::size_t cases = trials.front().hardware.size();
    std::vector<std::vector<Sample>> samples(trials.size(), std::vector<Sample>(cases));
    SharedProgress progress{observer};
    for_each_in_parallel(trials.size() * cases, [&](std::size_t index) {
        const DieTrial& trial = trials[index / cases];
        const Hardware& hardware = trial.hardware[index % cases];
        const std::size_t c = index % clips_.size();
        const MotionSource source = hardware.source(trial.realism, trial.die);
        Sample& sample = samples[index / cases][index % cases];
        sample = score(run_pass(clips_[c], source, encoder_), baselines_[c], clips_[c].frame_rate());
        sample.area = hardware.area(clips_[c].size());
        progress.advance(1);
    });
    return samples;
}

}  // namespace anamo
