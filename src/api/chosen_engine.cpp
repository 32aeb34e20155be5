#include "api/chosen_engine.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "study/motion/hardware.hpp"

namespace anamo {

std::vector<std::string> keys_beside_the_engine() { return {"dies", "baseline.", "spec.", "sensitivity."}; }

ChosenEngine choose_engine(const MotionPoint& point, const Clip& clip, std::optional<std::int64_t> die,
                           bool has_qp, RunObserver& observer) {
    if (die && !point.has_circuit())
        throw InputError("--die is for the analog engine or a [segmentation]; a digital engine has no dies");
    if (point.has_circuit()) observer.stage("Cell models", 1);
    const Hardware hardware = characterize(point, clip);
    for (const std::string& warning : hardware.facts().warnings) observer.warn(warning);

    std::string description = point.digital ? point.digital->design->description()
                                            : "analog array" + point.search.refinement_text();
    if (point.segmentation) description += " (" + point.segmentation->settings.description() + ")";
    if (point.has_circuit())
        description += die ? fmt::format(", die {} of seed {}", *die, point.seed) : ", nominal circuit";
    const Realism realism = die ? hardware.most_real() : std::min(Realism::nominal, hardware.most_real());
    ChosenEngine engine{hardware.source(realism, {point.seed, static_cast<std::uint64_t>(die.value_or(0))}),
                        description, point.encoder};
    if (!engine.source.needs_encoder()) {
        engine.encoder.qp.clear();
    } else if (!has_qp) {
        throw InputError(
            "--qp is needed: with a vector cost or a reconstructed reference, vectors depend on the QP");
    }
    return engine;
}

}  // namespace anamo
