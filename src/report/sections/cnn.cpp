#include <fmt/core.h>

#include "report/plots/die_plots.hpp"
#include "report/plots/mask_pictures.hpp"
#include "report/plots/sweep_plots.hpp"
#include "report/sections.hpp"
#include "report/tables/cnn_tables.hpp"
#include "report/tables/point_notes.hpp"

namespace anamo {
namespace {
/// As runs of set pixels, in the frame's own coordinates.
std::string runs_csv(const SampleFrame& sample,
                     const std::vector<std::pair<std::string, const BinaryImage*>>& masks) {
    std::string csv = "mask,y,x,length\n";
    for (const auto& entry : masks) {
        const BinaryImage& mask = *entry.second;
        for (int y = 0; y < mask.height(); ++y) {
            for (int x = 0; x < mask.width(); ++x) {
                const int start = x;
                while (x < mask.width() && mask.get(x, y)) ++x;
                if (x > start)
                    csv += fmt::format("{},{},{},{}\n", entry.first, sample.top + y, sample.left + start,
                                       x - start);
            }
        }
    }
    return csv;
}

/// Drawn at once, as it needs no gnuplot.
Figure picture_figure(const char* name, const std::string& caption, const std::string& note,
                      const std::string& svg, const std::string& csv) {
    return {name, caption, note, Figure::Width::full, [svg](const std::string&) { return svg; }, csv};
}

class MaskFigures {
public:
    MaskFigures(const SampleFrame& sample, const PointSummary& point)
        : sample_{sample},
          where_{
              fmt::format(" on frame {} of {}{}", sample.frame, point.clips.front().name, at_point(point))},
          cropped_{cropping_note(sample, point)} {}

    Figure beside_ideal(const char* name, const char* what, const BinaryImage& own,
                        const std::optional<BinaryImage>& ideal) const {
        const std::string note = "Light pixels are set." + cropped_;
        if (!ideal) {
            const std::vector<MaskPanel> panels{{"Ideal CNN", &own}};
            return picture_figure(name, what + where_, note, masks_svg(sample_.luma, panels, "", ""),
                                  runs_csv(sample_, {{"ideal", &own}}));
        }
        const std::string subject = sample_.die ? fmt::format("Die {}", *sample_.die) : "Nominal circuit";
        const std::vector<MaskPanel> panels{
            {"Ideal CNN", &*ideal},
            {fmt::format("{}: {} wrong pixels", subject, count_differences(own, *ideal)), &own, &*ideal}};
        return picture_figure(name, what + where_, note + " The die has the median BD-rate on this clip.",
                              masks_svg(sample_.luma, panels, "Wrongly set", "Wrongly clear"),
                              runs_csv(sample_, {{"ideal", &*ideal}, {"tested", &own}}));
    }

    Figure partitions(const BinaryImage& still) const {
        std::string csv = "x,y,width,height,still\n";
        for (const PlacedVector& block : sample_.tested) {
            csv += fmt::format(
                "{},{},{},{},{:d}\n", block.x, block.y, block.width, block.height,
                still.all({block.x - sample_.left, block.y - sample_.top, block.width, block.height}));
        }
        return picture_figure(
            "partitions", "Blocks" + where_,
            fmt::format("The blocks as the search gives them, at QP {} where that matters.{}", sample_.qp,
                        cropped_),
            partitions_svg(sample_, still), csv);
    }

    Figure shape(const BinaryImage& raw, const BinaryImage& smoothed, const BinaryImage& coded,
                 const PointSettings& settings) const {
        std::vector<MaskPanel> panels{{"Raw mask", &raw}};
        if (settings.smooths_shape) panels.push_back({"Smoothed", &smoothed, &raw});
        if (const int most = settings.small_shape_blocks; most > 0)
            panels.push_back({fmt::format("Less blocks of up to {} pixels", most), &coded, &smoothed});
        return picture_figure("shape", "The shape" + where_,
                              "Light pixels are the object. The last picture is the one coded." + cropped_,
                              masks_svg(sample_.luma, panels, "Added by that step", "Removed by it"),
                              runs_csv(sample_, {{"raw", &raw}, {"smoothed", &smoothed}, {"coded", &coded}}));
    }

private:
    const SampleFrame& sample_;
    std::string where_;
    std::string cropped_;
};
}  // namespace

ReportSection output_section(const PointSummary& point, const StoredDetails& details) {
    ReportSection section{"Output"};
    if (!details.sample || !details.sample->output || !details.sample->ideal_output) return section;
    const SampleFrame& sample = *details.sample;
    const Plane& own = *sample.output;
    const Plane& ideal = *sample.ideal_output;
    std::string csv = "x,y,ideal,tested\n";
    for (int y = 0; y < own.height(); ++y) {
        for (int x = 0; x < own.width(); ++x) {
            if (own.row(y)[x] != ideal.row(y)[x])
                csv += fmt::format("{},{},{},{}\n", sample.left + x, sample.top + y, ideal.row(y)[x],
                                   own.row(y)[x]);
        }
    }
    return section.add(picture_figure(
        "output", fmt::format("The first frame of {}{}", point.clips.front().name, at_point(point)),
        "The die has the median RMS error on this clip. A mark is the stronger, the larger the error; the "
        "data lists each." +
            cropping_note(sample, point),
        outputs_svg(sample.luma, ideal, own, fmt::format("Die {}", sample.die.value_or(0))), csv));
}

ReportSection masks_section(const Summary& summary, const PointSummary& point, const StoredDetails& details) {
    ReportSection section{"Masks and partitions"};
    if (details.sample) {
        const SampleMasks& masks = details.sample->masks;
        const MaskFigures figures{*details.sample, point};
        if (masks.motion)
            section.add(figures.beside_ideal("mask", "The motion mask", *masks.motion, masks.ideal_motion));
        if (masks.edges)
            section.add(figures.beside_ideal("edges", "The edges", *masks.edges, masks.ideal_edges));
        if (masks.still) section.add(figures.partitions(*masks.still));
    }
    section.add(cnn_histogram(point, details, kWrongMaskPixels))
        .add(cnn_sweep_plot(summary, kWrongMaskPixels));
    return section.add(mask_table(summary))
        .add(sad_table(summary))
        .add(power_ratio_table(summary))
        .add(partition_table(summary));
}

ReportSection shape_section(const Summary& summary, const PointSummary& point, const StoredDetails& details) {
    ReportSection section{"Shape"};
    if (details.sample) {
        const SampleMasks& masks = details.sample->masks;
        if (masks.motion && masks.smoothed_shape && masks.coded_shape) {
            section.add(MaskFigures{*details.sample, point}.shape(*masks.motion, *masks.smoothed_shape,
                                                                  *masks.coded_shape, point.settings));
        }
    }
    section.add(cnn_histogram(point, details, kShapeRate)).add(cnn_sweep_plot(summary, kShapeRate));
    return section.add(shape_table(summary));
}

}  // namespace anamo
