#include "report/terminal.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "report/comparison_view.hpp"
#include "report/ranked_warnings.hpp"
#include "report/sections/sensitivity.hpp"
#include "report/tables/by_point.hpp"
#include "report/tables/cnn_tables.hpp"
#include "report/tables/digital_tables.hpp"
#include "report/tables/limit_tables.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/study_tables.hpp"
#include "report/tables/yield_tables.hpp"
#include "report/verdict_text.hpp"

namespace anamo {
namespace {
std::string text_of_tables(const std::vector<Table>& tables) {
    std::string text;
    for (const Table& table : tables) {
        if (!table.rows.empty()) text += table.text() + '\n';
    }
    return text;
}

std::string text_of_warnings(const Summary& summary) {
    std::string text;
    std::optional<RankedWarning::Rank> rank;
    for (const RankedWarning& warning : ranked_warnings(summary)) {
        if (rank != warning.rank) text += fmt::format("{}{}\n", rank ? "\n" : "", rank_title(warning.rank));
        rank = warning.rank;
        text += wrapped(warning_sentence(warning), "- ");
    }
    return text.empty() ? text : text + '\n';
}
}  // namespace

std::string terminal_summary(const Summary& summary) {
    VerdictText verdict = study_verdict(summary);
    if (const std::vector<RankedWarning> warnings = ranked_warnings(summary); !warnings.empty()) {
        const bool is_told = std::ranges::any_of(verdict.findings, [&](const Finding& finding) {
            return finding.text.find(warnings.front().finding) != std::string::npos;
        });
        const std::string gravest = warning_sentence(warnings.front());
        if (warnings.size() > 1) {
            verdict.findings.push_back(
                {"Warnings", fmt::format("There are {}. The gravest{}", warnings.size(),
                                         is_told ? " is given under Cause." : ": " + gravest)});
        } else if (!is_told) {
            verdict.findings.push_back({"Warning", gravest});
        }
    }
    return verdict.text() + '\n' +
           (summary.points.size() > 1 ? text_of_tables({legend_table(summary), standing_table(summary)})
                                      : text_of_tables({datasheet_table(summary.featured())}));
}

std::string terminal_tables(const Summary& whole) {
    const Summary summary = whole.finished();
    const PointSummary& point = summary.featured();
    std::string text = text_of_tables(
        {legend_table(summary), ladder_table(summary), vector_table(summary), activity_table(summary),
         mask_table(summary), sad_table(summary), power_ratio_table(summary), partition_table(summary),
         shape_table(summary), power_table(summary), difference_table(summary), condition_table(summary),
         rival_table(point), verdict_table(summary), target_table(summary), published_table(summary),
         whole.points.size() > 1 ? datasheet_table(point) : Table{}});
    text += sensitivity_text(summary) + wrapped(reference_sentence(summary)) + comparison_text(summary);
    return text + '\n' + text_of_warnings(whole);
}

}  // namespace anamo
