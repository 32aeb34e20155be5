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
std::string subject_of(const Exhibit& exhibit) {
    return exhibit.die ? fmt::format("Die {}", *exhibit.die) : "The engine";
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

std::string vectors_csv(const Exhibit& exhibit) {
    std::string csv = "engine,frame,x,y,width,height,dx,dy,ref\n";
    const auto add = [&](const char* engine, const std::vector<PlacedVector>& vectors) {
        for (const PlacedVector& v : vectors)
            csv += fmt::format("{},{},{},{},{},{},{},{},{}\n", engine, exhibit.frame, v.x, v.y, v.width,
                               v.height, v.dx, v.dy, v.reference);
    };
    add("tested", exhibit.tested);
    add("baseline", exhibit.baseline);
    return csv;
}
}  // namespace

std::string cropping_note(const Exhibit& exhibit, const Json& point) {
    const Json& clip = point["clips"][0];
    const FrameSize size = exhibit.luma.size();
    if (size.width >= clip["width"].integer() && size.height >= clip["height"].integer()) return "";
    return fmt::format(" Only the middle {}x{} pixels are shown.", size.width, size.height);
}

Section mismatch_section(const Json& point, const StoredDetails& details) {
    Section section{"Mismatch map"};
    if (!details.exhibit || !details.exhibit->map) return section;
    return section.add(map_figure(*details.exhibit->map,
                                  subject_of(*details.exhibit) + at_point(point) + ": each cell's error"));
}

Section vectors_section(const Json& summary, const Json& point, const StoredDetails& details) {
    Section section{"Vectors"};
    if (details.exhibit) {
        const Exhibit& exhibit = *details.exhibit;
        const Json& clip = point["clips"][0];
        const std::string subject = subject_of(exhibit);
        std::string note = fmt::format(
            "Each arrow runs from a block's centre to where the block is predicted from, to scale; a dot is "
            "no motion. These are the vectors as found, before the encoder's mode decision, at QP {} where "
            "that matters.",
            exhibit.qp);
        const auto elsewhere = [](const PlacedVector& vector) { return vector.reference != -1; };
        if (std::ranges::any_of(exhibit.tested, elsewhere) ||
            std::ranges::any_of(exhibit.baseline, elsewhere))
            note += " Some point into another frame than the previous one.";
        if (exhibit.die) note += " The die has the median BD-rate on this clip.";
        note += cropping_note(exhibit, point);
        const std::string legend = std::string{exhibit.map ? "Analog array" : "Engine"} +
                                   (exhibit.die ? fmt::format(", die {}", *exhibit.die) : "");
        section.add(Figure{"vectors",
                           fmt::format("{}{} and the baseline on frame {} of {}", subject, at_point(point),
                                       exhibit.frame, clip["name"].text()),
                           note, Figure::Width::full,
                           [exhibit, legend](const std::string&) { return vectors_svg(exhibit, legend); },
                           vectors_csv(exhibit)});
        section.note(
            "To replay it alone, or any other die, give the study's overrides and this point's swept values "
            "with --set:");
        section.say(fmt::format("anamo estimate CLIP --study STUDY {}--qp {} -o vectors.csv --picture "
                                "vectors.png --frame {}\n"
                                "anamo encode CLIP --study STUDY --vectors vectors.csv --qp {} -o STREAM",
                                exhibit.die ? fmt::format("--die {} ", *exhibit.die) : "", exhibit.qp,
                                exhibit.frame, exhibit.qp),
                    Paragraph::Role::command);
    }
    return section.add(vector_table(summary));
}

}  // namespace anamo
