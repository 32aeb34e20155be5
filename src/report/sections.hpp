#pragma once
#include <vector>

#include "report/section.hpp"
#include "study/results/stored.hpp"
#include "study/results/summary.hpp"

namespace anamo {

/// The report's sections, in order.
std::vector<ReportSection> report_sections(const Summary& summary, const StoredDetails& details);

// Each is defined in sections/. These two take all points, with or without an error.
ReportSection verdict_section(const Summary& summary);
/// Folded, and only where the verdict's section groups some.
ReportSection warnings_section(const Summary& summary);

// Here the summary has only finished points, of which `point` is shown in detail.
std::vector<ReportSection> comparison_sections(const Summary& summary);
ReportSection ladder_section(const Summary& summary, const PointSummary& point);
ReportSection curves_section(const PointSummary& point, const StoredDetails& details);
ReportSection spread_section(const PointSummary& point, const StoredDetails& details);
ReportSection yield_section(const Summary& summary);
ReportSection power_section(const Summary& summary, const PointSummary& point);
ReportSection mismatch_section(const PointSummary& point, const StoredDetails& details);
ReportSection vectors_section(const Summary& summary, const PointSummary& point,
                              const StoredDetails& details);
ReportSection output_section(const PointSummary& point, const StoredDetails& details);
ReportSection masks_section(const Summary& summary, const PointSummary& point, const StoredDetails& details);
ReportSection shape_section(const Summary& summary, const PointSummary& point, const StoredDetails& details);
ReportSection papers_section(const Summary& summary);
/// Provenance, and then each point, folded.
std::vector<ReportSection> appendix_sections(const Summary& summary, const PointSummary& shown,
                                             const StoredDetails& details);

/// " Only the middle 352x288 pixels are shown.", or empty if the sample has the whole frame.
std::string cropping_note(const SampleFrame& sample, const PointSummary& point);

}  // namespace anamo
