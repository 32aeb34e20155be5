#pragma once
#include <filesystem>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "spice/netlist/circuit.hpp"

namespace anamo {

/// The numbers that a bench took from ngspice. Models are fitted from them anew, which takes no time.
using Readings = std::vector<std::vector<double>>;

/// Calls `simulate` unless this circuit has had this `procedure` from this ngspice before. `procedure` starts
/// with the bench's name, and must hold every number that shapes the readings and is not in the circuit.
/// Readings are kept in $ANAMO_CACHE, or else in anamo/ under the user's cache folder; a file that is damaged
/// or cannot be written is passed over.
Readings cached_readings(const Circuit& circuit, std::string_view procedure,
                         const std::function<Readings()>& simulate);

/// $ANAMO_CACHE, or that folder. Nothing for a user who has neither.
std::optional<std::filesystem::path> cache_folder();

/// While it lives, readings are sought in this folder first, and all that are used are kept there too. A
/// study so carries its cells to machines that share no cache. A process has one at a time.
class StudyReadings {
public:
    explicit StudyReadings(const std::filesystem::path& folder);
    ~StudyReadings();
    StudyReadings(const StudyReadings&) = delete;
    StudyReadings& operator=(const StudyReadings&) = delete;
};

}  // namespace anamo
