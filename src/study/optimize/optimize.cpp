#include "study/optimize/optimize.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/files.hpp"
#include "study/optimize/design_files.hpp"
#include "study/results/standing.hpp"
#include "study/results/summarize.hpp"
#include "study/results/summary_json.hpp"
#include "study/run/runner.hpp"

namespace anamo {
namespace {
/// As if the design were ten times past its limit.
constexpr double kUnjudgedViolation = 3;

DesignScore score_of(const SizingProblem& problem, const JudgedDesign& design) {
    DesignScore score{.at = problem.place_of(design), .costs = {}, .violation = kUnjudgedViolation};
    if (!design.reason.empty()) return score;
    score.costs = {std::log(design.cost(problem.objective).value_or(0))};
    if (problem.objective == Objective::front)
        score.costs.push_back(std::log(design.cost(Objective::area).value_or(0)));
    // The loss soars for small devices, which would otherwise bend the fit near the limit.
    score.violation = std::asinh(design.excess);
    return score;
}

bool on_front(const JudgedDesign& design, const std::vector<JudgedDesign>& all, Objective objective) {
    const auto beats = [&](const JudgedDesign& other) {
        const auto cost = other.cost(objective) <=> design.cost(objective);
        const auto loss = other.loss_bound <=> design.loss_bound;
        return other.reason.empty() && std::is_lteq(cost) && std::is_lteq(loss) &&
               (std::is_lt(cost) || std::is_lt(loss));
    };
    return design.reason.empty() && std::ranges::none_of(all, beats);
}

/// Whether some designs differ in that key alone, and all such came out the same.
bool changes_no_design(const SizingProblem& problem, const std::string& key,
                       const std::vector<JudgedDesign>& designs) {
    std::map<std::string, const JudgedDesign*> by_other_keys;
    bool tried = false;
    for (const JudgedDesign& b : designs) {
        std::string others;
        for (const SizingProblem::Assignment& each : problem.assignments(b))
            others += each.key + (each.key == key ? "" : each.text) + '\n';
        const JudgedDesign& a = *by_other_keys.try_emplace(others, &b).first->second;
        if (&a == &b) continue;
        if (!a.reason.empty() || std::tie(a.power, a.area, a.loss_bound, a.excess) !=
                                     std::tie(b.power, b.area, b.loss_bound, b.excess))
            return false;
        tried = true;
    }
    return tried;
}

/// Before the search, those that the study knows to have no effect; after it, those that had none.
std::vector<std::string> idle_key_warnings(const SizingProblem& problem,
                                           const std::vector<JudgedDesign>* tried) {
    std::vector<std::string> warnings;
    const auto check = [&](const char* verb, const std::string& key) {
        const bool known = problem.without_effect.contains(key);
        if (tried == nullptr ? !known : known || !changes_no_design(problem, key, *tried)) return;
        warnings.push_back(
            fmt::format("{} {} has no effect, so its value is no answer: {}", verb, key,
                        known ? problem.without_effect.at(key) : "every value gives the very same results"));
    };
    for (const ChoiceKey& choice : problem.choices) check("choosing", choice.key);
    for (const FreeKey& free : problem.free) check("freeing", free.key);
    return warnings;
}

/// The points of a front mostly have the same warnings.
class WarnsOnce final : public RunObserver {
public:
    WarnsOnce(RunObserver& observer, std::vector<std::string>& said) : observer_{observer}, said_{said} {}
    void stage(const std::string& name, std::int64_t total) override { observer_.stage(name, total); }
    void advance(std::int64_t units) override { observer_.advance(units); }
    void warn(const std::string& message) override {
        if (std::ranges::count(said_, message) == 0) observer_.warn(said_.emplace_back(message));
    }

private:
    RunObserver& observer_;
    std::vector<std::string>& said_;
};

Finalist run_finalist(const SizingProblem& problem, const JudgedDesign& design, RunObserver& observer,
                      Journal* journal) {
    Finalist finalist;
    finalist.design = design;
    finalist.study =
        "# Found by anamo optimize: " + design.label + "\n" + study_text(problem.settings_at(design));
    const Points points = read_study(Settings::from_text(finalist.study));
    finalist.netlist = cell_library(*points.front());
    const StudyResult fresh = run_study(points, observer, {.scope = {.journal = journal}, .compares = false});
    finalist.fresh = summarize(fresh, {}).points.front();
    finalist.warnings = fresh.warnings;
    finalist.confirmed = finalist.fresh.judged_yield().value >= problem.yield;
    return finalist;
}

void find_front(const SizingProblem& problem, Sizing& sizing, RunObserver& observer, Journal* journal) {
    std::map<std::size_t, Finalist> finalists;
    const auto confirm = [&](std::size_t i) {
        const Finalist& finalist = finalists[i] = run_finalist(problem, sizing.designs[i], observer, journal);
        if (!finalist.confirmed) sizing.unconfirmed.push_back(finalist);
        return finalist.confirmed;
    };
    for (const std::size_t i : confirmed_front(sizing.designs, confirm))
        sizing.front.push_back(finalists.at(i));
    sizing.answer = sizing.front.empty() ? sizing.unconfirmed.front() : sizing.front.front();
    sizing.best = sizing.answer->design;
}

Json settings_json(const SizingProblem& problem, const Design& design) {
    Json values = Json::object();
    for (const SizingProblem::Assignment& each : problem.assignments(design))
        values.set(each.key, each.value);
    return values;
}

Json design_json(const SizingProblem& problem, const JudgedDesign& design) {
    Json json;
    json.set("label", design.label).set("settings", settings_json(problem, design));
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
    json.set("verdict", standing_name(judgement_of(point).standing))
        .set("dies", point.dies)
        .set("yield", to_json(point.yield))
        .set("chip_yield", to_json(point.chip_yield));
    json.set(std::string{point.settings.lead().name}, to_json(point[point.settings.lead()]));
    return json.set("power_w", point[kPower].mean)
        .set("area_m2", to_json(point.areas.whole))
        .set("leaves_out", point.leaves_out);
}

Json finalists_json(const SizingProblem& problem, const std::vector<Finalist>& finalists) {
    Json all = Json::array();
    for (std::size_t i = 0; i < finalists.size(); ++i) {
        Json json = design_json(problem, finalists[i].design);
        if (finalists[i].confirmed)
            json.set("study", front_file_stem(i) + ".toml").set("netlist", front_file_stem(i) + ".sp");
        all.push(json.set("confirmation", confirmation_json(finalists[i].fresh))
                     .set("warnings", finalists[i].warnings));
    }
    return all;
}

Json choices_json(const SizingProblem& problem) {
    Json all = Json::array();
    for (const ChoiceKey& choice : problem.choices) {
        Json values = Json::array();
        for (const ChoiceKey::Option& option : choice.options) values.push(option.value);
        all.push(Json{}.set("key", choice.key).set("unit", choice.unit).set("values", values));
    }
    return all;
}

Json combinations_json(const SizingProblem& problem, const Sizing& sizing) {
    Json all = Json::array();
    for (std::size_t c = 0; c < problem.combinations.size() && !problem.choices.empty(); ++c) {
        const std::optional<JudgedDesign> best = best_of_combination(problem, sizing, c);
        Json json;
        json.set("label", problem.label({c})).set("settings", settings_json(problem, {c}));
        json.set("outcome", outcome_name(sizing.ends[c]))
            .set("designs", std::ranges::count(sizing.designs, c, &Design::combination));
        if (const std::string& reason = best ? best->reason : problem.combinations[c].reason; !reason.empty())
            json.set("reason", reason);
        all.push(json);
    }
    return all;
}
}  // namespace

SearchResult search_designs(const SizingProblem& problem, RunObserver& observer, Journal* journal) {
    observer.stage("Designs", problem.evaluations);
    DesignJudge judge{problem, journal};
    SearchResult result;
    std::vector<JudgedDesign>& designs = result.designs;
    const std::vector<std::size_t> buildable = problem.buildable();
    const auto known = [&](const Design& design) {
        const auto found = std::ranges::find_if(designs, [&](const Design& one) { return one == design; });
        return found == designs.end() ? nullptr : &*found;
    };
    const auto notice = [&](const std::vector<DesignPlace>& coming) {
        std::vector<Design> fresh;
        for (const auto& [box, place] : coming) {
            const Design design = problem.design_at(buildable[box], place);
            if (known(design) == nullptr) fresh.push_back(design);
        }
        judge.prepare(fresh);
    };
    const auto score = [&](std::size_t box, const std::vector<double>& place) {
        const Design design = problem.design_at(buildable[box], place);
        if (const JudgedDesign* judged = known(design)) return score_of(problem, *judged);
        designs.push_back(judge(design));
        observer.advance(1);
        return score_of(problem, designs.back());
    };
    const std::vector<SearchEnd> ends = search_space(problem.space(), problem.evaluations, score, notice);
    result.ends.resize(problem.combinations.size());
    for (std::size_t box = 0; box < ends.size(); ++box) result.ends[buildable[box]] = ends[box];
    for (JudgedDesign& design : designs) design.on_front = on_front(design, designs, problem.objective);
    return result;
}

const JudgedDesign& best_design(const SizingProblem& problem, const std::vector<JudgedDesign>& designs) {
    return *std::ranges::min_element(designs, {}, [&](const JudgedDesign& design) {
        return std::tuple{!design.reason.empty(), std::max(design.excess, 0.0),
                          design.cost(problem.objective)};
    });
}

std::vector<std::size_t> confirmed_front(const std::vector<JudgedDesign>& designs,
                                         const std::function<bool(std::size_t)>& confirm) {
    std::vector<std::size_t> candidates;
    for (std::size_t i = 0; i < designs.size(); ++i) {
        if (designs[i].meets_spec()) candidates.push_back(i);
    }
    // Of designs with the same power and area, the one with the most room goes first.
    std::ranges::stable_sort(candidates, {}, [&](std::size_t i) { return designs[i].excess; });
    std::map<std::size_t, bool> confirmed;
    for (;;) {
        std::vector<std::pair<double, double>> points;
        points.reserve(candidates.size());
        for (const std::size_t i : candidates)
            points.emplace_back(designs[i].power.value_or(Power{}).si, designs[i].area.value_or(Area{}).si);
        std::vector<std::size_t> front = pareto_front(points);
        for (std::size_t& i : front) {
            i = candidates[i];
            if (!confirmed.contains(i)) confirmed[i] = confirm(i);
        }
        const auto failed = [&](std::size_t i) { return confirmed.contains(i) && !confirmed.at(i); };
        if (std::erase_if(candidates, failed) == 0) return front;
    }
}

Sizing optimize(const SizingProblem& problem, RunObserver& observer, Journal* journal) {
    Sizing sizing;
    std::vector<std::string> said;
    WarnsOnce once{observer, said};
    const auto caution = [&](const std::vector<std::string>& warnings) {
        for (const std::string& warning : warnings) once.warn(sizing.cautions.emplace_back(warning));
    };
    caution(problem.warnings);
    caution(idle_key_warnings(problem, nullptr));
    static_cast<SearchResult&>(sizing) = search_designs(problem, observer, journal);
    caution(idle_key_warnings(problem, &sizing.designs));
    sizing.warnings = sizing.cautions;
    sizing.best = best_design(problem, sizing.designs);
    if (!sizing.best.meets_spec()) return sizing;

    if (problem.objective == Objective::front) {
        find_front(problem, sizing, once, journal);
    } else {
        sizing.answer = run_finalist(problem, sizing.best, once, journal);
    }
    const Finalist& answer = sizing.answer.value();
    sizing.warnings.insert(sizing.warnings.end(), answer.warnings.begin(), answer.warnings.end());
    sizing.verdict = answer.confirmed ? Sizing::Verdict::met : Sizing::Verdict::not_confirmed;
    return sizing;
}

std::string front_file_stem(std::size_t point) { return fmt::format("front-{}", point + 1); }

std::string outcome_name(std::optional<SearchEnd> end) {
    constexpr std::array kNames{"searched", "dropped", "unfinished", "failed"};
    return end ? kNames.at(static_cast<std::size_t>(*end)) : "refused";
}

std::optional<JudgedDesign> best_of_combination(const SizingProblem& problem, const Sizing& sizing,
                                                std::size_t combination) {
    std::vector<JudgedDesign> own;
    std::ranges::copy_if(sizing.designs, std::back_inserter(own),
                         [&](const JudgedDesign& design) { return design.combination == combination; });
    return own.empty() ? std::nullopt : std::optional{best_design(problem, own)};
}

Json sizing_json(const SizingProblem& problem, const Sizing& sizing) {
    Json free = Json::array();
    for (const FreeKey& key : problem.free)
        free.push(
            Json{}.set("key", key.key).set("unit", key.unit).set("bounds", std::vector{key.low, key.high}));
    Json json;
    json.set("format", kOptimizeFormat).set("inputs_hash", problem.hash);
    json.set("objective", kObjectiveNames.at(static_cast<std::size_t>(problem.objective)))
        .set("free", free)
        .set("choices", choices_json(problem))
        .set("yield_target", problem.yield);
    json.set("measure", std::string{problem.lead().name}).set("limit", problem.lead_limit.bound);
    if (&problem.lead() == &kBdRate) json.set("bd_rate_limit_percent", problem.lead_limit.bound);
    json.set("search_dies", problem.dies).set("sigmas", tolerance_factor(problem.yield, problem.dies));
    constexpr std::array kVerdicts{"met", "not_confirmed", "out_of_reach"};
    json.set("verdict", kVerdicts.at(static_cast<std::size_t>(sizing.verdict)))
        .set("warnings", sizing.warnings);
    json.set("best", design_json(problem, sizing.best));
    json.set("confirmation", sizing.answer ? confirmation_json(sizing.answer->fresh) : Json());
    json.set("front", finalists_json(problem, sizing.front))
        .set("unconfirmed", finalists_json(problem, sizing.unconfirmed))
        .set("combinations", combinations_json(problem, sizing));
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
