#pragma once
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "study/papers/published.hpp"
#include "study/results/results.hpp"

namespace anamo {

/// What the user gave, word for word.
struct StudySource {
    std::string name;
    std::string text;
    std::vector<std::string> overrides;
    std::vector<PublishedFigure> published{};
};

Summary summarize(const StudyResult& study, const StudySource& source);

/// Entry `clip` of a point's clips, for any rung.
ClipSummary summarize_clip(const PointResult& result, const RungResult& rung, std::size_t clip);

/// dies.csv, a piece at a time: the last rung of each point, with a row for each condition, clip and die.
void write_dies_csv(const StudyResult& study, const std::function<void(std::string_view)>& write);

}  // namespace anamo
