#pragma once
#include <optional>
#include <string>
#include <vector>

#include "study/plan/study.hpp"

namespace anamo {

/// Where in a study one of our figures is taken. Over several points it is their mean.
struct FigureSite {
    std::vector<std::size_t> points;  ///< None if a flag has taken them out of the sweep.
    std::string rung;                 ///< Empty for the verdict's.
};

/// One [[published]] entry: a paper's figure, and how to get ours.
struct PublishedFigure {
    enum class Comparison { none, difference, ratio, change_percent, saving_percent };

    std::string source;
    std::string what;
    double value = 0;
    std::string unit;
    std::string note;

    std::string figure;              ///< A dotted path into a point or a clip of summary.json.
    std::vector<std::string> clips;  ///< Parts of clips' names, the best stand-in first.
    std::optional<int> qp;           ///< For a figure at one QP alone.
    FigureSite at;
    Comparison comparison = Comparison::none;
    FigureSite against;
    double scale = 1;  ///< From our unit to the paper's.
};

/// Reads and checks a study's [[published]] entries, in the file's order. `points` are the study's own.
std::vector<PublishedFigure> read_published(Settings settings, const Points& points);

}  // namespace anamo
