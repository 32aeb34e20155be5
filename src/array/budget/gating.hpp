#pragma once
#include "motion/guide.hpp"
#include "motion/power.hpp"
#include "motion/search.hpp"

namespace anamo {

/// What stays switched on in an array that a motion mask guides. Whole planes shift, and a still block's
/// cells pass pixels on to their neighbours, so only the stages that match can rest.
class Gating {
public:
    explicit Gating(const SearchSettings& search) : range_{search.range}, block_{search.block} {}

    void add(const Guide& guide);

    // Each is a share, from 0 to 1, over the frames so far.

    /// The cells in the window of a block that is searched: its own, the row above and the column to the
    /// left.
    double matching_cells() const;
    /// The candidates that are offered to such blocks.
    double candidates() const;

    /// Scales the rectifiers, squarers and averages by the cells, and the readouts by the blocks. The peak
    /// current stays, since any frame may move throughout.
    void apply(PowerBudget& budget) const;

private:
    struct Share {
        std::int64_t on = 0;
        std::int64_t all = 0;

        double value() const { return all == 0 ? 1 : static_cast<double>(on) / static_cast<double>(all); }
    };

    int range_;
    int block_;
    Share cells_;
    Share blocks_;
    Share candidates_;
};

}  // namespace anamo
