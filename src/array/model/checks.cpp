#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "array/kernel/die.hpp"
#include "array/model/characterize.hpp"
#include "core/quantity.hpp"
#include "core/spelling.hpp"

namespace anamo {
namespace {
constexpr double kGoodFit = 0.05;
constexpr double kUselessFit = 0.5;
/// A ratio. Output resistance alone seldom gives more, and a slip in the sizes seldom less.
constexpr double kFarGain = 1.25;

/// A sound cell fails too if it drives one that is wired wrongly, such as an N mirror in a P mirror's place.
std::string load_hint(const Stage& stage) {
    const std::optional<Part>& load = stage.bench.load.next;
    if (!load || load->ideal()) return "";
    return fmt::format(", and those of its load in {}. A mirror needs an N and a P circuit",
                       load->cell->transistors.front().place.file);
}

void check_fit(const Lab& lab, const Stage& stage, std::vector<std::string>& warnings) {
    const double low = stage.model.simulated.y.front();
    const double high = stage.model.simulated.y.back();
    if (high - low < 0.01 * stage.bench.part.gain * (stage.curve.high - stage.curve.low)) {
        throw InputError(
            fmt::format("the output does not rise with the input (it goes from {:.3g} to {:.3g} "
                        "codes); check the ports, their directions and the biases{}",
                        low, high, load_hint(stage)));
    }
    const double error = stage.model.relative_error();
    const std::string finding =
        fmt::format("the fast model is off ngspice by {:.0f} % of the mismatch", 100 * error);
    if (error > kUselessFit) {
        throw FaultWithGuess<InputError>{
            finding + ", so it cannot stand for this cell",
            "Its curve has a kink, as from a lack of headroom or from leakage, or its mismatch is far from "
            "linear: try larger "
            "devices, more array.offset or less array.full_scale"};
    }
    if (error > kGoodFit)
        warnings.push_back(finding + ", where 5 % is the aim; check the study with `anamo verify`" +
                           likely_cause(lab, stage));
}

void check_gain(const Lab& lab, const Stage& stage, double top, std::vector<std::string>& warnings) {
    const std::optional<double> gain = measured_gain(lab, stage, top);
    const double needed = stage.bench.part.gain;
    if (!gain || (*gain<needed * kFarGain&& * gain> needed / kFarGain)) return;
    warnings.push_back(
        fmt::format("the gain is {:.2g} at mid-scale, where the array needs {:.3g}; check the ratio "
                    "of the transistors' sizes, and their output resistance",
                    *gain, needed));
}

}  // namespace

std::optional<double> measured_gain(const Lab& lab, const Stage& stage, double top) {
    if (stage.bench.part.spec.role == CellRole::squarer) return std::nullopt;
    const CellModel& model = stage.model;
    const double code = model.simulated.empty() ? model.curve.nominal(top / 2) : model.simulated(top / 2);
    return (model.output_origin + code * lab.signal.lsb()).si /
           std::abs(stage.bench.input_current(lab, top / 2).si);
}

std::vector<std::string> check_model(const Lab& lab, const Stage& stage, double top) {
    std::vector<std::string> warnings;
    check_fit(lab, stage, warnings);
    check_gain(lab, stage, top, warnings);
    for (const std::string& warning : floating_nodes(stage.bench.part)) warnings.push_back(warning);
    for (const std::string& warning : bench_region_warnings(lab, stage.bench, 0, top))
        warnings.push_back(warning);
    for (std::string& warning : warnings) warning.insert(0, stage.label() + ": ");
    for (const std::string& warning : stage.bench.part.cell->warnings.texts()) warnings.push_back(warning);
    return warnings;
}

std::vector<std::string> check_models(const Datapath& path) {
    std::vector<std::string> warnings;
    std::set<std::string> seen;
    for (const Stage* stage : path.stages()) {
        if (stage->bench.part.ideal() || !seen.insert(stage->label()).second) continue;
        naming_faults(path.lab, *stage, [&] {
            for (const std::string& warning : check_model(path.lab, *stage, path.signal_top(*stage))) {
                if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
            }
        });
    }
    return warnings;
}

std::vector<std::string> check_fusion(const Datapath& path) {
    const double error = fusion_error(path);
    if (error <= kGoodFit) return {};
    return {
        fmt::format("the match bends too sharply for the fast array's one curve, which is off by up to "
                    "{:.0f} %; check the study with `anamo verify`",
                    100 * error)};
}

std::vector<std::string> check_droop(const Datapath& path) {
    const auto droop = [](const Stage* stage) { return std::abs(stage->leakage(255)); };
    const Stage* const worst = std::ranges::max(path.stages(), {}, droop);
    if (droop(worst) <= 1) return {};
    return {fmt::format(
        "{} leaks by up to {:.1f} codes {}, which is part of the loss; a larger "
        "cells.{}.hold_size or {} may help",
        worst->role() == "store"             ? "the frame store"
        : worst->input_instance == "current" ? "the current pixel's memory"
                                             : "a reference memory",
        droop(worst),
        worst->role() != "store" &&
                (worst->input_instance == "current" || path.settings.architecture.in_sections())
            ? "in half a search"
            : "in a frame",
        worst->role(), worst->bench.part.spec.circuit == "copier" ? "another circuit" : "array.keeper")};
}

std::vector<std::string> check_clocked_gains(const Datapath& path) {
    if (path.any_ideal()) return {};
    const auto gain_kept = [](std::span<const Stage> chain, double low, double high) {
        std::array<double, 2> alone{low, high};
        std::array<double, 2> clocked = alone;
        for (const Stage& stage : chain) {
            for (double& x : alone) x = stage.model.curve.nominal(x);
            for (double& x : clocked) x = stage.curve.nominal(x) - stage.leakage(x);
        }
        return (clocked[1] - clocked[0]) / (alone[1] - alone[0]);
    };
    std::pair<double, std::string> worst{gain_kept(path.match[0], 3, 50), "the match"};
    const auto consider = [&](double kept, const std::string& name) {
        if (std::abs(kept - 1) > std::abs(worst.first - 1)) worst = {kept, name};
    };
    for (const Stage* stage : path.stages()) {
        if (stage->kind <= StageKind::shift) consider(gain_kept({stage, 1}, 32, 224), stage->label());
    }
    if (path.settings.converters.readout == ReadoutKind::minimum && path.converters.readout)
        consider(path.converters.readout->memory.nominal.slope(path.uniform_cost(14)), "the running minimum");
    // Sound designs keep within 5 %.
    constexpr double kMostChange = 0.15;
    if (std::abs(worst.first - 1) < kMostChange) return {};
    return {fmt::format(
        "among the pixel's switches, {} has {:.0f} % of the gain that it has alone, which is part of the "
        "loss; {}",
        worst.second, 100 * worst.first,
        path.settings.clock ? "array.clock may be too fast for it" : "it may lack the headroom for them")};
}

std::vector<std::string> check_rest_current(const Datapath& path) {
    // Far more than the keepers and the switches' leakage.
    constexpr Current kLarge{50e-9};
    if (path.any_ideal() || !path.settings.gating) return {};
    const Current resting{std::exp(path.clocked.log_pixel_rest.nominal(128))};
    if (resting < kLarge + 4 * path.settings.keeper) return {};
    return {
        fmt::format("each pixel draws {} between frames, which the power counts as leakage: a mirror or a "
                    "memory has a branch that conducts while it holds, and no switch turns that off",
                    format_quantity(resting))};
}

std::vector<std::string> check_default_cells(const CellSet& cells) {
    const auto own = [](const CellSpec& cell) { return !cell.ideal() && !cell.shipped; };
    if (!own(cells.mirror.n) && !own(cells.mirror.p)) return {};
    const auto unsized = [](const CellSpec& cell) {
        return cell.shipped && !cell.parameters.contains("size") && !cell.parameters.contains("w") &&
               !cell.parameters.contains("l");
    };
    std::vector<std::string> tables;
    if (unsized(cells.average.n) || unsized(cells.average.p)) tables.emplace_back("cells.average");
    if (unsized(cells.memory.n) || unsized(cells.memory.p)) tables.emplace_back("cells.memory");
    if (tables.empty()) return {};
    return {
        fmt::format("your mirror netlist does not reach {}, where shipped circuits stay at 2.88 um; set "
                    "circuit or size there",
                    join(tables, " and "))};
}

}  // namespace anamo
