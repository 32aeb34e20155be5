#pragma once
#include "study/papers/published.hpp"
#include "study/results/results.hpp"

namespace anamo {

/// Each quoted figure with ours. `points` are the study's, summarized.
std::vector<BesidePaper> beside_paper(const std::vector<PublishedFigure>& published, const StudyResult& study,
                                      const std::vector<PointSummary>& points);

}  // namespace anamo
