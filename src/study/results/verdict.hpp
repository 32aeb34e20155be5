#pragma once
#include <cstddef>
#include <optional>
#include <vector>

#include "core/json.hpp"
#include "mc/statistics.hpp"
#include "study/results/results.hpp"

namespace anamo {

/// Some of a rung's samples: by die, those of one clip at one condition, with that clip's limits.
struct JudgedSamples {
    const std::vector<Sample>* samples;
    const SpecLimits* limits;
};
using Selection = std::vector<JudgedSamples>;

/// Without a condition or a clip, all of them.
Selection select_samples(const PointResult& result, const Rung& rung, std::optional<std::size_t> condition,
                         std::optional<std::size_t> clip);

bool die_passes(const Selection& selection, std::size_t die);

/// A die's mean over the selection; nothing unless it has the figure throughout.
std::optional<double> die_mean(const Selection& selection, std::size_t die,
                               std::optional<double> Sample::*figure);

/// `yield` of summary.json.
Json yield_json(const Selection& selection, const Spec& spec, bool drawn);

/// `differences` of summary.json: a point against the first and against the one before it, die by die.
Json differences_json(const StudyResult& study, std::size_t point);

/// [low, high], or null.
Json interval_json(const std::optional<Interval>& interval);

}  // namespace anamo
