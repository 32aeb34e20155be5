#include "study/motion/hardware.hpp"

#include <map>

#include "array/state.hpp"

namespace anamo {

MotionSource Hardware::source(Realism realism, DieId die) const {
    MotionSource made = array ? motion_source(*array, search, realism, die) : motion_source(digital, prices);
    if (refinement) made = refined(std::move(made), *refinement, prices);
    if (guidance) made.guidance = {guidance->settings, guidance->cnn, realism, die, guidance->gates_array};
    return made;
}

Realism Hardware::most_real() const {
    if (array) return array->facts().has_full_rung ? Realism::full : Realism::mismatch;
    if (!guidance) return Realism::ideal;
    const CnnFacts& cnn = guidance->cnn.facts();
    return cnn.has_mismatch || !cnn.simulator.empty() ? Realism::mismatch : Realism::ideal;
}

AnalogFacts Hardware::facts() const {
    AnalogFacts all = array ? array->facts() : AnalogFacts{};
    if (!guidance) return all;
    const CnnFacts& cnn = guidance->cnn.facts();
    add_cnn_facts(all, cnn, array.has_value());
    if (!array) all.leaves_out = prices ? "" : "the digital engine's area";
    if (!cnn.leaves_out.empty())
        all.leaves_out += (all.leaves_out.empty() ? "of the CNN, " : "; of the CNN, ") + cnn.leaves_out;
    return all;
}

std::optional<Area> Hardware::area(FrameSize size) const {
    const std::optional<Area> cell = facts().cell_area;
    return cell ? std::optional{static_cast<double>(size.padded().pixels()) * *cell} : std::nullopt;
}

std::vector<std::vector<Hardware>> characterize(const MotionPoint& point, std::span<const Clip> clips,
                                                StudyInputs& inputs) {
    std::map<Frequency, std::vector<AnalogArray>> arrays;
    const std::vector<CnnArray> cnns =
        point.segmentation ? point.segmentation->cnn.characterize_all() : std::vector<CnnArray>{};
    std::vector<std::vector<Hardware>> all(point.condition_count());
    for (std::size_t k = 0; k < point.condition_count(); ++k) {
        for (const Clip& clip : clips) {
            Hardware& hardware = all[k].emplace_back();
            hardware.search = point.search;
            if (point.digital) hardware.digital = point.digital->design;
            hardware.refinement = point.refinement;
            if (point.digital || point.refinement) hardware.prices = inputs.prices(point, k, clip);
            if (point.analog) {
                const Frequency rate = clip.frame_rate();
                if (!arrays.contains(rate)) arrays.emplace(rate, point.analog->characterize_all(rate));
                hardware.array = arrays.at(rate)[k];
            }
            if (point.segmentation) {
                hardware.guidance = {point.segmentation->settings,
                                     cnns[k],
                                     Realism::ideal,
                                     {},
                                     point.analog && point.analog->state().circuit.settings.gating};
            }
        }
    }
    return all;
}

Hardware characterize(const MotionPoint& point, const Clip& clip) {
    StudyInputs inputs;
    return characterize(point, std::span{&clip, 1}, inputs).front().front();
}

}  // namespace anamo
