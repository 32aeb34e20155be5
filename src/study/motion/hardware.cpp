#include "study/motion/hardware.hpp"

#include <map>
#include <tuple>

#include "array/state.hpp"

namespace anamo {

MotionSource Hardware::source(Realism realism, DieId die) const {
    MotionSource made = array ? motion_source(*array, search, realism, die) : motion_source(digital, prices);
    if (refinement) made = refined(std::move(made), *refinement, prices);
    if (guidance) made.guidance = {guidance->settings, guidance->cnn, realism, die, guidance->gates_array};
    if (sensor && realism >= Realism::sensed)
        made.sensor = [settings = *sensor, die](FrameSize size) { return Sensor{settings, die, size}; };
    return made;
}

std::vector<Realism> Hardware::drawn_rungs() const {
    if (!array && !guidance) return {};
    if (!array && !sensor && !guidance->cnn.facts().has_mismatch && guidance->cnn.facts().simulator.empty())
        return {};
    std::vector<Realism> rungs{Realism::mismatch};
    if (array && array->facts().has_full_rung) rungs.push_back(Realism::full);
    if (sensor) rungs.push_back(Realism::sensed);
    if (array && array->facts().has_defects) rungs.push_back(Realism::defective);
    return rungs;
}

Realism Hardware::most_real() const {
    const std::vector<Realism> rungs = drawn_rungs();
    return rungs.empty() ? Realism::ideal : rungs.back();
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
    const AnalogFacts all = facts();
    if (!all.cell_area) return std::nullopt;
    return (all.cells_for ? all.cells_for(size) : static_cast<double>(size.padded().pixels())) *
           *all.cell_area;
}

std::vector<std::vector<Hardware>> characterize(const MotionPoint& point, std::span<const Clip> clips,
                                                StudyInputs& inputs) {
    std::map<std::tuple<Frequency, int, int>, std::vector<AnalogArray>> arrays;
    const std::vector<CnnArray> cnns =
        point.segmentation ? point.segmentation->cnn.characterize_all() : std::vector<CnnArray>{};
    std::vector<std::vector<Hardware>> all(point.condition_count());
    for (std::size_t k = 0; k < point.condition_count(); ++k) {
        for (const Clip& clip : clips) {
            Hardware& hardware = all[k].emplace_back();
            hardware.search = point.search;
            if (point.digital) hardware.digital = point.digital->design;
            hardware.refinement = point.refinement;
            hardware.sensor = point.sensor;
            if (point.digital || point.refinement) hardware.prices = inputs.prices(point, k, clip);
            if (point.analog) {
                const Frequency rate = clip.frame_rate();
                const FrameSize stored =
                    point.analog->state().circuit.settings.has_store() ? clip.size() : FrameSize{};
                std::vector<AnalogArray>& known = arrays[{rate, stored.width, stored.height}];
                if (known.empty()) known = point.analog->characterize_all(rate, clip.size());
                hardware.array = known[k];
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
