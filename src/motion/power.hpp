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

/// An estimator's mean power on the frames that it has seen.
struct PowerBudget {
    std::vector<StagePower> stages;
    bool simulated = false;  ///< From circuit simulation, not from a calibrated count of operations.
    std::string leaves_out;
    std::optional<Current> peak_current;
    std::optional<Frequency> max_frame_rate;
    std::optional<Power> thesis_method;          ///< By Koskinen's Eqs. 7.11 to 7.15, from our cells.
    std::optional<Normalization> normalization;  ///< If so, the stages and total() are the normalized ones.

    Power total() const {
        Power sum;
        for (const StagePower& line : stages) sum += line.power;
        return sum;
    }
};

}  // namespace anamo
