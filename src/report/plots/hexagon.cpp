#include "report/plots/hexagon.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <numbers>

namespace anamo {
namespace {
struct Axis {
    const char* name;
    std::optional<double> DesignMetrics::*metric;
    double (*merit)(double);  ///< More is better.
};

double as_it_is(double value) { return value; }
double fewer(double count) { return -std::log1p(count); }
double less(double value) { return -std::log(value); }

constexpr std::array kAxes{Axis{"Quality", &DesignMetrics::quality_db, as_it_is},
                           Axis{"Cycles", &DesignMetrics::cycles_per_macroblock, fewer},
                           Axis{"Area", &DesignMetrics::gates, fewer},
                           Axis{"Utilization", &DesignMetrics::utilization_percent, as_it_is},
                           Axis{"Traffic", &DesignMetrics::memory_bytes_per_macroblock, fewer},
                           Axis{"Power", &DesignMetrics::power_w, less}};

constexpr double kRadius = 62;
constexpr double kWorst = 0.2;

/// As a share of the radius; NaN where the design lacks the figure.
double reach(const Axis& axis, const ComparedDesign& design, const std::vector<ComparedDesign>& designs) {
    const double own = axis.merit((design.metrics.*axis.metric).value_or(NAN));
    double worst = own;
    double best = own;
    for (const ComparedDesign& other : designs) {
        const double merit = axis.merit((other.metrics.*axis.metric).value_or(NAN));
        worst = std::fmin(worst, merit);
        best = std::fmax(best, merit);
    }
    return own == best ? 1 : kWorst + (1 - kWorst) * (own - worst) / (best - worst);
}

std::pair<double, double> place(std::size_t axis, double share) {
    const double angle = static_cast<double>(axis) * std::numbers::pi / 3;
    return {kRadius * share * std::sin(angle), -kRadius * share * std::cos(angle)};
}
}  // namespace

std::string hexagon_svg(const ComparedDesign& design, const std::vector<ComparedDesign>& designs) {
    std::string rim;
    std::string shape;
    std::string spokes;
    std::string marks;
    for (std::size_t i = 0; i < kAxes.size(); ++i) {
        const auto [x, y] = place(i, 1);
        rim += fmt::format("{:.1f},{:.1f} ", x, y);
        spokes += fmt::format("M0 0L{:.1f} {:.1f}", x, y);
        const double share = reach(kAxes[i], design, designs);
        const bool known = std::isfinite(share);
        const char* anchor = i % 3 == 0 ? "middle" : i < 3 ? "start" : "end";
        marks += fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" fill="{}">{}{}</text>)", 1.1 * x,
                             1.17 * y + 4, anchor, known ? "#1c2128" : "#8c959f", kAxes[i].name,
                             known ? "" : " ?");
        if (!known) continue;
        const auto [u, v] = place(i, share);
        shape += fmt::format("{:.1f},{:.1f} ", u, v);
        marks += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="2.5" fill="#0072B2"/>)", u, v);
    }
    return fmt::format(R"(<svg viewBox="-125 -85 250 170" font-size="11" xmlns="http://www.w3.org/2000/svg">)"
                       R"(<g fill="none" stroke="#d0d7de"><polygon points="{}"/><path d="{}"/></g>)"
                       R"(<polygon points="{}" fill="#0072B2" fill-opacity="0.2" stroke="#0072B2"/>{}</svg>)",
                       rim, spokes, shape, marks);
}

}  // namespace anamo
