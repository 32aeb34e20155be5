#include "report/sections.hpp"

#include "report/sections/sensitivity.hpp"
#include "report/tables/circuit_tables.hpp"
#include "report/tables/yield_tables.hpp"

namespace anamo {

std::vector<ReportSection> report_sections(const Summary& whole, const StoredDetails& details) {
    const Summary summary = whole.finished();
    const PointSummary& point = summary.featured();
    // An earlier release may have stored the pictures of another point.
    const PointSummary& pictured = details.sample ? summary.point(details.sample->point) : point;
    std::vector<ReportSection> sections;
    const auto add = [&](ReportSection section) { sections.push_back(std::move(section)); };

    // Does it pass?
    add(verdict_section(whole));
    for (ReportSection& section : comparison_sections(summary)) add(std::move(section));

    // What is lost?
    add(ladder_section(summary, point));
    add(curves_section(point, details));
    add(spread_section(point, details));

    // On what share of chips, and under which conditions?
    add(yield_section(summary).add(target_table(summary)).add(difference_table(summary)));
    add(ReportSection{"Corners"}.add(condition_table(summary)));

    // What does it draw, and which transistors matter?
    add(power_section(summary, point));
    add(ReportSection{"Timing"}.add(phase_table(point)));
    add(sensitivity_section(point));

    // What does a CNN make of the frames?
    add(output_section(pictured, details));
    add(masks_section(summary, pictured, details));
    add(shape_section(summary, pictured, details));

    // What does one die look like?
    add(mismatch_section(pictured, details));
    add(vectors_section(summary, pictured, details));

    add(ReportSection{"Checks against ngspice"}
            .add(check_table(summary))
            .note(point.checks.empty() ? check_sentence(point) : ""));
    add(papers_section(summary));
    for (ReportSection& section : appendix_sections(summary, point, details)) add(std::move(section));
    add(warnings_section(whole));
    return sections;
}

}  // namespace anamo
