#pragma once
// Arrays from which one source of error has been taken, and which keep every other draw of a die.
#include <functional>
#include <set>
#include <string>

#include "array/analog.hpp"

namespace anamo {

/// "mirror.n" of "mirror.n/shift3/m2".
std::string cell_of_device(const std::string& device);

/// The devices whose mismatch the array models.
std::set<std::string> mismatched_devices(const AnalogArray& array);

/// The cells and holds that are circuits, and so have a systematic error.
std::set<std::string> circuit_cells(const AnalogArray& array);

// These arrays serve Realism::nominal and Realism::mismatch, and have no power.

AnalogArray without_mismatch(const AnalogArray& array, const std::function<bool(const std::string&)>& device);
AnalogArray without_die_level(const AnalogArray& array);
/// The cell's nominal curves become the textbook's, and a trimmed design is trimmed anew.
AnalogArray without_systematic_error(const AnalogArray& array, const std::string& cell);

}  // namespace anamo
