#pragma once
#include <vector>

#include "report/section.hpp"
#include "study/results/stored.hpp"
#include "study/results/summary.hpp"

namespace anamo {

/// The report's sections, in order.
std::vector<Section> report_sections(const Summary& summary, const StoredDetails& details);

// Each is defined in sections/. The summary has only finished points, of which `point` is shown in detail.
Section verdict_section(const Summary& summary, const PointSummary& point,
                        const std::vector<std::string>& errors);
std::vector<Section> comparison_sections(const Summary& summary);
Section ladder_section(const Summary& summary, const PointSummary& point);
Section curves_section(const PointSummary& point, const StoredDetails& details);
Section spread_section(const PointSummary& point, const StoredDetails& details);
Section yield_section(const Summary& summary);
Section power_section(const Summary& summary, const PointSummary& point);
Section mismatch_section(const PointSummary& point, const StoredDetails& details);
Section vectors_section(const Summary& summary, const PointSummary& point, const StoredDetails& details);
Section output_section(const PointSummary& point, const StoredDetails& details);
Section masks_section(const Summary& summary, const PointSummary& point, const StoredDetails& details);
Section shape_section(const Summary& summary, const PointSummary& point, const StoredDetails& details);
Section papers_section(const Summary& summary);
/// Provenance, and then each point, folded.
std::vector<Section> appendix_sections(const Summary& summary, const PointSummary& shown,
                                       const StoredDetails& details);

/// " Only the middle 352x288 pixels are shown.", or empty if the sample has the whole frame.
std::string cropping_note(const SampleFrame& sample, const PointSummary& point);

}  // namespace anamo
