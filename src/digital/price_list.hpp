#pragma once
// Counted work into power, area and speed, by gates and memories that ngspice has simulated.
#include <memory>
#include <string>

#include "core/settings.hpp"
#include "digital/work.hpp"
#include "video/clip.hpp"

namespace anamo {
namespace gates {
struct LogicLibrary;
}

/// Reads digital.energy and the keys of the gates. Null where the study takes the published estimates.
std::shared_ptr<const gates::LogicLibrary> read_logic_library(Settings& settings);
/// A text that is equal for libraries with the same prices.
const std::string& logic_identity(const gates::LogicLibrary& library);

/// The range's high end. docs/findings/digital-power.md has both sources, and tests hold these to them.
/// GF180MCU's 512x8 memory macro takes this many times the energy of our bank of that shape.
inline constexpr double kFoundryMemoryFactor = 5.8;
/// Chen et al.'s four-step chip has this many times the gates of our units for that search.
inline constexpr double kControlFactor = 1.5;

/// A two-input NAND gate takes about this many squares of the feature size, with its wiring.
inline constexpr double kSquaresPerGate = 300;

/// At one condition, on one clip's pixels. Any thread may use it.
class PriceList {
public:
    /// Runs ngspice on the caller's oneTBB arena for what is not in the cache. The list of the first
    /// condition also knows how slow the others are, and the lower supplies.
    PriceList(const gates::LogicLibrary& library, std::size_t condition, const Clip& clip);
    ~PriceList();

    /// Of all that was read from ngspice.
    const std::string& hash() const;
    /// `work` has one frame or more.
    PowerBudget power(const LogicWork& work, const LogicDesign& design, Frequency frame_rate) const;

private:
    struct State;
    std::unique_ptr<const State> state_;
};

}  // namespace anamo
