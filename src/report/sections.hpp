#pragma once
#include <vector>

#include "core/json.hpp"
#include "report/section.hpp"
#include "study/results/stored.hpp"

namespace anamo {

/// The report's sections, in order.
std::vector<Section> report_sections(const Json& summary, const StoredDetails& details);

// Each is defined in sections/. `point` is the entry of the summary's `points` that is shown in detail.
Section verdict_section(const Json& summary, const Json& point);
std::vector<Section> comparison_sections(const Json& summary);
Section ladder_section(const Json& summary, const Json& point);
Section curves_section(const Json& point, const StoredDetails& details);
Section spread_section(const Json& point, const StoredDetails& details);
Section yield_section(const Json& summary);
Section power_section(const Json& summary, const Json& point);
Section mismatch_section(const Json& point, const StoredDetails& details);
Section vectors_section(const Json& summary, const Json& point, const StoredDetails& details);
Section masks_section(const Json& summary, const Json& point, const StoredDetails& details);
Section shape_section(const Json& summary, const Json& point, const StoredDetails& details);
Section papers_section(const Json& summary);
/// Provenance, and then each point, folded.
std::vector<Section> appendix_sections(const Json& summary, const Json& shown, const StoredDetails& details);

/// " Only the middle 352x288 pixels are shown.", or empty if the exhibit has the whole frame.
std::string cropping_note(const Exhibit& exhibit, const Json& point);

}  // namespace anamo
