#pragma once
#include <span>

#include "array/kernel/enclosure.hpp"
#include "array/kernel/kernels.hpp"
#include "array/model/datapath.hpp"

namespace anamo {

/// Proves how low a group's share of a cost can go, whatever the pixels. Mismatch can give a cell's curve a
/// dip, so that is not always the share at no difference.
class Floors {
public:
    Floors(const Datapath& path, Limits sum_limits);

    /// Widens the range of differences to what these cells can send.
    void allow_for(std::span<const CellCoefficients> senders);

    /// The least that a cell can add to its `rest`. All that send to it must have been allowed for.
    double dip(const CellCoefficients& cell) const;

    double least_share(const GroupCurve& average, double least_sum) const;

private:
    const Datapath& path_;
    Limits sum_limits_;
    Enclosure pixels_;
    Enclosure current_;  ///< After the trim.
    Enclosure sent_;
};

}  // namespace anamo
