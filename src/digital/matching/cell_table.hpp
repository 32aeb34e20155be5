#pragma once
#include <vector>

#include "digital/matching/candidate.hpp"
#include "digital/matching/reach.hpp"

namespace anamo {

/// One macroblock's distortion at every whole-pixel displacement, kept per 4x4 cell so that it serves all of
/// H.264's partitions.
class CellTable {
public:
    CellTable(Criterion criterion, int range) : criterion_{criterion}, range_{range} {}

    void fill(const Plane& current, const Plane& reference, int column, int row);

    /// For a block of the macroblock, among the displacements that keep it in the frame.
    Candidate best(PixelBox block, const VectorPrice& price);
    /// How many displacements that is.
    int candidates(PixelBox block) const { return Reach{block, frame_, range_}.count(); }

private:
    /// Laid out as one cell's costs, and valid until the next call.
    const std::uint32_t* sum_cells(PixelBox block);
    std::uint32_t* costs_of(int cell, int line) {
        return &costs_[(std::ptrdiff_t{cell} * reach_.height + line) * reach_.width];
    }

    Criterion criterion_;
    int range_;
    FrameSize frame_;
    PixelBox reach_{};                  ///< The displacements of any cell, and more to make whole vectors.
    std::vector<std::uint32_t> costs_;  ///< By cell, then dy, then dx.
    std::vector<std::uint8_t> window_;
    std::vector<std::uint32_t> sums_;
    std::vector<std::int64_t> dx_prices_;
};

}  // namespace anamo
