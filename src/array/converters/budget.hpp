#pragma once
#include "array/model/datapath.hpp"
#include "motion/power.hpp"
#include "video/frame.hpp"

namespace anamo {

/// Of one conversion, or one comparison with the running minimum, with the readout powered for `on`.
Energy readout_energy(const Datapath& path, Time on);

/// Adds the converters' lines, peak current and time to the array's budget, and says what they leave out.
void add_converter_power(const Datapath& path, FrameSize size, Frequency frame_rate, PowerBudget& budget);

}  // namespace anamo
