#include "report/tables/cnn_tables.hpp"

#include <fmt/core.h>

#include "motion/block_tally.hpp"
#include "report/tables/by_point.hpp"
#include "report/tables/point_notes.hpp"

namespace anamo {
namespace {
using namespace wording;

/// The figures of the same engine with no mask: the rung before the ideal CNN's.
const Json& unguided_figures(const Json& point) {
    const std::vector<Json>& ladder = point["ladder"].items();
    std::size_t rung = 0;
    while (rung + 1 < ladder.size() && ladder[rung + 1]["rung"].text() != "ideal_cnn") ++rung;
    return point["ladder"][rung]["segmentation"];
}

std::string ratio_text(const Json& value) {
    return value.is_null() ? kNone : fmt::format("{:.3f}", value.number());
}

/// From `before` to `after`.
std::string relative_change(const Json& before, const Json& after) {
    return change(100 * (after.number() / before.number() - 1), 1, "%");
}

void note_means(const Json& point, Table& table, bool over_clips) {
    if (has_dies(point)) table.note("Figures are means over the dies.");
    if (over_clips && point["clips"].items().size() > 1) table.note("Figures are means over the clips.");
}

/// A row for each clip of each point that has the figure `wanted`.
Table by_clip(const Json& summary, const char* title, const char* wanted, const Row& headings,
              const std::function<Row(const Json& figures)>& cells) {
    return by_point(summary, title, "Clip", headings, [&](const Json& point, Table& table) {
        std::vector<Row> rows;
        for (const Json& clip : point["clips"].items()) {
            if (clip["segmentation"][wanted].is_null()) continue;
            rows.push_back(Row{clip["name"].text()} + cells(clip["segmentation"]));
            note_means(point, table, false);
        }
        return rows;
    });
}

Row block_shares(const Json& figures) {
    Row row;
    for (const FrameSize block : kBlockSizes) {
        const std::string size = fmt::format("{}x{}_percent", block.width, block.height);
        const double still = figures["still_" + size].number();
        row.push_back(fmt::format("{:.1f}{}", figures["blocks_" + size].number(),
                                  still > 0 ? fmt::format(" ({:.0f})", still) : ""));
    }
    return row;
}
}  // namespace

Table mask_table(const Json& summary) {
    Table table =
        by_clip(summary, "Motion masks", "moving_pixels_percent",
                {"Threshold", "Moving", "Wrong", "Unsettled", "Still", "Templates", "By the thesis"},
                [](const Json& figures) {
                    return Row{count(figures["threshold_codes"]),
                               fixed(figures["moving_pixels_percent"], 1, "%"),
                               fixed(figures["wrong_pixels_percent"], 3, "%"),
                               fixed(figures["unsettled_runs_percent"], 2, "%"),
                               fixed(figures["still_macroblocks_percent"], 1, "%"),
                               si(figures["template_power_w"], "W"),
                               si(figures["quoted_template_power_w"], "W")};
                });
    table.note(
        "The threshold is in grey levels. Moving and wrong are shares of the pixels, wrong being against the "
        "ideal CNN; unsettled, of the templates' runs; still, of the macroblocks. The templates' power is "
        "simulated, and beside it is that by the thesis's quoted times and power a cell; with ideal cells "
        "both are the quoted one.");
    return table;
}

Table sad_table(const Json& summary) {
    Table table = by_point(summary, "SADs a frame", {"No mask", "With the mask", "Change", "Rho"},
                           [](const Json& point, Table& notes) {
                               const Json& figures = point["segmentation"];
                               if (figures.is_null()) return Row{};
                               note_means(point, notes, true);
                               const Json& before = unguided_figures(point)["sads_per_frame"];
                               const Json& after = figures["sads_per_frame"];
                               return Row{count(before), count(after), relative_change(before, after),
                                          ratio_text(figures["rho"])};
                           });
    table.note(
        "A SAD is one block at one candidate, whatever its size, so smaller blocks raise the count. Rho is "
        "the still share of the frame.");
    return table;
}

Table power_ratio_table(const Json& summary) {
    Table table = by_point(summary, "The search's power with the mask, over that without", "By",
                           {"Computation", "Transfer", "Power"}, [](const Json& point, Table& notes) {
                               const Json& figures = point["segmentation"];
                               if (figures.is_null()) return std::vector<Row>{};
                               note_means(point, notes, true);
                               const auto row = [&](const char* label, const std::string& prefix) {
                                   return Row{label, ratio_text(figures[prefix + "_computation_ratio"]),
                                              ratio_text(figures[prefix + "_transfer_ratio"]),
                                              ratio_text(figures[prefix + "_power_ratio"])};
                               };
                               return std::vector{row("Eq. 4.4", "thesis"), row("our count", "counted")};
                           });
    table.note("Eq. 4.4 is the thesis's estimate from rho. Neither row has the templates' own power.");
    return table;
}

Table partition_table(const Json& summary) {
    Row sizes;
    for (const FrameSize block : kBlockSizes)
        sizes.push_back(fmt::format("{}x{}", block.width, block.height));
    Table table =
        by_point(summary, "Partitions (% of blocks)", "Mask", sizes, [](const Json& point, Table& notes) {
            std::vector<Row> rows;
            const Json& figures = point["segmentation"];
            if (point["settings"]["encoder.codec"].text() != "h264" ||
                figures["blocks_16x16_percent"].is_null())
                return rows;
            note_means(point, notes, true);
            for (const Json& rung : point["ladder"].items()) {
                if (rung["rung"].text() == "baseline" && point["settings"]["baseline.all_partitions"].flag())
                    rows.push_back(Row{"baseline"} + block_shares(rung["segmentation"]));
            }
            const Json& unguided = unguided_figures(point);
            if (!unguided["blocks_16x16_percent"].is_null())
                rows.push_back(Row{"without"} + block_shares(unguided));
            rows.push_back(Row{"with"} + block_shares(figures));
            return rows;
        });
    table.note(
        "Blocks count by number, and in brackets is the share of them that is still or skipped. A partition "
        "method's are those that it asks for; otherwise they are those coded, over all QPs.");
    return table;
}

Table shape_table(const Json& summary) {
    Table table = by_clip(summary, "Shape", "shape_bit_per_s",
                          {"Raw", "Coded", "Change", "Object", "Reshaped", "PSNR in raw", "PSNR in coded"},
                          [](const Json& figures) {
                              const Json& raw = figures["raw_shape_bit_per_s"];
                              const Json& coded = figures["shape_bit_per_s"];
                              return Row{si(raw, "bit/s"),
                                         si(coded, "bit/s"),
                                         relative_change(raw, coded),
                                         fixed(figures["object_pixels_percent"], 1, "%"),
                                         fixed(figures["reshaped_pixels_percent"], 2, "%"),
                                         fixed(figures["raw_object_psnr_db"], 2, "dB"),
                                         fixed(figures["object_psnr_db"], 2, "dB")};
                          });
    table.note(
        "Raw is the motion mask as it is; coded is after any smoothing and small-block removal. Both rates "
        "are of MPEG-4's intra arithmetic code, and are in no BD-rate. Object and reshaped are shares of the "
        "frame. PSNR is of the luma inside the shape, the mean over the QPs; the texture is coded as "
        "rectangular frames, not as a Core-profile object.");
    return table;
}

}  // namespace anamo
