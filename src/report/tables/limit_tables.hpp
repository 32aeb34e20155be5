#pragma once
// How designs stand against the limits of their spec.
#include <string>

#include "report/table.hpp"
#include "study/results/standing.hpp"

namespace anamo {

/// "PASS", "FAIL" or "NOT SETTLED"
std::string standing_word(Standing standing);
/// "at most 5 %"
std::string bound_text(const Limit& limit);
/// " at ff 85C 2.5V on bus.y4m", with only what the point has several of.
std::string at_site(const PointSummary& point, Site site);
/// Of the point's conditions, the one that takes most power. Without any, the point itself.
const Figures& at_highest_power(const PointSummary& point);

/// Each limit's best, typical and worst value, with its margin.
Table datasheet_table(const PointSummary& point);

/// The columns that sum up a point at its worst. They depend on all the points of a table.
class StandingColumns {
public:
    explicit StandingColumns(const std::vector<const PointSummary*>& points);

    const Measure& lead() const { return *lead_; }
    /// Whether the last column says which limit is tightest, and where.
    bool names_limit() const { return names_limit_; }
    std::vector<std::string> headings() const;
    /// The point may have an error. Notes go to `table`.
    std::vector<std::string> cells(const PointSummary& point, Table& table) const;

private:
    const Measure* lead_;
    bool names_limit_ = false;
};

/// Those columns for every point of a study, with or without an error.
Table standing_table(const Summary& summary);

}  // namespace anamo
