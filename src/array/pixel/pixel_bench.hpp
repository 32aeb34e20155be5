#pragma once
// One whole pixel in ngspice, clocked as the table says. Its switches, wires and wake-up are in no cell's
// bench.
#include <vector>

#include "array/model/datapath.hpp"

namespace anamo {

/// How long each phase must last at the datapath's condition, after the worst step. With an ideal cell there
/// is no such circuit, and the cells' own benches say.
std::vector<PhaseTime> settled_phases(const Datapath& path);

/// Clocks the pixel by Datapath::timing. What it gives beyond the cells' own benches is added to their
/// nominal curves, and what it draws goes into Datapath::clocked. Both follow die-level variation.
void clock_pixel(Datapath& path, Time frame_time);

}  // namespace anamo
