#include "study/verify/verify.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "array/state.hpp"
#include "cli/command.hpp"
#include "core/json_fields.hpp"
#include "core/quantity.hpp"
#include "core/spelling.hpp"
#include "report/table.hpp"
#include "spice/process/conditions.hpp"
#include "study/run/inputs.hpp"

namespace anamo {
namespace {
constexpr const char* kDcScope =
    "A DC check, with holds, noise, the clock and the converters left out on both sides. ";
constexpr const char* kTransientScope =
    "A whole block is clocked through a write, a frame's wait, every hop, the match and the readout, with no "
    "noise. ";
constexpr const char* kErrorMeaning =
    "The error is that of each candidate's cost difference from the winner, as a share of that difference's "
    "spread "
    "over dies.";
/// A transient's time grows with the square of the pixels that its candidates reach.
constexpr int kMostClockedCandidates = 16;

VerifyOptions read_options(const Arguments& arguments, bool transient) {
    VerifyOptions options;
    if (transient) options = {.pairs = arguments.has("--nominal") ? 1 : 5, .tolerance = 0.25};
    options.pairs = static_cast<int>(arguments.integer("--pairs", options.pairs, 1, 10000));
    options.candidates =
        arguments.text("--candidates") == "all" && !transient
            ? std::numeric_limits<int>::max()
            : static_cast<int>(arguments.integer("--candidates", options.candidates, 2,
                                                 transient ? kMostClockedCandidates : 10000));
    options.tolerance = arguments.number("--tolerance", options.tolerance, 0, 100);
    if (arguments.has("--die")) options.die = arguments.integer("--die", 0, 0, 99'999);
    options.nominal = arguments.has("--nominal");
    if (options.nominal && (options.die || !transient))
        throw InputError("--nominal needs --transient, and cannot go with --die");
    return options;
}

/// One point at one condition.
struct Checked {
    std::size_t number;
    const MotionPoint& point;
    std::string condition;
    Current lsb;
    Current pedestal;
    Verification result;

    std::vector<std::string> unsettled_phases() const {
        std::vector<std::string> names;
        for (const auto& [phase, drift] : result.drifts()) {
            if (!has_settled(drift)) names.push_back(phase);
        }
        return names;
    }
};

Json blocks_json(const Checked& checked, const std::vector<Clip>& clips) {
    const auto amperes = [&](double codes) { return (codes * checked.lsb).si; };
    Json blocks = Json::array();
    for (std::size_t i = 0; i < checked.result.blocks.size(); ++i) {
        const CheckedBlock& block = checked.result.blocks[i];
        Json candidates = Json::array();
        for (const CheckedCandidate& one : block.candidates) {
            candidates.push(Json::object()
                                .set("dx", one.route.displacement.x)
                                .set("dy", one.route.displacement.y)
                                .set("fast_cost_a", amperes(one.fast_cost))
                                .set("ngspice_cost_a", amperes(one.ngspice_cost))
                                .set("sigma_a", amperes(one.sigma)));
        }
        Json json = Json::object()
                        .set("die", block.die ? Json(block.die->number) : Json())
                        .set("clip", clips[block.clip].name())
                        .set("frame", block.frame)
                        .set("x", block.corner.x)
                        .set("y", block.corner.y)
                        .set("candidates", candidates);
        if (i < checked.result.clocked.size()) {
            const ClockedResult& clocked = checked.result.clocked[i];
            json.set("fast_winner", clocked.fast_winner)
                .set("ngspice_winner", clocked.ngspice_winner)
                .set("decisive", clocked.decisive)
                .set("fast_energy_j", clocked.fast_energy.si)
                .set("ngspice_energy_j", clocked.ngspice_energy.si);
        }
        blocks.push(json);
    }
    return blocks;
}

/// Gathers the checks of a study into the command's outcome.
class VerifyReport {
public:
    VerifyReport(bool transient, double tolerance) : transient_{transient}, tolerance_{tolerance} {
        if (transient) table_.headings.insert(table_.headings.begin() + 3, {"Energy", "Settled"});
        table_.note(scope());
    }

    void add(const Checked& checked, const std::vector<Clip>& clips) {
        const Verification& result = checked.result;
        const double speedup = result.ngspice_time / result.fast_time;
        passed_ = passed_ && result.passes(tolerance_);
        worst_error_ = std::max(worst_error_, result.cost_error_over_sigma);
        least_agreement_ = std::min(least_agreement_, result.vector_agreement);
        least_speedup_ = std::min(least_speedup_, speedup);
        wrong_winners_ += result.wrong_decisive_winners;
        if (result.energy_ratio &&
            std::abs(*result.energy_ratio - 1) >= std::abs(worst_energy_.value_or(1) - 1))
            worst_energy_ = result.energy_ratio;

        Json json = Json::object()
                        .set("point", checked.number)
                        .set("label", checked.point.label())
                        .set("condition", checked.condition)
                        .set("cost_error_over_sigma", result.cost_error_over_sigma)
                        .set("vector_agreement", result.vector_agreement)
                        .set("speedup", speedup)
                        .set("pedestal_a", checked.pedestal.si);
        const std::string label = checked.point.label();
        std::vector<std::string> row{
            (label.empty() ? "the design" : label) +
                (checked.point.condition_count() > 1 ? " at " + checked.condition : ""),
            fmt::format("{:.1f} %", 100 * result.cost_error_over_sigma),
            fmt::format("{:.0f} % of {}", 100 * result.vector_agreement, result.blocks.size())};
        if (transient_) add_clocked(checked, json, row);
        row.insert(row.end(), {std::to_string(result.transistors), format_quantity(result.ngspice_time),
                               fmt::format("{:.1e}", speedup)});
        table_.rows.push_back(row);
        points_.push(json.set("blocks", blocks_json(checked, clips)));
    }

    Outcome outcome() const {
        Outcome outcome;
        outcome.json.set("passed", passed_)
            .set("tolerance", tolerance_)
            .set("cost_error_over_sigma", worst_error_)
            .set("vector_agreement", least_agreement_)
            .set("speedup", least_speedup_);
        if (transient_) outcome.json.set("energy_ratio", to_json(worst_energy_));
        outcome.json.set("scope", scope()).set("points", points_);
        std::string verdict =
            fmt::format("{}: the worst error is {:.1f} %, and the tolerance {:g} %.",
                        passed_ ? "Passed" : "FAILED", 100 * worst_error_, 100 * tolerance_);
        if (worst_energy_) {
            verdict += fmt::format(" The energy is off by up to {:.1f} %, and may be by {:g} %.",
                                   100 * std::abs(*worst_energy_ - 1), 100 * Verification::kEnergyTolerance);
        }
        if (wrong_winners_ > 0)
            verdict +=
                fmt::format(" Blocks with a clear winner, where ngspice chose another: {}.", wrong_winners_);
        outcome.text = table_.text() + "\n" + wrapped(verdict);
        outcome.status = passed_ ? 0 : 1;
        return outcome;
    }

private:
    std::string scope() const { return std::string{transient_ ? kTransientScope : kDcScope} + kErrorMeaning; }

    void add_clocked(const Checked& checked, Json& json, std::vector<std::string>& row) {
        const std::optional<double> energy = checked.result.energy_ratio;
        Json phases = Json::array();
        for (const auto& [phase, drift] : checked.result.drifts())
            phases.push(
                Json::object().set("phase", phase).set("drift", drift).set("settled", has_settled(drift)));
        json.set("energy_ratio", to_json(energy)).set("phases", phases);
        const std::vector<std::string> unsettled = checked.unsettled_phases();
        row.push_back(energy ? fmt::format("{:+.1f} %", 100 * (*energy - 1)) : "-");
        row.emplace_back(unsettled.empty() ? "yes" : "no");
        table_.note(
            energy
                ? "The energy is the fast model's against ngspice's, over the candidates' phases."
                : "The energy is not compared where idle cells draw much, since the block leaves those out.");
        if (checked.result.vector_agreement < 1 && checked.result.wrong_decisive_winners == 0)
            table_.note(
                "Where the winners differ, their margin is within the tolerance and the readout's "
                "resolution.");
        if (!unsettled.empty())
            table_.note(fmt::format("{} had not settled in: {}.", row.front(), join(unsettled)));
    }

    bool transient_;
    double tolerance_;
    Table table_{"The fast array against transistor-level ngspice",
                 {"Point", "Error / sigma", "Same winner", "Transistors", "ngspice per cost", "Speed-up"},
                 1,
                 {},
                 {}};
    Json points_ = Json::array();
    bool passed_ = true;
    double worst_error_ = 0;
    double least_agreement_ = 1;
    double least_speedup_ = std::numeric_limits<double>::infinity();
    std::optional<double> worst_energy_;
    int wrong_winners_ = 0;
};

void keep_for_reports(const Checked& checked, bool transient, double tolerance, Progress& progress) {
    const std::string design = checked.point.design_hash();
    if (design.empty()) {
        progress.warn("ideal cells have no transistors, so this check says nothing of a circuit");
        return;
    }
    const Verification& result = checked.result;
    const DesignCheck check{transient,
                            checked.condition,
                            result.passes(tolerance),
                            tolerance,
                            static_cast<int>(result.blocks.size()),
                            result.cost_error_over_sigma,
                            result.vector_agreement,
                            result.energy_ratio,
                            checked.unsettled_phases()};
    if (!record_check(design, check))
        progress.warn(
            "the cache folder cannot be written, so reports will not know of this check; set ANAMO_CACHE");
}

Outcome verify_study(const Arguments& arguments, Progress& progress) {
    const bool transient = arguments.has("--transient");
    VerifyOptions options = read_options(arguments, transient);
    if (options.tolerance > 1) {
        progress.warn(fmt::format("--tolerance is a share, so {:g} means {:g} %; for {:g} %, give {:g}",
                                  options.tolerance, 100 * options.tolerance, options.tolerance,
                                  options.tolerance / 100));
    }
    const std::vector<MotionPoint> points = read_motion_study(arguments.settings());
    if (std::ranges::none_of(points, [](const MotionPoint& each) { return each.analog.has_value(); }))
        throw InputError({arguments.study_file()}, "has no analog engine, so there is nothing to verify");
    const std::int64_t only = arguments.integer("--point", -1, 0, std::ssize(points) - 1);
    if (only >= 0 && !points[only].analog)
        throw InputError(fmt::format("point {} has a digital engine, so there is nothing to verify", only));
    StudyInputs inputs;
    for (const MotionPoint& point : points) {
        if (point.analog && std::cmp_greater_equal(options.die.value_or(0), point.dies) &&
            (only < 0 || &point == &points[only]))
            throw InputError(
                fmt::format("--die must be under the study's {} dies, which count from 0", point.dies));
        inputs.motion_clips(point);  // A bad clip is refused before any work.
        if (transient && point.analog) require_real_cells(point.analog->state().circuit);
    }
    const std::filesystem::path decks = arguments.text("--keep");
    if (!decks.empty()) make_output_folder(decks);

    VerifyReport report{transient, options.tolerance};
    for (std::size_t number = 0; number < points.size(); ++number) {
        const MotionPoint& point = points[number];
        if (!point.analog || (only >= 0 && std::cmp_not_equal(number, only))) continue;
        const std::vector<Clip> clips = inputs.motion_clips(point);
        const Frequency rate = clips.front().frame_rate();
        const std::vector<AnalogArray> arrays =
            transient ? point.analog->characterize_all(rate, clips.front().size())
                      : std::vector<AnalogArray>{};
        for (std::size_t k = 0; k < point.condition_count(); ++k) {
            const std::string condition = point.condition_count() > 1 ? fmt::format("_condition{}", k) : "";
            if (!decks.empty()) options.keep_decks = decks / fmt::format("point{}{}_", number, condition);
            const Datapath path =
                transient ? arrays[k].state().circuit : dc_datapath(point.analog->only_at(k));
            const Checked checked{number,
                                  point,
                                  condition_label(path.lab.condition),
                                  path.lab.signal.lsb(),
                                  path.pedestal(),
                                  transient
                                      ? verify_transient(path, rate, clips, point.seed, options, progress)
                                      : verify(path, clips, point.seed, options, progress)};
            if (!options.nominal) keep_for_reports(checked, transient, options.tolerance, progress);
            report.add(checked, clips);
        }
    }
    return report.outcome();
}
}  // namespace

Command verify_command() {
    return {
        "verify",
        "Check the fast array against transistor-level ngspice, on the same dies",
        "anamo verify study.toml --pairs 5 --keep decks",
        {{"STUDY", "", "The study file; without one, every key has its default"},
         clip_parameter(),
         {"--point", "N", "Check only this point of a sweep, from 0"},
         {"--transient", "", "Clock whole blocks, with their holds and readout, in place of the DC check"},
         {"--pairs", "N",
          "Pairs of a block and a die to check at each point (default: 20; 5 with --transient)"},
         {"--candidates", "N", "The best N candidates of each block, or at DC \"all\" (default: 4)"},
         {"--tolerance", "X",
          "The largest error that passes, as a share of the mismatch (default: 0.1; 0.25 with --transient)"},
         {"--die", "N", "Take all blocks from this die"},
         {"--nominal", "",
          "With --transient: no mismatch, and the first candidates, as in an exported test bench"},
         {"--keep", "DIR", "Write each netlist there as a deck for `ngspice -b`"}},
        true,
        verify_study};
}

}  // namespace anamo
