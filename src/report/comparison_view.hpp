#pragma once
// Engine against engine, drawn from a study's summary.
#include <string>
#include <vector>

#include "report/plots/front_plot.hpp"
#include "report/table.hpp"
#include "study/results/summary.hpp"

namespace anamo {

/// One of the summary's `comparisons`, ready to show.
struct ComparisonView {
    std::string headline;  ///< Which design wins, in a sentence.
    std::string verdict;   ///< The same, and how the others stand.
    Table powers;
    Table metrics;
    FrontPlot front;
    std::vector<std::pair<std::string, std::string>> hexagons;  ///< A design's name, and an <svg> element.
};

std::vector<ComparisonView> comparison_views(const Summary& summary);

/// Says so where a study has several engines, but some points have no rival on equal terms. Else empty.
std::string unmatched_points_note(const Summary& summary);

/// All that for the terminal, less the pictures. Empty for a study of one engine.
std::string comparison_text(const Summary& summary);

}  // namespace anamo
