#include "study/results/summary_json.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/error.hpp"
#include "study/motion/pass_result.hpp"
#include "study/results/standing.hpp"

namespace anamo {
namespace {
/// An enumeration as the text of its number among `names`, of which an empty one is null.
template <class Enumeration>
void named_choice(JsonFields& json, const char* key, Enumeration& value,
                  const std::vector<std::string>& names) {
    std::string text = names.at(static_cast<std::size_t>(value));
    json.text_or_null(key, text);
    const auto found = std::ranges::find(names, text);
    value = static_cast<Enumeration>(found == names.end() ? 0 : found - names.begin());
}

template <class Value>
void named_values(JsonFields& json, const char* key, std::vector<Named<Value>>& items) {
    json.named(key, items, &Named<Value>::name, &Named<Value>::value);
}

/// When reading, makes an entry for each of `always`, and for each other measure that the file has.
template <class Value>
void expect_measures(const JsonFields& json, std::vector<OfMeasure<Value>>& entries, const Measure* always) {
    if (!json.reading()) return;
    for (const Task* task : {&motion_task(), &templates_task()}) {
        for (const Measure* measure : task->listed) {
            const bool wanted = measure == always || json.has(std::string{measure->name});
            if (wanted && std::ranges::count(entries, measure, &OfMeasure<Value>::measure) == 0)
                entries.push_back({measure, {}});
        }
    }
}

const Measure& measure_named(std::string_view name) {
    for (const Task* task : {&motion_task(), &templates_task()}) {
        for (const Measure* measure : task->all()) {
            if (measure->name == name) return *measure;
        }
    }
    throw InputError("has a limit on a measure that this release does not know");
}

void share_fields(JsonFields& json, Share& share) {
    json("value", share.value);
    json("ci95", share.ci95);
    json.if_any("target", share.target);
    std::string verdict = share.target && !std::isnan(share.value) ? share.verdict_text() : "";
    json.if_any("verdict", verdict);
}

/// Power is a plain number, and its spread goes with the budget.
void power_fields(JsonFields& json, Statistic& watts, std::optional<PowerBudget>& budget) {
    json("power_w", watts.mean);
    if (json.has("power")) budget.emplace();
    json.inside("power", budget.has_value(), [&](JsonFields& inner) {
        fields(inner, *budget);
        inner("sigma_w", watts.sigma);
        inner("chip_sigma_w", watts.chip_sigma);
        inner("scatter_sigma_w", watts.scatter_sigma);
        inner("ci95_with_footage_w", watts.ci95_with_footage);
    });
    if (!budget) json("power_reason", watts.reason);
}

void figure_fields(JsonFields& json, Figures& figures) {
    json("dies", figures.dies);
    expect_measures(json, figures.statistics, &kPower);
    for (OfMeasure<Statistic>& entry : figures.statistics) {
        if (entry.measure == &kPower) {
            power_fields(json, entry.value, figures.power);
        } else if (entry.measure != &kArea) {
            json(std::string{entry.measure->name}, entry.value);
        }
    }
    json("yield", figures.yield);
    json("chip_yield", figures.chip_yield);
    named_figures(json, "activity", figures.activity);
    if (json.has("segmentation")) figures.segmentation.emplace();
    if (figures.segmentation) named_figures(json, "segmentation", *figures.segmentation);
}

void area_fields(JsonFields& json, Areas& areas) {
    json("area_m2", areas.whole);
    json("gate_area_m2", areas.gates);
    json("cell_area_m2", areas.cell);
    json.if_any("area_reason", areas.reason);
}

/// On the straight line in log rate between two neighbouring QPs.
double psnr_at(const std::vector<MeanRdPoint>& curve, double rate) {
    const MeanRdPoint* below = nullptr;
    const MeanRdPoint* above = nullptr;
    for (const MeanRdPoint& point : curve) {
        const double own = point.rate_bit_per_s;
        if (own <= rate && (below == nullptr || own > below->rate_bit_per_s)) below = &point;
        if (own >= rate && (above == nullptr || own < above->rate_bit_per_s)) above = &point;
    }
    if (below == nullptr || above == nullptr) return std::nan("");
    const double span = std::log(above->rate_bit_per_s / below->rate_bit_per_s);
    return std::lerp(below->psnr_db, above->psnr_db,
                     span > 0 ? std::log(rate / below->rate_bit_per_s) / span : 0);
}
}  // namespace

PointSettings::PointSettings(std::vector<Named<Json>> by_key) : all{std::move(by_key)} {
    task = &task_named(value("task").text());
    for (const Named<Json>& setting : all) {
        if (!setting.name.starts_with("spec.")) continue;
        const std::string key = setting.name.substr(setting.name.find('.') + 1);
        for (const Measure* measure : task->all()) {
            if (measure->limit.name == key.substr(key.rfind('.') + 1))
                limits.push_back(
                    {key, Limit::stated(*measure, setting.value.number()), key.starts_with("clips.")});
        }
    }
    templates = from_json<std::vector<std::string>>(value("templates.run"));
    engine = value("engine").text();
    process = value("process.name").text();
    codec = value("encoder.codec").text();
    search_range = from_json<int>(value("search.range"));
    modes_given = value("encoder.modes").text() == "given";
    baseline_has_all_partitions = value("baseline.all_partitions").flag();
    smooths_shape = value("shape.smoothing").flag();
    small_shape_blocks = from_json<int>(value("shape.small_blocks"));
    digital = {Length{value("digital.feature_size").number()}, Voltage{value("digital.supply").number()}};
}

const Json& PointSettings::value(std::string_view key) const {
    static const Json none;
    const auto found = std::ranges::find(all, key, &Named<Json>::name);
    return found == all.end() ? none : found->value;
}

void fields(JsonFields& json, Statistic& statistic) {
    json("mean", statistic.mean);
    json("sigma", statistic.sigma);
    json("ci95", statistic.ci95);
    json("range", statistic.range);
    json("chip_sigma", statistic.chip_sigma);
    json("chip_sigma_ci95", statistic.chip_sigma_ci95);
    json("scatter_sigma", statistic.scatter_sigma);
    json("ci95_with_footage", statistic.ci95_with_footage);
    json("undefined_dies", statistic.undefined_dies);
    json.if_any("reason", statistic.reason);
}

void fields(JsonFields& json, Yield& yield) {
    share_fields(json, yield);
    json("passed", yield.passed);
    json("method", yield.method);
    json.named("failed_by_limit", yield.failed_by_limit, &Yield::Failures::limit, &Yield::Failures::dies);
}

void fields(JsonFields& json, ChipYield& yield) {
    share_fields(json, yield);
    json("lacks_footage", yield.lacks_footage);
    json("lacks_dies", yield.lacks_dies);
    if (!yield.lacks_footage) return;
    json("doubtful_clip", yield.doubtful_clip);
    json("footage_factor", yield.footage_factor);
}

void fields(JsonFields& json, RungSummary& rung) {
    json("rung", rung.name);
    json("title", rung.title);
    json("description", rung.description);
    json("drawn", rung.drawn);
    figure_fields(json, rung);
}

void fields(JsonFields& json, MeanRdPoint& point) {
    json("qp", point.qp);
    json("rate_bit_per_s", point.rate_bit_per_s);
    json("psnr_db", point.psnr_db);
    json.if_any("object_psnr_db", point.object_psnr_db);
}

void fields(JsonFields& json, ClipSummary& clip) {
    json("name", clip.name);
    json("sha256", clip.sha256);
    json("synthetic", clip.synthetic);
    json("width", clip.size.width);
    json("height", clip.size.height);
    json("frames", clip.frames);
    json("exhausted", clip.exhausted);
    json("frame_rate_hz", clip.frame_rate);
    figure_fields(json, clip);
    area_fields(json, clip.areas);
    named_values(json, "curves", clip.curves);
}

void fields(JsonFields& json, ConditionSummary& condition) {
    json("label", condition.label);
    json("corner", condition.corner);
    json("temperature_k", condition.temperature);
    json("supply_v", condition.supply);
    figure_fields(json, condition);
}

void fields(JsonFields& json, LimitResult& result) {
    std::string name{result.limit.measure->name};
    json("measure", name);
    if (json.reading()) result.limit.measure = &measure_named(name);
    json("bound", result.limit.bound);
    json("clip", result.site.clip);
    json("condition", result.site.condition);
    json("values", result.values);
    json("chip_yield", result.chip_yield);
    json.if_any("high_power_w", result.high_power_w);
    named_values(json, "by_rung", result.by_rung);
}

void fields(JsonFields& json, SweptValue& swept) {
    json("key", swept.key);
    json("value", swept.value);
    json("unit", swept.unit);
    json("text", swept.text);
}

void fields(JsonFields& json, TransistorSize& size) {
    json("name", size.name);
    json("w_m", size.width);
    json("l_m", size.length);
}

void fields(JsonFields& json, PhaseTime& row) {
    json("phase", row.phase);
    json("duration_s", row.duration);
    json("stage", row.stage);
    json("condition", row.condition);
    json("runs_per_frame", row.runs);
}

void fields(JsonFields& json, MeanChange& change) {
    json("mean", change.mean);
    json("ci95", change.ci95);
    json("ci95_with_footage", change.ci95_with_footage);
}

void fields(JsonFields& json, YieldChange& change) {
    json("value", change.value);
    json("ci95", change.ci95);
}

void fields(JsonFields& json, Difference& difference) {
    json("against", difference.against);
    json("dies", difference.dies);
    expect_measures(json, difference.means, nullptr);
    for (auto& entry : difference.means) json(std::string{entry.measure->name}, entry.value);
    json("yield", difference.yield);
}

void fields(JsonFields& json, LossPart& part) {
    json.if_any("name", part.name);
    if (!part.name.empty()) named_choice(json, "kind", part.kind, {"systematic", "random", "die_level"});
    json("bd_rate_percent", part.bd_rate_percent);
    json("ci95", part.ci95);
    json("ci95_with_footage", part.ci95_with_footage);
    json("share", part.share);
    json("share_ci95", part.share_ci95);
    json("undefined_dies", part.undefined_dies);
}

void fields(JsonFields& json, LossSources::Screened& screened) {
    json("name", screened.name);
    json("changed_vectors_percent", screened.changed_vectors_percent);
}

void fields(JsonFields& json, LossSources& sources) {
    json("dies", sources.dies);
    json("total", sources.total);
    json("systematic", sources.systematic);
    json("random", sources.random);
    json("cells", sources.cells);
    json("transistors", sources.transistors);
    json("screening", sources.screening);
}

void fields(JsonFields& json, RivalSummary& rival) {
    json("engine", rival.engine);
    json("description", rival.description);
    json("qualifies", rival.qualifies);
    figure_fields(json, rival);
}

void fields(JsonFields& json, PointSummary& point) {
    json("point", point.number);
    json("label", point.label);
    json("swept", point.swept);
    named_values(json, "settings", point.settings.all);
    if (json.reading()) point.settings = PointSettings{std::move(point.settings.all)};
    json.text_or_null("error", point.error);
    std::string verdict =
        json.reading() || !point.error.empty() ? "" : standing_name(judgement_of(point).standing);
    json.text_or_null("verdict", verdict);
    json("baseline_group", point.baseline_group);
    std::string last_rung = point.ladder.empty() ? "" : point.ladder.back().name;
    json.text_or_null("rung", last_rung);
    figure_fields(json, point);
    json("stopped_early", point.stopped_early);
    std::optional<double> baseline_power = point.baseline_power_w();
    json("baseline_power_w", baseline_power);
    area_fields(json, point.areas);
    json.if_any("leaves_out", point.leaves_out);
    json.if_any("model_hash", point.model_hash);
    if (!point.model_hash.empty()) json("thesis_stages", point.thesis_stages);
    json.if_any("design_hash", point.design_hash);
    json("timing", point.timing);
    json("transistors", point.transistors);
    json.if_any("sensitivity", point.sensitivity);
    json("ladder", point.ladder);
    json("clips", point.clips);
    json("conditions", point.conditions);
    json("limits", point.limits);
    json("differences", point.differences);
    json("rivals", point.rivals);
    std::string best_rival = point.best_rival() != nullptr ? point.best_rival()->engine : "";
    json.text_or_null("best_rival", best_rival);
}

void fields(JsonFields& json, DesignMetrics& metrics) {
    json("quality_db", metrics.quality_db);
    json("cycles_per_macroblock", metrics.cycles_per_macroblock);
    json("gates", metrics.gates);
    json("utilization_percent", metrics.utilization_percent);
    json("memory_bytes_per_macroblock", metrics.memory_bytes_per_macroblock);
    json("power_w", metrics.power_w);
}

void fields(JsonFields& json, ComparedDesign& design) {
    json("point", design.point);
    json("name", design.name);
    json("bd_rate_percent", design.bd_rate_percent);
    json("on_front", design.on_front);
    named_choice(json, "handicap", design.handicap, {kHandicapNames.begin(), kHandicapNames.end()});
    json("power_without_frame_memory_w", design.power_without_frame_memory);
    json("metrics", design.metrics);
}

void fields(JsonFields& json, Comparison& comparison) {
    json("designs", comparison.designs);
    json("ranking", comparison.ranking);
    json("ranking_without_frame_memory", comparison.ranking_without_frame_memory);
    json("contenders", comparison.contenders);
    // Results of release 0.1.0 have no ranges.
    if (json.reading() && !json.has("contenders") && !comparison.ranking.empty())
        comparison.contenders = {comparison.ranking.front()};
}

void fields(JsonFields& json, BesidePaper& entry) {
    json("source", entry.source);
    json("what", entry.what);
    json("unit", entry.unit);
    json("quoted", entry.quoted);
    json("simulated", entry.simulated);
    json("ci95", entry.ci95);
    json("estimate", entry.estimate);
    json("figure", entry.figure);
    json("points", entry.points);
    json("against_points", entry.against_points);
    json("clips", entry.clips);
    json("note", entry.note);
    json.if_any("reason", entry.reason);
}

void fields(JsonFields& json, Summary& summary) {
    json("format", summary.format);
    json.inside("study", true, [&](JsonFields& study) {
        study("name", summary.name);
        study("overrides", summary.overrides);
        study("inputs_hash", summary.identity.inputs);
        study("models_hash", summary.identity.models);
    });
    named_values(json, "versions", summary.versions);
    json("bd_method", summary.bd_method);
    json("warnings", summary.warnings);
    json("published", summary.published);
    json("points", summary.points);
    json("comparisons", summary.comparisons);
    json("unmatched_points", summary.unmatched_points);
}

Json summary_json(const Summary& summary) { return to_json(summary); }

Summary summary_from_json(const Json& json) {
    auto summary = from_json<Summary>(json);
    for (const PointSummary& point : summary.points)
        summary.identity.point_models.push_back(point.error.empty() ? std::optional{point.model_hash}
                                                                    : std::nullopt);
    return summary;
}

Json settings_json(const PointSettings& settings) {
    Json json = Json::object();
    for (const Named<Json>& setting : settings.all) json.set(setting.name, setting.value);
    return json;
}

Json power_json(const std::optional<PowerBudget>& budget) { return to_json(budget); }

Json figures_json(const ActivityFigures& figures) {
    Json json = Json::object();
    for (const EngineFigure& figure : figures) json.set(figure.name, figure.value);
    return json;
}

double number_at(const Json& json, std::string_view path) {
    if (path.empty())
        return (json.is_number() ? json : json["mean"].is_null() ? json["value"] : json["mean"]).number();
    const std::string_view name = path.substr(0, path.find('.'));
    path.remove_prefix(std::min(path.size(), name.size() + 1));
    if (json.kind() != Json::Kind::array) return number_at(json[name], path);
    std::size_t index = 0;
    const std::string_view unit{std::from_chars(name.begin(), name.end(), index).ptr, name.end()};
    if (unit == "kbps" && path.empty())
        return psnr_at(from_json<std::vector<MeanRdPoint>>(json), 1e3 * static_cast<double>(index));
    return unit.empty() ? number_at(json[index], path) : std::nan("");
}

}  // namespace anamo
