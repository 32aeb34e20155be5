#pragma once
#include "study/motion/pass_result.hpp"

namespace anamo {

/// Adds rho and Koskinen's Eq. 4.4 for computation, for transfer, and for both by §4.5's weights, where the
/// search reads `masks` binary images a frame.
void add_thesis_ratios(ActivityFigures& figures, double rho, int masks, int range);

/// Adds to a guided pass's `segmentation` its counted work over that of the same engine unguided.
void add_counted_ratios(PassResult& pass, const PassResult& unguided);

/// Adds to it what any pass has, guided or not: SADs a frame, and Table 5.1's shares.
void add_search_figures(PassResult& pass, FrameSize size);

}  // namespace anamo
