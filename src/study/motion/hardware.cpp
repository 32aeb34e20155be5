#include "study/motion/hardware.hpp"

#include <map>

#include "core/hash.hpp"

namespace anamo {
namespace {
std::optional<Area> sum_of_areas(const std::optional<Area>& a, const std::optional<Area>& b) {
    return a && b ? std::optional{*a + *b} : std::nullopt;
}
}  // namespace

MotionSource Hardware::source(Realism realism, DieId die) const {
    MotionSource made = array ? motion_source(*array, search, realism, die) : motion_source(digital);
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
    all.gate_area = array ? sum_of_areas(all.gate_area, cnn.gate_area) : cnn.gate_area;
    all.cell_area = array ? sum_of_areas(all.cell_area, cnn.cell_area) : cnn.cell_area;
    if (!array) all.leaves_out = "the digital engine's area";
    if (!cnn.leaves_out.empty()) all.leaves_out += "; of the CNN, " + cnn.leaves_out;
    all.model_hash = sha256(all.model_hash + cnn.model_hash);
    if (all.simulator.empty()) all.simulator = cnn.simulator;
    all.warnings.insert(all.warnings.end(), cnn.warnings.begin(), cnn.warnings.end());
    return all;
}

std::optional<Area> Hardware::area(FrameSize size) const {
    const std::optional<Area> cell = facts().cell_area;
    return cell ? std::optional{static_cast<double>(size.padded().pixels()) * *cell} : std::nullopt;
}

std::vector<Hardware> characterize(const MotionPoint& point, std::span<const Clip> clips) {
    std::map<Frequency, std::vector<AnalogArray>> arrays;
    const std::vector<CnnArray> cnns =
        point.segmentation ? point.segmentation->cnn.characterize_all() : std::vector<CnnArray>{};
    std::vector<Hardware> all;
    for (std::size_t k = 0; k < point.condition_count(); ++k) {
        for (const Clip& clip : clips) {
            Hardware& hardware = all.emplace_back();
            hardware.search = point.search;
            if (point.digital) hardware.digital = point.digital->design;
            if (point.analog) {
                const Frequency rate = clip.frame_rate();
                if (!arrays.contains(rate)) arrays.emplace(rate, point.analog->characterize_all(rate));
                hardware.array = arrays.at(rate)[k];
            }
            if (point.segmentation) {
                hardware.guidance = {
                    point.segmentation->settings, cnns[k], Realism::ideal, {}, point.analog.has_value()};
            }
        }
    }
    return all;
}

Hardware characterize(const MotionPoint& point, const Clip& clip) {
    return characterize(point, std::span{&clip, 1}).front();
}

}  // namespace anamo
