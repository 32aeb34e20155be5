#pragma once
// Koskinen's way to a power figure (Eqs. 7.11 to 7.15), from our cells: each stage draws its RMS current for
// an evenly spread signal, during its own settling time only. The datapath has no ideal cell.
#include "array/model/datapath.hpp"
#include "core/json.hpp"

namespace anamo {

/// Per pixel and frame.
Energy thesis_energy(const Datapath& path);

/// The rows of his Table 7.5: `thesis_stages` of summary.json.
Json thesis_stages(const Datapath& path);

}  // namespace anamo
