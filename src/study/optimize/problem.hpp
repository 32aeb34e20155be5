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

    Settings study;  ///< Without [optimize].
    std::vector<FreeKey> free;
    MotionPoint middle;  ///< With each free key midway; it gives what all designs share.
    bool least_area = false;
    double yield = 0;
    int dies = 12;  ///< For each design of the search.
    int evaluations = 0;
    std::string hash;  ///< Of all settings.
};

}  // namespace anamo
