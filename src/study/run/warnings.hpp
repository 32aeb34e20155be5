#pragma once
#include <string>
#include <vector>

#include "mc/observer.hpp"
#include "study/results/results.hpp"

namespace anamo {

/// Warns of what could mislead in a study, each thing once.
class StudyWarnings {
public:
    /// Both must outlive it.
    StudyWarnings(const Points& points, RunObserver& observer) : points_{points}, observer_{observer} {}

    const std::vector<std::string>& all() const { return said_; }

    void say(const std::string& warning);
    /// A warning that does not hold for every point names its points.
    void say_by_point(const std::vector<std::vector<std::string>>& warnings);

    /// Swept keys that no point uses.
    void about_unused_keys();
    /// Of an engine and its baseline, and of the engines of a sweep.
    void about_unequal_tools();
    void about_baselines(const StudyResult& study);
    /// What the figures alone would hide, and swept keys that turned out to change nothing.
    void about_results(const StudyResult& study);

private:
    const Points& points_;
    RunObserver& observer_;
    std::vector<std::string> said_;
    std::vector<std::string> unused_keys_;
};

/// "points 0 to 3, 5", from rising numbers.
std::string points_text(const std::vector<std::size_t>& points);

}  // namespace anamo
