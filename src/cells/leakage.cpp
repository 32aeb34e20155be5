#include "cells/leakage.hpp"

#include <algorithm>
#include <cmath>

namespace anamo {

Voltage LeakagePath::shift_of(const DieShift& shift) const {
    return Voltage{shift[die_parameter] + shift[kDieParameters + die_parameter]};
}

Polynomial LeakagePath::change(Voltage shift) const {
    const double place = std::clamp(shift / step + kStepsEachWay, 0.0, 2.0 * kStepsEachWay);
    const int below = std::min(static_cast<int>(place), 2 * kStepsEachWay - 1);
    double share = place - below;

    // What the tightest die loses is the junctions' leakage. The rest grows geometrically.
    constexpr double kWhite = 255;
    const double floor = errors.front()(kWhite);
    const double growth = (errors[below + 1](kWhite) - floor) / (errors[below](kWhite) - floor);
    if (std::isfinite(growth) && growth > 1.01) share = (std::pow(growth, share) - 1) / (growth - 1);

    Polynomial sum;
    sum.add(errors[below], 1 - share);
    sum.add(errors[below + 1], share);
    sum.add(errors[kStepsEachWay], -1);
    return sum;
}

}  // namespace anamo
