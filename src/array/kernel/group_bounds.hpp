#pragma once
#include <span>

#include "array/kernel/enclosure.hpp"
#include "array/kernel/kernels.hpp"
#include "array/model/datapath.hpp"

namespace anamo {

/// Proves lower bounds of a group's share of a cost, for any pixels.
class GroupBounds {
public:
    GroupBounds(const Datapath& path, Limits sum_limits);

    /// Widens the range of differences to what these cells can send.
    void allow_for(std::span<const CellCoefficients> senders);

    /// All cells that send to these must have been allowed for.
    GroupBound bound(const GroupCoefficients& group,
                     const std::array<const CellCoefficients*, 9>& cells) const;

private:
    Parabola parabola_below(const CellCoefficients& cell) const;
    double reach() const;

    const Datapath& path_;
    Limits sum_limits_;
    Enclosure pixels_;
    Enclosure current_;  ///< After the trim.
    Enclosure sent_;
};

}  // namespace anamo
