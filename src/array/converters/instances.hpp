#pragma once
#include <optional>
#include <vector>

#include "array/converters/converters.hpp"
#include "cells/draws.hpp"

namespace anamo {

/// A die's draws for a model's sensitivities in `count` places of row y: result[place][sensitivity]. Place 0
/// is at x = -kBorderCells.
template <class Sensitivities>
std::vector<std::vector<double>> draws_along(DieId die, const Sensitivities& sensitivities, int y,
                                             int count) {
    std::vector<std::vector<double>> draws(count, std::vector<double>(sensitivities.size()));
    std::vector<double> row(count);
    for (std::size_t k = 0; k < sensitivities.size(); ++k) {
        draw_row(die, sensitivities[k].device, sensitivities[k].variation, y, row);
        for (int place = 0; place < count; ++place) draws[place][k] = row[place];
    }
    return draws;
}

/// The D/As of `count` cells of row y, from x = -kBorderCells on. Without a die, the nominal circuit.
std::vector<DacWeights> input_dacs(const DacModel& model, std::optional<DieId> die, int y, int count,
                                   const DieShift& shift = {});

/// One block's readout on one die.
struct BlockReadout {
    SarConverter adc;
    Current offset;  ///< The comparator's: the cost must exceed what it is compared with by this to count.
    Polynomial memory;
    std::optional<Polynomial> sample{};
};

/// The readouts of the first `count` blocks of a row of blocks.
std::vector<BlockReadout> block_readouts(const ReadoutModel& model, DieId die, int row, int count,
                                         const DieShift& shift = {});

}  // namespace anamo
