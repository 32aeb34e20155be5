#pragma once
#include <string>
#include <vector>

#include "study/plan/study.hpp"

namespace anamo {

/// A study key that the optimizer may move.
struct FreeKey {
    std::string key;
    std::string unit;
    double low = 0;  ///< In SI units, as is `high`.
    double high = 0;
    bool whole = false;
    std::string why_unused{};  ///< Empty unless the design has no use for it.

    /// The value at `place`, from 0 to 1 between the bounds: on a log scale where both are positive, and
    /// rounded to a figure that a person would write.
    double value_at(double place) const;
    double place_of(double value) const;
    std::string text(double value) const;
};

/// A study with its [optimize] table, read and checked.
struct SizingProblem {
    explicit SizingProblem(const Settings& settings);

    /// The study with a value for each free key.
    Settings settings_at(const std::vector<double>& values) const;
    /// "cells.mirror.size = 5.76 um"
    std::string label(const std::vector<double>& values) const;

    const Measure& lead() const { return *lead_limit.measure; }

    Settings study;  ///< Without [optimize], and with one baseline for all designs.
    std::vector<FreeKey> free;
    std::shared_ptr<const Point> middle;  ///< With each free key midway; it gives what all designs share.
    Limit lead_limit{};                   ///< The first of the spec, against which the front is drawn.
    bool least_area = false;
    double yield = 0;
    int dies = 12;  ///< For each design of the search.
    int evaluations = 0;
    std::string hash;  ///< Of all settings.
};

}  // namespace anamo
