#pragma once
#include <string>
#include <vector>

#include "study/verify/cases.hpp"

namespace anamo {

struct NetlistFile {
    std::string name;
    std::string text;
};

/// cells.sp, pixel.sp, block.sp and testbench.cir, which clocks `block` through its candidates. The datapath
/// is that of an array with no ideal cell, which was characterized for `frame_rate`.
std::vector<NetlistFile> exported_netlists(const Datapath& path, Frequency frame_rate, CheckedBlock block);

/// cells.sp for a CNN: its mirrors at a weight of 1.
NetlistFile exported_mirrors(const CellPair& mirrors, const Process& process);

}  // namespace anamo
