#include "report/terminal.hpp"

#include "report/comparison_view.hpp"
#include "report/sections/sensitivity.hpp"
#include "report/sections/verdict.hpp"
#include "report/tables/by_point.hpp"
#include "report/tables/cnn_tables.hpp"
#include "report/tables/digital_tables.hpp"
#include "report/tables/study_tables.hpp"
#include "report/tables/yield_tables.hpp"

namespace anamo {

std::string terminal_summary(const Summary& whole) {
    const Summary summary = whole.finished();
    std::string text;
    for (const Table& table :
         {legend_table(summary), ladder_table(summary), vector_table(summary), activity_table(summary),
          mask_table(summary), sad_table(summary), power_ratio_table(summary), partition_table(summary),
          shape_table(summary), power_table(summary), difference_table(summary), condition_table(summary),
          rival_table(summary.featured()), verdict_table(summary), target_table(summary),
          published_table(summary)}) {
        if (!table.rows.empty()) text += table.text() + '\n';
    }
    text += sensitivity_text(summary);
    for (const std::string& sentence : verdict_sentences(summary)) text += wrapped(sentence);
    text += comparison_text(summary);
    for (const std::string& sentence : error_sentences(whole)) text += wrapped(sentence);
    return text;
}

}  // namespace anamo
