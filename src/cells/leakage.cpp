#include "cells/leakage.hpp"

#include <algorithm>
#include <cmath>

namespace anamo {

Voltage LeakagePath::shift_of(const DieShift& shift) const {
    const auto both = [&](std::size_t parameter) {
        return shift[parameter] + shift[kDieParameters + parameter];
    };
    return Voltage{both(die_parameter)} + both(die_parameter + 1) * per_current_factor;
}

Polynomial LeakagePath::change(Voltage shift) const {
    const double place = std::clamp(shift / step + steps_each_way(), 0.0, 2.0 * steps_each_way());
    const int below = std::min(static_cast<int>(place), 2 * steps_each_way() - 1);
    double share = place - below;

    // What the tightest die loses is the junctions' leakage. The rest grows geometrically.
    constexpr double kWhite = 255;
    const double floor = errors.front()(kWhite);
    const double growth = (errors[below + 1](kWhite) - floor) / (errors[below](kWhite) - floor);
    if (std::isfinite(growth) && growth > 1.01) share = (std::pow(growth, share) - 1) / (growth - 1);

    Polynomial sum;
    sum.add(errors[below], 1 - share);
    sum.add(errors[below + 1], share);
    sum.add(errors[steps_each_way()], -1);
    return sum;
}

}  // namespace anamo
