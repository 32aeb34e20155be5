#include "study/optimize/optimize.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/files.hpp"
#include "mc/box_search.hpp"
#include "study/optimize/design_files.hpp"
#include "study/results/summarize.hpp"
#include "study/results/summary_json.hpp"
#include "study/run/runner.hpp"

namespace anamo {
namespace {
/// As if the design were ten times past its limit.
constexpr double kUnjudgedViolation = 3;

BoxScore box_score(const SizingProblem& problem, const JudgedDesign& design) {
    BoxScore score;
    for (std::size_t i = 0; i < problem.free.size(); ++i)
        score.at.push_back(problem.free[i].place_of(design.values[i]));
    if (const std::optional<double> objective = design.objective(problem.least_area))
        score.cost = std::log(*objective);
    // The loss soars for small devices, which would otherwise bend the fit near the limit.
    score.violation = design.reason.empty() ? std::asinh(design.excess) : kUnjudgedViolation;
    return score;
}

bool on_front(const JudgedDesign& design, const std::vector<JudgedDesign>& all, bool least_area) {
    const auto beats = [&](const JudgedDesign& other) {
        const auto cost = other.objective(least_area) <=> design.objective(least_area);
        const auto loss = other.loss_bound <=> design.loss_bound;
        return other.reason.empty() && std::is_lteq(cost) && std::is_lteq(loss) &&
               (std::is_lt(cost) || std::is_lt(loss));
    };
    return design.reason.empty() && std::ranges::none_of(all, beats);
}

/// Whether some designs differ in that key alone, and all such came out the same.
bool changes_no_design(std::size_t key, const std::vector<JudgedDesign>& designs) {
    bool tried = false;
    for (const JudgedDesign& a : designs) {
        for (const JudgedDesign& b : designs) {
            std::vector<double> moved = a.values;
            moved[key] = b.values[key];
            if (&a == &b || moved != b.values) continue;
            if (!a.reason.empty() || std::tie(a.power, a.area, a.loss_bound, a.excess) !=
                                         std::tie(b.power, b.area, b.loss_bound, b.excess))
                return false;
            tried = true;
        }
    }
    return tried;
}

Json design_json(const SizingProblem& problem, const JudgedDesign& design) {
    Json values;
    for (std::size_t i = 0; i < problem.free.size(); ++i) values.set(problem.free[i].key, design.values[i]);
    Json json;
    json.set("label", design.label).set("settings", values);
    json.set("power_w", to_json(design.power))
        .set("area_m2", to_json(design.area))
        .set("bound", design.loss_bound);
    if (&problem.lead() == &kBdRate) json.set("bd_rate_bound_percent", design.loss_bound);
    json.set("meets_spec", design.meets_spec()).set("on_front", design.on_front);
    return design.reason.empty() ? json.set("tightest_limit", design.limit)
                                 : json.set("reason", design.reason);
}

Json confirmation_json(const PointSummary& point) {
    Json json;
    json.set("dies", point.dies)
        .set("yield", to_json(point.yield))
        .set("chip_yield", to_json(point.chip_yield));
    json.set(std::string{point.settings.lead().name}, to_json(point[point.settings.lead()]));
    return json.set("power_w", point[kPower].mean)
        .set("area_m2", to_json(point.areas.whole))
        .set("leaves_out", point.leaves_out);
}
}  // namespace

std::vector<JudgedDesign> search_designs(const SizingProblem& problem, RunObserver& observer,
                                         Journal* journal) {
    observer.stage("Designs", problem.evaluations);
    DesignJudge judge{problem, journal};
    std::vector<JudgedDesign> designs;
    search_box(problem.free.size(), problem.evaluations, [&](const std::vector<double>& place) {
        std::vector<double> values(place.size());
        for (std::size_t i = 0; i < place.size(); ++i) values[i] = problem.free[i].value_at(place[i]);
        for (const JudgedDesign& known : designs) {
            if (known.values == values) return box_score(problem, known);
        }
        designs.push_back(judge(values));
        observer.advance(1);
        return box_score(problem, designs.back());
    });
    for (JudgedDesign& design : designs) design.on_front = on_front(design, designs, problem.least_area);
    return designs;
}

const JudgedDesign& best_design(const SizingProblem& problem, const std::vector<JudgedDesign>& designs) {
    return *std::ranges::min_element(designs, {}, [&](const JudgedDesign& design) {
        return std::tuple{!design.reason.empty(), std::max(design.excess, 0.0),
                          design.objective(problem.least_area)};
    });
}

Sizing optimize(const SizingProblem& problem, RunObserver& observer, Journal* journal) {
    Sizing sizing;
    const auto warn_of = [&](const FreeKey& free, const std::string& why) {
        observer.warn(sizing.idle_keys.emplace_back(
            fmt::format("freeing {} has no effect, so its value is no answer: {}", free.key, why)));
    };
    for (const FreeKey& free : problem.free) {
        if (!free.why_unused.empty()) warn_of(free, free.why_unused);
    }
    sizing.designs = search_designs(problem, observer, journal);
    for (std::size_t i = 0; i < problem.free.size(); ++i) {
        if (problem.free[i].why_unused.empty() && changes_no_design(i, sizing.designs))
            warn_of(problem.free[i], "every value gives the very same results");
    }
    sizing.warnings = sizing.idle_keys;
    sizing.best = best_design(problem, sizing.designs);
    if (!sizing.best.meets_spec()) return sizing;

    sizing.study = "# Found by anamo optimize: " + sizing.best.label + "\n" +
                   study_text(problem.settings_at(sizing.best.values));
    const Points points = read_study(Settings::from_text(sizing.study));
    sizing.netlist = cell_library(*points.front());
    const StudyResult fresh = run_study(points, observer, {{.journal = journal}});
    const PointSummary& point = sizing.confirmation.emplace(summarize(fresh, {}).points.front());
    sizing.warnings.insert(sizing.warnings.end(), fresh.warnings.begin(), fresh.warnings.end());
    sizing.verdict =
        point.judged_yield().value >= problem.yield ? Sizing::Verdict::met : Sizing::Verdict::not_confirmed;
    return sizing;
}

Json sizing_json(const SizingProblem& problem, const Sizing& sizing) {
    Json free = Json::array();
    for (const FreeKey& key : problem.free)
        free.push(
            Json{}.set("key", key.key).set("unit", key.unit).set("bounds", std::vector{key.low, key.high}));
    Json json;
    json.set("format", kOptimizeFormat).set("inputs_hash", problem.hash);
    json.set("objective", problem.least_area ? "area" : "power")
        .set("free", free)
        .set("yield_target", problem.yield);
    json.set("measure", std::string{problem.lead().name}).set("limit", problem.lead_limit.bound);
    if (&problem.lead() == &kBdRate) json.set("bd_rate_limit_percent", problem.lead_limit.bound);
    json.set("search_dies", problem.dies).set("sigmas", tolerance_factor(problem.yield, problem.dies));
    constexpr std::array kVerdicts{"met", "not_confirmed", "out_of_reach"};
    json.set("verdict", kVerdicts.at(static_cast<std::size_t>(sizing.verdict)))
        .set("warnings", sizing.warnings);
    json.set("best", design_json(problem, sizing.best));
    json.set("confirmation", sizing.confirmation ? confirmation_json(*sizing.confirmation) : Json());
    Json tried = Json::array();
    for (const JudgedDesign& design : sizing.designs) tried.push(design_json(problem, design));
    return json.set("designs", tried);
}

bool is_sizing_of(const std::filesystem::path& file, const SizingProblem& problem) {
    try {
        return Json::parse(read_text_file(file))["inputs_hash"].text() == problem.hash;
    } catch (const InputError&) {
        return false;
    }
}

}  // namespace anamo
