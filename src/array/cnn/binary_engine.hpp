#pragma once
#include <array>
#include <optional>
#include <vector>

#include "array/cnn/chip.hpp"
#include "array/cnn/gate.hpp"
#include "array/cnn/neighbours.hpp"
#include "array/cnn/settling.hpp"

namespace anamo {

/// Whether a wave must be followed step by step, so that the steps can be counted, or may be flooded.
enum class Steps { skipped, counted };

/// A high-gain template on one chip, on whole words. Its output is the GeneralEngine's, bit for bit.
class BinaryEngine {
public:
    BinaryEngine(CnnTemplate step, CnnChip& chip);

    /// `marker` is read only if the template starts from it.
    CnnResult<BinaryImage> run(const BinaryImage& input, const BinaryImage& marker, Steps steps);

private:
    /// Every cell's own values; all are empty on an ideal chip.
    struct Cells {
        ThresholdGate::CellValues bias;
        std::vector<ThresholdGate::CellValues> weights;  ///< B's, then A's.
    };

    void prepare_flood(const Cells& cells, bool rising);
    BinaryImage start(const BinaryImage& input, const BinaryImage& marker) const;

    CnnTemplate step_;
    FrameSize size_;
    NeighbourPlanes inputs_;
    NeighbourPlanes outputs_;
    ThresholdGate gate_;
    /// No feedback weight is negative, so that cells which once move in one direction keep to it.
    bool monotone_ = true;
    bool diagonal_ = false;
    /// From the inputs alone. Falling: off where any one neighbour that is off turns the cell off. Rising: on
    /// where any one that is on turns it on. Nothing where no wave can travel so.
    std::array<std::optional<ThresholdGate>, 2> conducts_;
};

}  // namespace anamo
