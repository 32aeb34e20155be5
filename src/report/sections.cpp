#include "report/sections.hpp"

#include "report/sections/sensitivity.hpp"
#include "report/sections/verdict.hpp"
#include "report/tables/circuit_tables.hpp"
#include "report/tables/yield_tables.hpp"

namespace anamo {

std::vector<Section> report_sections(const Summary& whole, const StoredDetails& details) {
    const Summary summary = whole.finished();
    const PointSummary& point = summary.featured();
    std::vector<Section> sections;
    const auto add = [&](Section section) { sections.push_back(std::move(section)); };

    // Does it pass?
    add(verdict_section(summary, point, error_sentences(whole)).note(check_sentence(point)));
    for (Section& section : comparison_sections(summary)) add(std::move(section));

    // What is lost?
    add(ladder_section(summary, point));
    add(curves_section(point, details));
    add(spread_section(point, details));

    // On what share of chips, and under which conditions?
    add(yield_section(summary).add(target_table(summary)).add(difference_table(summary)));
    add(Section{"Corners"}.add(condition_table(summary)));

    // What does it draw, and which transistors matter?
    add(power_section(summary, point));
    add(Section{"Timing"}.add(phase_table(point)));
    add(sensitivity_section(point));

    // What does a CNN make of the frames?
    add(output_section(point, details));
    add(masks_section(summary, point, details));
    add(shape_section(summary, point, details));

    // What does one die look like?
    add(mismatch_section(point, details));
    add(vectors_section(summary, point, details));

    add(Section{"Checks against ngspice"}.add(check_table(summary)));
    add(papers_section(summary));
    for (Section& section : appendix_sections(summary, point, details)) add(std::move(section));
    return sections;
}

}  // namespace anamo
