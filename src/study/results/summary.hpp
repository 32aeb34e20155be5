#pragma once
#include <optional>
#include <string>

#include "core/json.hpp"
#include "study/results/results.hpp"

namespace anamo {

/// summary.json, as docs/results.md describes it. Tables and the report are drawn from it alone.
Json summarize(const StudyResult& study, const StudySource& source);

/// Entry `c` of a point's `clips`, for any rung.
Json clip_summary(const PointResult& result, const Rung& shown, std::size_t c);

/// dies.csv: the last rung of each point, with a row for each condition, clip and die.
std::string dies_csv(const StudyResult& study);

/// Name by name, the mean over the lists.
Json mean_figures_json(std::span<const ActivityFigures> lists);

/// A budget by stage; null for none.
Json power_json(const std::optional<PowerBudget>& budget);

}  // namespace anamo
