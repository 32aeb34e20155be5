#include "study/optimize/optimize.hpp"

#include <algorithm>
#include <cmath>

#include "mc/box_search.hpp"
#include "study/optimize/design_files.hpp"
#include "study/results/summary.hpp"
#include "study/run/runner.hpp"

namespace anamo {
namespace {
/// As if the design were ten times past its limit.
constexpr double kUnjudgedViolation = 3;

BoxScore box_score(const SizingProblem& problem, const JudgedDesign& design) {
    BoxScore score;
    for (std::size_t i = 0; i < problem.free.size(); ++i)
        score.at.push_back(problem.free[i].place_of(design.values[i]));
    if (const std::optional<double> objective = design.objective(problem)) score.cost = std::log(*objective);
    // The loss soars for small devices, which would otherwise bend the fit near the limit.
    score.violation = design.reason.empty() ? std::asinh(design.excess) : kUnjudgedViolation;
    return score;
}

bool on_front(const SizingProblem& problem, const JudgedDesign& design,
              const std::vector<JudgedDesign>& all) {
    const auto beats = [&](const JudgedDesign& other) {
        const auto cost = other.objective(problem) <=> design.objective(problem);
        const auto loss = other.bd_rate_bound_percent <=> design.bd_rate_bound_percent;
        return other.reason.empty() && std::is_lteq(cost) && std::is_lteq(loss) &&
               (std::is_lt(cost) || std::is_lt(loss));
    };
    return design.reason.empty() && std::none_of(all.begin(), all.end(), beats);
}

Json design_json(const SizingProblem& problem, const JudgedDesign& design,
                 const std::vector<JudgedDesign>& all) {
    Json values;
    for (std::size_t i = 0; i < problem.free.size(); ++i) values.set(problem.free[i].key, design.values[i]);
    Json json;
    json.set("label", problem.label(design.values)).set("settings", values);
    json.set("power_w", design.power ? Json(design.power->si) : Json());
    json.set("area_m2", design.area ? Json(design.area->si) : Json());
    json.set("bd_rate_bound_percent", design.bd_rate_bound_percent).set("meets_spec", design.meets_spec());
    json.set("on_front", on_front(problem, design, all));
    return design.reason.empty() ? json.set("tightest_limit", design.limit)
                                 : json.set("reason", design.reason);
}

Json problem_json(const SizingProblem& problem) {
    Json free = Json::array();
    for (const FreeKey& key : problem.free)
        free.push(
            Json{}.set("key", key.key).set("unit", key.unit).set("bounds", std::vector{key.low, key.high}));
    Json json;
    json.set("format", kOptimizeFormat).set("inputs_hash", problem.hash);
    json.set("objective", problem.least_area ? "area" : "power").set("free", free);
    json.set("yield_target", problem.yield).set("bd_rate_limit_percent", problem.middle.spec.bd_rate_percent);
    return json.set("search_dies", problem.dies).set("sigmas", tolerance_factor(problem.yield, problem.dies));
}
}  // namespace

std::vector<JudgedDesign> search_designs(const SizingProblem& problem, RunObserver& observer) {
    observer.stage("Designs", problem.evaluations);
    const DesignJudge judge{problem};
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
    return designs;
}

const JudgedDesign& best_design(const SizingProblem& problem, const std::vector<JudgedDesign>& designs) {
    const auto rank = [&](const JudgedDesign& design) {
        return std::tuple{!design.reason.empty(), std::max(design.excess, 0.0), design.objective(problem)};
    };
    return *std::min_element(designs.begin(), designs.end(),
                             [&](const JudgedDesign& a, const JudgedDesign& b) { return rank(a) < rank(b); });
}

Sizing optimize(const SizingProblem& problem, RunObserver& observer) {
    const std::vector<JudgedDesign> designs = search_designs(problem, observer);
    const JudgedDesign& best = best_design(problem, designs);
    Json tried = Json::array();
    for (const JudgedDesign& design : designs) tried.push(design_json(problem, design, designs));
    Sizing sizing{problem_json(problem), "", ""};
    sizing.summary.set("verdict", "out_of_reach").set("best", design_json(problem, best, designs));
    sizing.summary.set("confirmation", {}).set("designs", tried);
    if (!best.meets_spec()) return sizing;

    sizing.study = "# Found by anamo optimize: " + problem.label(best.values) + "\n" +
                   study_text(problem.settings_at(best.values));
    const std::vector<MotionPoint> points = read_motion_study(Settings::from_text(sizing.study));
    if (const std::optional<AnalogDesign>& design = points.front().analog)
        sizing.netlist = cell_library(*design);
    const Json run = summarize(run_study(points, observer), {"best", sizing.study, {}});
    const Json& point = run["points"].items().front();
    Json confirmation;
    for (const char* name : {"dies", "yield", "bd_rate_percent", "power_w", "area_m2", "leaves_out"})
        confirmation.set(name, point[name]);
    const bool held = point["yield"]["value"].number() >= problem.yield;
    sizing.summary.set("verdict", held ? "met" : "not_confirmed").set("confirmation", confirmation);
    return sizing;
}

}  // namespace anamo
