#pragma once
// A netlist gives a mirror one output and no hold. A pixel's mirror has several outputs on one input, and the
// gates of some are held (Koskinen, Fig. 7.13). These functions build the one from the other.
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>

#include "spice/netlist/flat_cell.hpp"

namespace anamo {

/// A mirror, cut between its input and its output.
struct MirrorSides {
    /// The transistors, elements and passives that its outputs would share.
    std::set<std::string> input_devices;
    std::set<std::string> output_nodes;
    /// The nodes by which the input side works the output's gates. With none, the mirror cannot be held.
    std::set<std::string> gates;
    /// False where the input needs the output, as in a Wilson mirror.
    bool shareable = true;
};
MirrorSides sides_of(const FlatCell& mirror);

/// Whether one input side can serve the outputs of both.
bool can_share_input(const FlatCell& a, const FlatCell& b);

/// The switches and capacitors between a memory's input and its output's gate, with that gate named "held".
/// Nothing for a memory that is more than a mirror with such a hold, as a two-step one or a copier is.
std::optional<FlatCell> hold_of(const FlatCell& memory);

struct MirrorOutput {
    std::string port;
    const FlatCell* mirror = nullptr;
    std::string instance;  ///< On the die.
    bool held = false;
};

/// A cell, and the die's name for each of its transistors and passives.
struct NamedCell {
    FlatCell cell;
    std::map<std::string, std::string> devices;
};

/// One cell with the first output's input side, a port for each output, and the clocks of `hold` if any
/// output is held. With no hold, all outputs follow the input.
NamedCell join_mirror(const std::string& input_instance, std::span<const MirrorOutput> outputs,
                      const FlatCell* hold, const std::string& hold_instance);

}  // namespace anamo
