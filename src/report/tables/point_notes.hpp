#pragma once
// What a summary says of its points, and notes that hold for some of them.
#include <optional>
#include <string>
#include <vector>

#include "study/results/summary.hpp"

namespace anamo {

/// Nothing if a clip has a limit of its own, as one line would then misjudge it.
std::optional<double> plotted_limit(const PointSummary& point, const Measure& measure);

/// " at point 2 (cells.mirror.size = 8.64 um)", or empty without a sweep.
std::string at_point(const PointSummary& point);

/// "At points 0 to 3, 5: ", from rising numbers.
std::string at_points(const std::vector<std::size_t>& points);

/// Why the point's chip yield is not settled, and whether more frames, longer clips or more dies would settle
/// it. Empty where it is settled.
std::string what_would_settle(const PointSummary& point);

/// A sentence, after another, on the dies that it takes to show the target even if all pass. Empty where the
/// point has as many.
std::string dies_for_target(const PointSummary& point);

/// What the losses are measured against. The summary has only finished points.
std::string reference_sentence(const Summary& summary);

/// Says why, where vectors are coded as given and a point's dies clearly beat its nominal circuit. Else
/// empty.
std::string zero_vector_note(const Summary& summary);

}  // namespace anamo
