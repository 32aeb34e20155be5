#pragma once
// The one place that knows the names in summary.json.
#include <optional>
#include <string_view>

#include "core/json_fields.hpp"
#include "study/results/summary.hpp"

namespace anamo {

Json summary_json(const Summary& summary);
/// From any release's file. What that lacks is empty.
Summary summary_from_json(const Json& json);

/// Parts of it, for other files and for commands' output.
void fields(JsonFields& json, Statistic& statistic);
void fields(JsonFields& json, Yield& yield);
void fields(JsonFields& json, ChipYield& yield);
void fields(JsonFields& json, RungSummary& rung);
void fields(JsonFields& json, ClipSummary& clip);
void fields(JsonFields& json, PointSummary& point);
void fields(JsonFields& json, DesignMetrics& metrics);
Json settings_json(const PointSettings& settings);
/// Null for none.
Json power_json(const std::optional<PowerBudget>& budget);
Json figures_json(const ActivityFigures& figures);

/// The number that a user's dotted path leads to, or NaN. A figure with a spread stands for its mean, a yield
/// for its value, and "300kbps" in a curve for its PSNR at that rate.
double number_at(const Json& json, std::string_view path);

}  // namespace anamo
