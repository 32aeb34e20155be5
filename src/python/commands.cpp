#include "python/commands.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "api/cell_study.hpp"
#include "api/chosen_engine.hpp"
#include "api/library.hpp"
#include "core/files.hpp"
#include "study/results/stored.hpp"
#include "study/results/summary_json.hpp"
#include "study/run/inputs.hpp"

namespace anamo {
namespace {
std::string stored_dies(const std::filesystem::path& folder) {
    return read_text_file(folder / "dies.csv", std::size_t{1} << 30);
}
}  // namespace

ResultTexts run_for_python(const StudyRequest& request, const std::filesystem::path& out,
                           RunObserver& observer) {
    std::string dies;
    const Summary summary =
        run_target({request, out}, observer, [&](std::string_view rows) { dies += rows; });
    return {summary_json(summary).dump(), out.empty() ? std::move(dies) : stored_dies(out)};
}

ResultTexts load_for_python(const std::filesystem::path& folder) {
    // Unlike summary.json, this file has a checksum, and its reader knows every earlier release's.
    return {summary_json(read_results(folder / "results.h5").summary).dump(), stored_dies(folder)};
}

std::string cell_for_python(const StudyRequest& request, const std::string& role, RunObserver& observer) {
    const CellStudy study{request.settings(), role};
    const std::vector<CellPoint> points = study.examine({}, observer);
    std::vector<std::string> warnings = study.warnings;
    for (const std::string& warning : cell_warnings(points)) warnings.push_back(warning);
    for (const std::string& warning : warnings) observer.warn(warning);

    const std::vector<std::string> errors = cell_errors(points);
    if (std::ranges::none_of(points, [](const CellPoint& point) { return point.found.faults.empty(); })) {
        if (first_cell_fault(points)->bad_input) throw InputError(errors.front());
        throw Failure(errors.front());
    }
    for (const std::string& error : errors) observer.warn("a point fails: " + error);
    return cell_study_json(points, warnings).dump();
}

std::vector<double> vectors_for_python(const StudyRequest& request, std::optional<std::int64_t> die,
                                       std::optional<std::int64_t> qp, RunObserver& observer) {
    if (die && *die < 0) throw InputError(fmt::format("die is {}, but dies are counted from 0", *die));
    Settings settings = request.settings();
    if (qp) settings.set_texts("encoder.qp", {std::to_string(*qp)}, "--qp");
    const MotionPoint point = read_single_point(settings, keys_beside_the_engine());
    if (point.clips.size() > 1 || point.conditions().size() > 1)
        observer.warn("the vectors are of the study's first clip, at its first condition");
    const Clip clip{point.clips.front()};
    for (const std::string& caution : clip.cautions()) observer.warn(caution);
    require_motion(clip);
    const ChosenEngine engine = choose_engine(point, clip, die, qp.has_value(), observer);

    std::vector<double> rows;
    const auto add_field = [&](int frame, const MotionField& field) {
        for (const PlacedVector& block : placed_vectors(field)) {
            for (const int whole : {frame, block.x, block.y, block.width, block.height})
                rows.push_back(whole);
            rows.insert(rows.end(), {block.dx, block.dy, static_cast<double>(block.reference)});
        }
    };
    observer.stage("Frames", clip.frame_count());
    run_pass(clip, engine.source, engine.encoder,
             {.field = add_field, .frame_done = [&] { observer.advance(1); }});
    return rows;
}

}  // namespace anamo
