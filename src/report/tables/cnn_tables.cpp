#include "report/tables/cnn_tables.hpp"

#include <fmt/core.h>

#include "motion/block_tally.hpp"
#include "report/tables/by_point.hpp"
#include "report/tables/point_notes.hpp"

namespace anamo {
namespace {
using namespace wording;

/// A point's, a rung's or a clip's figures of its masks, by name.
class MaskFigures {
public:
    explicit MaskFigures(const Figures& figures) : all_{figures.segmentation.value_or(ActivityFigures{})} {}
    Number operator()(const std::string& name) const { return find_figure(all_, name); }

private:
    ActivityFigures all_;
};

/// Those of the same engine with no mask: the rung before the ideal CNN's.
MaskFigures unguided_figures(const PointSummary& point) {
    const RungSummary* const engine = point.rung(rungs::kEngine);
    const RungSummary* const unguided = engine != nullptr ? engine : point.rung(rungs::kIdealArray);
    return MaskFigures{unguided != nullptr ? static_cast<const Figures&>(*unguided) : Figures{}};
}

std::string ratio_text(Number value) { return value ? fmt::format("{:.3f}", *value) : kNone; }

/// From `before` to `after`.
std::string relative_change(Number before, Number after) {
    return before > 0.0 && after ? change(100 * (*after / *before - 1), 1, "%") : kNone;
}

void note_means(const PointSummary& point, Table& table, bool over_clips) {
    if (point.has_dies()) table.note("Figures are means over the dies.");
    if (over_clips && point.clips.size() > 1) table.note("Figures are means over the clips.");
}

/// A row for each clip of each point that has the figure `wanted`.
Table by_clip(const Summary& summary, const char* title, const char* wanted, const Row& headings,
              const std::function<Row(const MaskFigures& figures)>& cells) {
    return by_point(summary, title, "Clip", headings, [&](const PointSummary& point, Table& table) {
        std::vector<Row> rows;
        for (const ClipSummary& clip : point.clips) {
            if (!MaskFigures{clip}(wanted)) continue;
            rows.push_back(Row{clip.name} + cells(MaskFigures{clip}));
            note_means(point, table, false);
        }
        return rows;
    });
}

Row block_shares(const MaskFigures& figures) {
    Row row;
    for (const FrameSize block : kBlockSizes) {
        const std::string size = fmt::format("{}x{}_percent", block.width, block.height);
        const double still = figures("still_" + size).value_or(0);
        row.push_back(fmt::format("{:.1f}{}", figures("blocks_" + size).value_or(0),
                                  still > 0 ? fmt::format(" ({:.0f})", still) : ""));
    }
    return row;
}
}  // namespace

Table mask_table(const Summary& summary) {
    Table table =
        by_clip(summary, "Motion masks", "moving_pixels_percent",
                {"Threshold", "Moving", "Wrong", "Unsettled", "Still", "Templates", "By the thesis"},
                [](const MaskFigures& figures) {
                    return Row{count(figures("threshold_codes")),
                               fixed(figures("moving_pixels_percent"), 1, "%"),
                               fixed(figures("wrong_pixels_percent"), 3, "%"),
                               fixed(figures("unsettled_runs_percent"), 2, "%"),
                               fixed(figures("still_macroblocks_percent"), 1, "%"),
                               si(figures("template_power_w"), "W"),
                               si(figures("quoted_template_power_w"), "W")};
                });
    table.note(
        "The threshold is in grey levels. Moving and wrong are shares of the pixels, wrong being against the "
        "ideal CNN; unsettled, of the templates' runs; still, of the macroblocks. The templates' power is "
        "simulated, and beside it is that by the thesis's quoted times and power a cell; with ideal cells "
        "both are the quoted one.");
    return table;
}

Table sad_table(const Summary& summary) {
    Table table = by_point(summary, "SADs a frame", {"No mask", "With the mask", "Change", "Rho"},
                           [](const PointSummary& point, Table& notes) {
                               const MaskFigures figures{point};
                               if (!point.segmentation) return Row{};
                               note_means(point, notes, true);
                               const Number before = unguided_figures(point)("sads_per_frame");
                               const Number after = figures("sads_per_frame");
                               return Row{count(before), count(after), relative_change(before, after),
                                          ratio_text(figures("rho"))};
                           });
    table.note(
        "A SAD is one block at one candidate, whatever its size, so smaller blocks raise the count. Rho is "
        "the still share of the frame.");
    return table;
}

Table power_ratio_table(const Summary& summary) {
    Table table = by_point(summary, "The search's power with the mask, over that without", "By",
                           {"Computation", "Transfer", "Power"}, [](const PointSummary& point, Table& notes) {
                               const MaskFigures figures{point};
                               if (!point.segmentation) return std::vector<Row>{};
                               note_means(point, notes, true);
                               const auto row = [&](const char* label, const std::string& prefix) {
                                   return Row{label, ratio_text(figures(prefix + "_computation_ratio")),
                                              ratio_text(figures(prefix + "_transfer_ratio")),
                                              ratio_text(figures(prefix + "_power_ratio"))};
                               };
                               return std::vector{row("Eq. 4.4", "thesis"), row("our count", "counted")};
                           });
    table.note("Eq. 4.4 is the thesis's estimate from rho. Neither row has the templates' own power.");
    return table;
}

Table partition_table(const Summary& summary) {
    Row sizes;
    for (const FrameSize block : kBlockSizes)
        sizes.push_back(fmt::format("{}x{}", block.width, block.height));
    Table table = by_point(
        summary, "Partitions (% of blocks)", "Mask", sizes, [](const PointSummary& point, Table& notes) {
            std::vector<Row> rows;
            const MaskFigures figures{point};
            if (point.settings.codec != "h264" || !figures("blocks_16x16_percent")) return rows;
            note_means(point, notes, true);
            for (const RungSummary& rung : point.ladder) {
                if (rung.name == rungs::kBaseline && point.settings.baseline_has_all_partitions)
                    rows.push_back(Row{"baseline"} + block_shares(MaskFigures{rung}));
            }
            const MaskFigures unguided = unguided_figures(point);
            if (unguided("blocks_16x16_percent")) rows.push_back(Row{"without"} + block_shares(unguided));
            rows.push_back(Row{"with"} + block_shares(figures));
            return rows;
        });
    table.note(
        "Blocks count by number, and in brackets is the share of them that is still or skipped. A partition "
        "method's are those that it asks for; otherwise they are those coded, over all QPs.");
    return table;
}

Table shape_table(const Summary& summary) {
    Table table = by_clip(summary, "Shape", "shape_bit_per_s",
                          {"Raw", "Coded", "Change", "Object", "Reshaped", "PSNR in raw", "PSNR in coded"},
                          [](const MaskFigures& figures) {
                              const Number raw = figures("raw_shape_bit_per_s");
                              const Number coded = figures("shape_bit_per_s");
                              return Row{si(raw, "bit/s"),
                                         si(coded, "bit/s"),
                                         relative_change(raw, coded),
                                         fixed(figures("object_pixels_percent"), 1, "%"),
                                         fixed(figures("reshaped_pixels_percent"), 2, "%"),
                                         fixed(figures("raw_object_psnr_db"), 2, "dB"),
                                         fixed(figures("object_psnr_db"), 2, "dB")};
                          });
    table.note(
        "Raw is the motion mask as it is; coded is after any smoothing and small-block removal. Both rates "
        "are of MPEG-4's intra arithmetic code, and are in no BD-rate. Object and reshaped are shares of the "
        "frame. PSNR is of the luma inside the shape, the mean over the QPs; the texture is coded as "
        "rectangular frames, not as a Core-profile object.");
    return table;
}

}  // namespace anamo
