#include "study/verify/verify.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "array/model/conditions.hpp"
#include "cli/command.hpp"
#include "core/quantity.hpp"
#include "report/table.hpp"
#include "study/run/inputs.hpp"

namespace anamo {
namespace {
constexpr const char* kScope =
    "A DC check, with holds, noise, the clock and the converters left out on both sides. The error is that "
    "of each candidate's cost difference from the winner, as a share of that difference's spread over dies.";

VerifyOptions read_options(const Arguments& arguments) {
    VerifyOptions options;
    options.pairs = static_cast<int>(arguments.integer("--pairs", options.pairs, 1, 10000));
    options.candidates =
        arguments.text("--candidates") == "all"
            ? std::numeric_limits<int>::max()
            : static_cast<int>(arguments.integer("--candidates", options.candidates, 2, 10000));
    return options;
}

Json blocks_json(const Verification& result, const std::vector<Clip>& clips, const Datapath& path) {
    const auto amperes = [&](double codes) { return (codes * path.lab.signal.lsb()).si; };
    Json blocks = Json::array();
    for (const CheckedBlock& block : result.blocks) {
        Json candidates = Json::array();
        for (const CheckedCandidate& one : block.candidates) {
            candidates.push(Json::object()
                                .set("dx", one.displacement.x)
                                .set("dy", one.displacement.y)
                                .set("fast_cost_a", amperes(one.fast_cost))
                                .set("ngspice_cost_a", amperes(one.ngspice_cost))
                                .set("sigma_a", amperes(one.sigma)));
        }
        blocks.push(Json::object()
                        .set("die", block.die)
                        .set("clip", clips[block.clip].name())
                        .set("frame", block.frame)
                        .set("x", block.corner.x)
                        .set("y", block.corner.y)
                        .set("candidates", candidates));
    }
    return blocks;
}

std::vector<std::pair<std::size_t, std::size_t>> points_and_conditions(
    const std::vector<MotionPoint>& points) {
    std::vector<std::pair<std::size_t, std::size_t>> pairs;
    for (std::size_t p = 0; p < points.size(); ++p) {
        for (std::size_t k = 0; k < points[p].condition_count(); ++k) pairs.emplace_back(p, k);
    }
    return pairs;
}

Outcome verify_study(const Arguments& arguments, Progress& progress) {
    VerifyOptions options = read_options(arguments);
    const double tolerance = arguments.number("--tolerance", 0.1, 0, 100);
    const std::vector<MotionPoint> points = read_motion_study(arguments.settings());
    if (std::none_of(points.begin(), points.end(),
                     [](const MotionPoint& each) { return each.analog.has_value(); }))
        throw InputError({arguments.study_file()}, "has no analog engine, so there is nothing to verify");
    const std::filesystem::path decks = arguments.text("--keep");
    if (!decks.empty()) make_output_folder(decks);

    StudyInputs inputs;
    for (const MotionPoint& point : points)
        inputs.motion_clips(point);  // A bad clip is refused before any work.
    Table table{"The fast array against transistor-level ngspice",
                {"Point", "Error / sigma", "Same winner", "Transistors", "ngspice per cost", "Speed-up"},
                1,
                {},
                {kScope}};
    Json results = Json::array();
    double worst_error = 0;
    double least_agreement = 1;
    double least_speedup = std::numeric_limits<double>::infinity();
    for (const auto& [index, condition] : points_and_conditions(points)) {
        const MotionPoint& point = points[index];
        if (!point.analog) continue;
        const std::vector<Clip> clips = inputs.motion_clips(point);
        const bool several = point.condition_count() > 1;
        const std::string place =
            several ? fmt::format("{}_condition{}", index, condition) : std::to_string(index);
        if (!decks.empty()) options.keep_decks = decks / fmt::format("point{}_", place);
        const Datapath path = dc_datapath(point.analog->only_at(condition));
        const std::string where = condition_label(path.lab.condition);
        const Verification result = verify(path, clips, point.seed, options, progress);

        const double speedup = result.ngspice_time / result.fast_time;
        worst_error = std::max(worst_error, result.cost_error_over_sigma);
        least_agreement = std::min(least_agreement, result.vector_agreement);
        least_speedup = std::min(least_speedup, speedup);
        results.push(Json::object()
                         .set("point", index)
                         .set("label", point.label())
                         .set("condition", where)
                         .set("cost_error_over_sigma", result.cost_error_over_sigma)
                         .set("vector_agreement", result.vector_agreement)
                         .set("speedup", speedup)
                         .set("pedestal_a", path.pedestal().si)
                         .set("blocks", blocks_json(result, clips, path)));
        table.rows.push_back(
            {(point.label().empty() ? "the design" : point.label()) + (several ? " at " + where : ""),
             fmt::format("{:.1f} %", 100 * result.cost_error_over_sigma),
             fmt::format("{:.0f} % of {}", 100 * result.vector_agreement, result.blocks.size()),
             std::to_string(result.transistors), format_quantity(result.ngspice_time),
             fmt::format("{:.1e}", speedup)});
    }
    const bool passed = worst_error <= tolerance;
    Outcome outcome;
    outcome.json.set("passed", passed)
        .set("tolerance", tolerance)
        .set("cost_error_over_sigma", worst_error)
        .set("vector_agreement", least_agreement)
        .set("speedup", least_speedup)
        .set("scope", kScope)
        .set("points", results);
    outcome.text =
        table.text() + fmt::format("\n{}: the worst error is {:.1f} %, and the tolerance {:g} %.\n",
                                   passed ? "Passed" : "FAILED", 100 * worst_error, 100 * tolerance);
    outcome.status = passed ? 0 : 1;
    return outcome;
}
}  // namespace

Command verify_command() {
    return {"verify",
            "Check the fast array against transistor-level ngspice, on the same dies",
            "anamo verify study.toml --pairs 5 --keep decks",
            {{"STUDY", "", "The study file; without one, every key has its default"},
             {"--pairs", "N", "Pairs of a block and a die to check at each point (default: 20)"},
             {"--candidates", "N", "The best N candidates of each block, or \"all\" (default: 4)"},
             {"--tolerance", "X", "The largest error that passes, as a share of the mismatch (default: 0.1)"},
             {"--keep", "DIR", "Write each netlist there as a deck for `ngspice -b`"}},
            true,
            verify_study};
}

}  // namespace anamo
