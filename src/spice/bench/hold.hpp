#pragma once
#include <cstddef>
#include <vector>

#include "spice/bench/bench.hpp"

namespace anamo {

/// How a memory's output moves when its switches open, in codes against the input: charge injection and
/// clock feedthrough, with their mismatch. The bench's load is a fixed voltage.
Curve hold_error(const Lab& lab, const Bench& memory);

/// How much further it moves in `duration`, with only `keeper` left in the input.
Polynomial leakage_error(const Lab& lab, const Bench& memory, Time duration, Current keeper);

/// What a memory has beyond a mirror: the transistors that are clocked or serve as capacitors.
std::vector<std::size_t> hold_transistors(const FlatCell& memory);

/// Sources for the clock nodes `name`ck, `name`ckb, `name`ck1 and `name`ck1b of a memory that tracks until
/// `first` and holds from `last` on. Each complement follows its clock by half an edge.
std::string hold_clocks(const std::string& name, Voltage supply, Time first, Time last, Time edge);

/// Ties a memory's clock ports to those nodes.
std::map<std::string, std::string> clocked(const std::string& name, std::map<std::string, std::string> nodes);

/// Through one switch of the process that is off across the whole supply.
Current switch_leakage(const Lab& lab);

}  // namespace anamo
