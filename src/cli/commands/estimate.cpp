#include <fmt/core.h>

#include <limits>

#include "api/chosen_engine.hpp"
#include "cli/first_condition.hpp"
#include "cli/one_clip.hpp"
#include "core/files.hpp"
#include "core/quantity.hpp"
#include "core/spelling.hpp"
#include "core/text.hpp"
#include "motion/vector_file.hpp"
#include "report/plots/pictures.hpp"
#include "report/tables/wording.hpp"
#include "study/motion/guide_figures.hpp"
#include "study/results/summary_json.hpp"
#include "study/run/inputs.hpp"

namespace anamo {
namespace {
std::optional<std::int64_t> chosen_die(const Arguments& arguments) {
    if (!arguments.has("--die")) return std::nullopt;
    return arguments.integer("--die", 0, 0, std::numeric_limits<std::int64_t>::max());
}

/// --picture and --frame.
class VectorPicture {
public:
    VectorPicture(const Arguments& arguments, const Clip& clip)
        : clip_{clip}, frame_{static_cast<int>(arguments.integer("--frame", 1, 1, clip.frame_count() - 1))} {
        if (arguments.has("--picture")) {
            file_.emplace(arguments.text("--picture"));
        } else if (arguments.has("--frame")) {
            throw InputError(
                "--frame chooses the frame for --picture; give that too, or set video.start and "
                "video.frames");
        }
    }

    int frame() const { return frame_; }
    void offer(int frame, const MotionField& field) {
        if (!file_ || frame != frame_) return;
        const std::unique_ptr<FrameReader> reader = clip_.read();
        for (int skipped = 0; skipped < frame; ++skipped) reader->next();
        file_->write(vectors_png(*reader->next(), placed_vectors(field)));
    }
    void commit() {
        if (file_) file_->commit();
    }

private:
    const Clip& clip_;
    int frame_;
    std::optional<WholeFile> file_;
};

Outcome estimate(const Arguments& arguments, Progress& progress) {
    arguments.refuse_overwriting({"--out", "--picture"}, {"CLIP", "--study"});
    const std::string kind =
        lower_case(std::filesystem::path{arguments.text("--picture")}.extension().string());
    if (!kind.empty() && kind != ".png")
        throw InputError({arguments.text("--picture")},
                         "--picture writes PNG; give a name that ends in .png");
    Settings settings = arguments.settings();
    if (arguments.has("--engine")) settings.set_texts("engine", {arguments.text("--engine")}, "--engine");
    std::vector<std::string> unused = keys_beside_the_engine();
    if (arguments.text("--engine", "analog") != "analog" && settings.names_in("segmentation").empty()) {
        unused.insert(unused.end(), {"seed", "process.", "conditions.", "cells.", "array."});
    }
    const PointOnClip input = open_point_on_clip(arguments, settings, unused, progress);
    const Clip& clip = input.clip;
    require_motion(clip);
    VectorFileWriter file{arguments.text("--out"),
                          input.point.encoder.references > 1 || input.point.encoder.b_frames > 0};
    VectorPicture picture{arguments, clip};
    note_first_condition(input.point, progress);
    const ChosenEngine engine =
        choose_engine(input.point, clip, chosen_die(arguments), arguments.has("--qp"), progress);

    progress.stage("Frames", clip.frame_count());
    PassResult result = run_pass(clip, engine.source, engine.encoder,
                                 {[&](int frame, const MotionField& field) {
                                      file.write(frame, field);
                                      picture.offer(frame, field);
                                  },
                                  [&] { progress.advance(1); }});
    file.commit();
    picture.commit();
    if (engine.source.closed_loop && engine.encoder.modes == ModeRule::rd) {
        progress.say(
            fmt::format("note: this search may offer the encoder several vectors for a block, and the file "
                        "holds its first "
                        "choice. `anamo encode` may so differ from the study's {} bits, unless encoder.modes "
                        "is \"given\"",
                        result.coded.front().bits));
    }

    Outcome outcome;
    outcome.json.set("file", arguments.text("--out"))
        .set("engine", input.point.digital ? input.point.digital->name : "analog")
        .set("description", engine.description)
        .set("frames", clip.frame_count());
    outcome.json.set("power_w", result.power ? Json(result.power->total().si) : Json())
        .set("power", power_json(result.power));
    outcome.text = fmt::format("Wrote {}: frames 1 to {} of {} ({}x{}) by {}.\n", arguments.text("--out"),
                               clip.frame_count() - 1, clip.name(), clip.size().width, clip.size().height,
                               engine.description);
    if (arguments.has("--picture"))
        outcome.text +=
            fmt::format("Wrote {}: the vectors on frame {}.\n", arguments.text("--picture"), picture.frame());
    if (engine.source.guidance) {
        add_search_figures(result, clip.size());
        const auto figure = [&](std::string_view name) {
            return find_figure(result.segmentation, name).value_or(NAN);
        };
        outcome.json.set("segmentation", figures_json(result.segmentation));
        outcome.text += fmt::format(
            "At threshold {}, {:.1f} % of the frame is not searched; {:.0f} SADs a frame remain.\n",
            figure("threshold_codes"), 100 * figure("rho"), figure("sads_per_frame"));
    }
    if (result.power) {
        outcome.text +=
            fmt::format("Power at {}: {} ({}).\n", format_quantity(clip.frame_rate(), 4),
                        wording::power_range(result.power),
                        result.power->simulated ? "simulated" : "an estimate from counted operations");
    }
    return outcome;
}
}  // namespace

Command estimate_command() {
    return {"estimate",
            "Write one engine's motion vectors for a clip",
            "anamo estimate foreman_qcif.y4m --engine analog --die 3 -o vectors.csv",
            {{"CLIP", "", "A video file, a folder or pattern of images, or \"synthetic\"",
              Parameter::Use::required},
             {"-o,--out", "FILE", "The vector file: frame,x,y,width,height,dx,dy", Parameter::Use::required},
             {"--engine", "NAME", join(engine_names()) + " (default: the study's)", Parameter::Use::optional,
              engine_names},
             {"--die", "N", "This die of the study, from 0 (default: the nominal circuit)"},
             {"--qp", "N", "The quantizer, for a search that depends on the encoder"},
             {"--picture", "FILE", "Also draw one frame's vectors on it, as PNG"},
             {"--frame", "N", "The frame for --picture, counted as in the vector file (default: 1)"}},
            true,
            estimate};
}

}  // namespace anamo
