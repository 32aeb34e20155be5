#pragma once
#include <string>
#include <vector>

#include "core/units.hpp"

namespace anamo {

struct FrontDesign {
    std::string name;
    double bd_rate_percent;
    Power power;    ///< More than zero.
    Power dearest;  ///< The high end of its range.
    bool analog;
    bool on_front;
};

/// Power against BD-rate, with each design's name beside it.
struct FrontPlot {
    std::string title;
    std::string y_label;
    double limit_percent = 0;
    bool estimated = false;  ///< Digital power is not simulated.
    std::vector<FrontDesign> designs;
};

/// As for any other plot (plot.hpp). It needs one design or more.
std::string draw_svg(const FrontPlot& plot, const std::string& id);

}  // namespace anamo
