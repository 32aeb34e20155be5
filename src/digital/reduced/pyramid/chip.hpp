#pragma once
#include <vector>

#include "digital/energy.hpp"

namespace anamo::reduced {

/// The bits that cross the bus for one macroblock (Wang, section 3.5.3).
struct BusTraffic {
    int current;
    int reference;
    int binarized;
    int vectors;

    int total() const { return current + reference + binarized + vectors; }
};

/// The hardware of ABME or BBME, whose schedule is the same for every macroblock. `directions` is 1 in a P
/// frame and 2 in a B frame.
struct PyramidChip {
    bool bidirectional;  ///< BBME.
    int window;          ///< Wang's K: the pixels a side that are fetched for a macroblock.
    int range;
    Power power;  ///< For P frames of CIF at 30 frames/s, with range 16 and the published window.

    /// The top level's displacements run from minus this to one less than this.
    int top_reach() const { return (range + 3) / 4; }

    /// Of one reference, where the windows have moved on by this many macroblocks since the last search.
    int reference_bits(int columns) const;
    BusTraffic traffic(int directions) const;
    /// The same for a search of 8-bit pixels that refines 8x8 blocks by two more.
    BusTraffic conventional_traffic(int directions) const;
    int cycles(int directions) const;
    /// The part of those that makes the pyramid. Wang gives it for BBME only, so for ABME it is 0.
    int preprocessing_cycles() const;
    std::vector<StageEnergy> energy(std::int64_t macroblocks, std::int64_t compared_bits) const;
};

inline constexpr int kAbmeWindow = 30;
inline constexpr int kBbmeWindow = 18;
/// Wang, Table 3.14 and section 3.5.2.
inline constexpr Power kAbmePower{2.21e-3};
inline constexpr Power kBbmePower{763e-6};

}  // namespace anamo::reduced
