#pragma once
#include "study/papers/published.hpp"
#include "study/results/results.hpp"

namespace anamo {

/// The `published` list of summary.json: each quoted figure with ours, or with the reason why there is none.
/// `points` is that file's list of the same name.
Json beside_paper(const std::vector<PublishedFigure>& published, const StudyResult& study,
                  const Json& points);

}  // namespace anamo
