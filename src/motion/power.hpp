#pragma once
#include <optional>
#include <string>
#include <vector>

#include "core/units.hpp"

namespace anamo {

struct StagePower {
    std::string stage;  ///< In snake_case: it names JSON fields and HDF5 datasets.
    Power power;
};

struct Technology {
    Length feature_size;
    Voltage supply;
};

/// How a digital estimate was scaled for process and supply (Wang, Table 4.12).
struct Normalization {
    Power as_published;  ///< In the source's own technology, and like the papers without frame memory.
    std::string source;  ///< What the energies are calibrated to.
    Technology from;
    Technology to;
};

struct PowerRange {
    Power low;
    Power high;
};

/// The lowest at which digital logic meets the frame rate.
struct LowestSupply {
    Voltage supply;
    PowerRange power;
};

/// The part of a budget that gates and their memories take. A published estimate has only the power.
struct DigitalPower {
    Power power;                     ///< Of a lean design. The budget's stages have this.
    std::optional<Power> dearest{};  ///< With a foundry's memories and a real chip's control.
    std::optional<Voltage> supply{};
    std::optional<Area> area{};
    std::optional<double> gates{};
    std::optional<LowestSupply> lowest{};
};

/// An estimator's mean power on the frames that it has seen.
struct PowerBudget {
    std::vector<StagePower> stages;
    bool simulated = false;  ///< From circuit simulation, not from a calibrated count of operations.
    std::string leaves_out{};
    std::optional<Current> peak_current{};
    std::optional<Frequency> max_frame_rate{};
    std::optional<Power> thesis_method{};  ///< By Koskinen's Eqs. 7.11 to 7.15, from our cells.
    /// Of a digital engine's published estimate, which the stages are unless the logic is simulated.
    std::optional<Normalization> normalization{};
    std::optional<DigitalPower> digital{};

    Power total() const {
        Power sum;
        for (const StagePower& line : stages) sum += line.power;
        return sum;
    }
    Power analog() const {
        if (!digital) return normalization ? Power{} : total();
        // The two sums may differ by rounding.
        return total() - digital->power > 1e-9 * total() ? total() - digital->power : Power{};
    }
    bool has_simulated_logic() const { return digital && digital->dearest; }
    /// Of the total. Nothing with a published estimate, whose error is not known.
    std::optional<PowerRange> range() const {
        if (digital && digital->dearest) return PowerRange{total(), analog() + *digital->dearest};
        return digital || normalization ? std::nullopt : std::optional{PowerRange{total(), total()}};
    }
    /// The same with the digital part at its lowest supply.
    std::optional<PowerRange> range_at_lowest_supply() const {
        if (!digital || !digital->lowest) return std::nullopt;
        return PowerRange{analog() + digital->lowest->power.low, analog() + digital->lowest->power.high};
    }
};

}  // namespace anamo
