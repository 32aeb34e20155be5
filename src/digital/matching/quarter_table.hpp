#pragma once
#include <vector>

#include "digital/matching/candidate.hpp"
#include "digital/matching/cost_kernel.hpp"
#include "digital/matching/reach.hpp"

namespace anamo {

/// One macroblock's distortion at every whole-pixel displacement, kept per 8x8 block so that it serves both
/// partitionings.
class QuarterTable {
public:
    QuarterTable(Criterion criterion, int range) : criterion_{criterion}, range_{range} {}

    void fill(const Plane& current, const Plane& reference, int column, int row,
              const SampleMask* mask = nullptr);

    /// For the macroblock or one of its 8x8 blocks, among the displacements that keep it in the frame.
    Candidate best(Square block, const VectorPrice& price);
    /// How many displacements that is.
    int candidates(Square block) const { return reach(block).count(); }

private:
    Reach reach(Square block) const { return {{block.x, block.y, block.side, block.side}, frame_, range_}; }
    void copy_window(const Plane& reference, int left, int top);
    template <class Distortion>
    Candidate best_by(Square block, const VectorPrice& price, Distortion distortion);

    Criterion criterion_;
    int range_;
    FrameSize frame_;
    Reach reach_;                      ///< Of any 8x8 block.
    std::vector<QuarterCosts> costs_;  ///< By dx, then dy.
    std::vector<std::uint8_t> window_;
    std::vector<std::uint8_t> strip_;
    std::vector<std::int64_t> dy_prices_;
};

}  // namespace anamo
