#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "report/plots/pictures.hpp"
#include "report/sections.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/study_tables.hpp"

namespace anamo {
namespace {
std::string subject_of(const SampleFrame& sample) {
    return sample.die ? fmt::format("Die {}", *sample.die) : "The engine";
}

Figure map_figure(const ErrorMap& map, const std::string& caption) {
    std::string csv = "x,y,error_codes\n";
    double sum = 0;
    double squares = 0;
    for (std::size_t i = 0; i < map.error_codes.size(); ++i) {
        const auto [row, column] = std::div(static_cast<int>(i), map.columns);
        const double error = map.error_codes[i];
        csv += fmt::format("{},{},{:.4g}\n", column * map.step, row * map.step, error);
        sum += error;
        squares += error * error;
    }
    const auto count = static_cast<double>(map.error_codes.size());
    const double rms = std::sqrt(squares / count);
    std::string note = fmt::format(
        "Both frames are mid-grey, so every cell should see no difference. Colour is the difference that "
        "this die adds where the candidate ({}, {}) arrives, after {} hop{}: {:.3g} grey levels RMS, with a "
        "mean of {:+.2f}. The nominal circuit adds {:+.2f} more in every cell.",
        map.displacement.x, map.displacement.y, map.hops, map.hops == 1 ? "" : "s", rms, sum / count,
        map.nominal_codes);
    if (map.step > 1) note += fmt::format(" One cell in {} is shown along each side.", map.step);
    const double scale = round_step(std::max(2.5 * rms, 0.01));
    return {"mismatch-map",
            caption,
            note,
            Figure::Width::full,
            [map, scale](const std::string&) { return error_map_svg(map, scale); },
            csv};
}

std::string vectors_csv(const SampleFrame& sample) {
    std::string csv = "engine,frame,x,y,width,height,dx,dy,ref\n";
    const auto add = [&](const char* engine, const std::vector<PlacedVector>& vectors) {
        for (const PlacedVector& v : vectors)
            csv += fmt::format("{},{},{},{},{},{},{},{},{}\n", engine, sample.frame, v.x, v.y, v.width,
                               v.height, v.dx, v.dy, v.reference);
    };
    add("tested", sample.tested);
    add("baseline", sample.baseline);
    return csv;
}
}  // namespace

std::string cropping_note(const SampleFrame& sample, const PointSummary& point) {
    const ClipSummary& clip = point.clips.front();
    const FrameSize size = sample.luma.size();
    if (size.width >= clip.size.width && size.height >= clip.size.height) return "";
    return fmt::format(" Only the middle {}x{} pixels are shown.", size.width, size.height);
}

ReportSection mismatch_section(const PointSummary& point, const StoredDetails& details) {
    ReportSection section{"Mismatch map"};
    if (!details.sample || !details.sample->map) return section;
    return section.add(map_figure(*details.sample->map,
                                  subject_of(*details.sample) + at_point(point) + ": each cell's error"));
}

ReportSection vectors_section(const Summary& summary, const PointSummary& point,
                              const StoredDetails& details) {
    ReportSection section{"Vectors"};
    if (details.sample && !details.sample->output) {
        const SampleFrame& sample = *details.sample;
        const ClipSummary& clip = point.clips.front();
        const std::string subject = subject_of(sample);
        std::string note = fmt::format(
            "Each arrow runs from a block's centre to where the block is predicted from, to scale; a dot is "
            "no motion. These are the vectors as found, before the encoder's mode decision, at QP {} where "
            "that matters.",
            sample.qp);
        const auto elsewhere = [](const PlacedVector& vector) { return vector.reference != -1; };
        if (std::ranges::any_of(sample.tested, elsewhere) || std::ranges::any_of(sample.baseline, elsewhere))
            note += " Some point into another frame than the previous one.";
        if (sample.die) note += " The die has the median BD-rate on this clip.";
        note += cropping_note(sample, point);
        const std::string legend = std::string{sample.map ? "Analog array" : "Engine"} +
                                   (sample.die ? fmt::format(", die {}", *sample.die) : "");
        section.add(Figure{"vectors",
                           fmt::format("{}{} and the baseline on frame {} of {}", subject, at_point(point),
                                       sample.frame, clip.name),
                           note, Figure::Width::full,
                           [sample, legend](const std::string&) { return vectors_svg(sample, legend); },
                           vectors_csv(sample)});
        section.note(
            "To replay it alone, or any other die, give the study's overrides and this point's swept values "
            "with --set:");
        section.say(fmt::format("anamo estimate CLIP --study STUDY {}--qp {} -o vectors.csv --picture "
                                "vectors.png --frame {}\n"
                                "anamo encode CLIP --study STUDY --vectors vectors.csv --qp {} -o STREAM",
                                sample.die ? fmt::format("--die {} ", *sample.die) : "", sample.qp,
                                sample.frame, sample.qp),
                    Paragraph::Role::command);
    }
    return section.add(vector_table(summary));
}

}  // namespace anamo
