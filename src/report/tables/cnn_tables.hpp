#pragma once
// The tables of a study with a CNN. Each has no rows if no point has its figures.
#include "report/table.hpp"
#include "study/results/summary.hpp"

namespace anamo {

Table mask_table(const Summary& summary);
/// SADs a frame, without the mask and with it.
Table sad_table(const Summary& summary);
/// The thesis's Eq. 4.4 beside what was counted.
Table power_ratio_table(const Summary& summary);
/// The shares of the block sizes, as in the thesis's Table 5.1.
Table partition_table(const Summary& summary);
Table shape_table(const Summary& summary);

}  // namespace anamo
