#pragma once
// Which pixels a sequence of phases needs, and the wires between them.
#include <map>
#include <string>

#include "array/pixel/stimulus.hpp"

namespace anamo {

struct PlacedPixel {
    PixelRole role;
    bool in_window = false;
    std::map<std::string, std::string> nodes;  ///< By pin, for those that carry a current.
    /// By signal, for the phases in which the pixel works for this block.
    std::map<std::string, Pattern> high;
};

struct Layout {
    std::map<Offset, PlacedPixel> pixels;      ///< From the block's top left pixel.
    std::map<std::string, Capacitance> wires;  ///< By node.
    std::string stand_ins{};            ///< Lines for ngspice that stand for pixels which are left out.
    std::vector<std::size_t> served{};  ///< By phase of a block: the pixels that a hop or a match serves.
};

/// A switch's junction and overlap, where the switch itself is not in the circuit.
inline constexpr Capacitance kOffSwitch{1.5e-15};

/// "p3_m1" for (3, -1).
std::string pixel_name(Offset cell);
/// The wire by which `cell` sends to the pixel that has it at the offset `sender`.
std::string hop_wire(Offset cell, Offset sender);

/// A block's windows, and the pixels that send to them in these phases.
Layout block_layout(const Datapath& path, const Sequence& sequence);

/// In a picture of one grey, each pixel receives what it sends. So one pixel, with its hops' wires led back
/// to itself and its sums multiplied, stands for an array. It is the centre of a group.
Layout ring_layout(const Datapath& path, const Sequence& sequence);
/// That group. The one with the fewest members is the slowest.
int ring_group(const Datapath& path);
/// What a ring's cost is multiplied by.
double ring_multiplier(const Datapath& path);

/// The wire from a block's groups to its readout.
Capacitance cost_wire(const Datapath& path);

}  // namespace anamo
