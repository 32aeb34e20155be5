#include "array/converters/instances.hpp"

namespace anamo {

std::vector<DacWeights> input_dacs(const DacModel& model, std::optional<DieId> die, int y, int count,
                                   const DieShift& shift) {
    std::vector<DacWeights> dacs(count, model.nominal);
    if (!die || model.sensitivities.empty()) return dacs;
    const std::vector<std::vector<double>> draws = draws_along(*die, model.sensitivities, y, count);
    for (int i = 0; i < count; ++i) dacs[i] = model.drawn(draws[i], shift);
    return dacs;
}

std::vector<BlockReadout> block_readouts(const ReadoutModel& model, DieId die, int row, int count,
                                         const DieShift& shift) {
    const std::vector<DacWeights> dacs = input_dacs(model.dac, die, row, count, shift);
    const auto comparators = draws_along(die, model.comparator.sensitivities, row, count);
    const auto memories = draws_along(die, model.memory.sensitivities, row, count);
    std::vector<BlockReadout> readouts;
    readouts.reserve(count);
    for (int i = 0; i < count; ++i) {
        const Current offset = model.sign * model.comparator.drawn(comparators[i], shift);
        readouts.push_back(
            {{dacs[i], offset / model.step()}, offset, model.memory.drawn(memories[i], shift)});
    }
    if (!model.sample) return readouts;
    const auto samples = draws_along(die, model.sample->sensitivities, row, count);
    for (int i = 0; i < count; ++i) readouts[i].sample = model.sample->drawn(samples[i], shift);
    return readouts;
}

}  // namespace anamo
