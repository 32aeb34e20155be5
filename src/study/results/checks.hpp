#pragma once
// The checks against ngspice that a design has had. They are kept beside the cell cache, since they belong to
// a design and not to one run of it.
#include <optional>
#include <string>
#include <vector>

namespace anamo {

struct Summary;

struct DesignCheck {
    bool transient = false;
    std::string condition;
    bool passed = false;
    double tolerance = 0;
    int blocks = 0;
    double cost_error_over_sigma = 0;
    double vector_agreement = 0;
    std::optional<double> energy_ratio;
    std::vector<std::string> unsettled_phases;
};

/// In place of any earlier one of that kind at that condition. False if it cannot be kept.
bool record_check(const std::string& design_hash, const DesignCheck& check);

/// Gives each point those that are on record for its design.
void add_recorded_checks(Summary& summary);

}  // namespace anamo
