#include "study/results/summary.hpp"

#include <algorithm>
#include <utility>

#include "array/model/conditions.hpp"
#include "mc/replicates.hpp"
#include "mc/statistics.hpp"
#include "study/papers/beside_paper.hpp"
#include "study/results/comparison.hpp"
#include "study/results/verdict.hpp"
#include "study/results/versions.hpp"

namespace anamo {
namespace {
template <class Q>
Json si_json(const std::optional<Q>& value) {
    return value ? Json(value->si) : Json();
}

Json technology_json(Technology technology) {
    Json json;
    return json.set("feature_size_m", technology.feature_size.si).set("supply_v", technology.supply.si);
}

/// Over dies, of each die's mean over the clips. A die counts only if it has a value on every clip.
Json metric_json(const Metric& metric, const Selection& clips, bool drawn, int replicates) {
    const std::size_t dies = clips.front().samples->size();
    std::vector<std::optional<double>> values;
    std::string reason;
    for (std::size_t die = 0; die < dies; ++die) {
        values.push_back(die_mean(clips, die, metric.value));
        for (const JudgedSamples& each : clips) {
            const Sample& sample = (*each.samples)[die];
            if (sample.*metric.value || !reason.empty()) continue;
            reason = metric.why_missing != nullptr ? metric.why_missing : sample.reason;
        }
    }
    Json json;
    json.set("mean", {}).set("sigma", {}).set("ci95", {}).set("range", {});
    if (const std::optional<Spread> spread = spread_over_replicates(values, replicates)) {
        json.set("mean", spread->mean).set("range", interval_json(spread->range));
        json.set("sigma", drawn ? spread->sigma : 0)
            .set("ci95", interval_json(drawn ? spread->ci95 : spread->range));
        if (drawn && !spread->sigma && reason.empty()) reason = "one die shows no spread";
    }
    json.set("undefined_dies", std::count(values.begin(), values.end(), std::nullopt));
    if (!reason.empty()) json.set("reason", reason);
    return json;
}

/// Without a clip, over all of them. Without a condition, the figures are the first one's, and the yield is
/// over all.
void add_figures(Json& json, const PointResult& result, const Rung& rung,
                 std::optional<std::size_t> clip = {}, std::optional<std::size_t> condition = {}) {
    const Selection clips = select_samples(result, rung, condition.value_or(0), clip);
    json.set("dies", rung.dies());
    for (const Metric& metric : kMetrics)
        json.set(metric.name, metric_json(metric, clips, rung.drawn, result.point.spec.sobol_replicates));
    json.set("yield",
             yield_json(select_samples(result, rung, condition, clip), result.point.spec, rung.drawn));

    std::vector<PowerBudget> budgets;
    std::vector<ActivityFigures> activities;
    std::vector<ActivityFigures> segmentations;
    for (const JudgedSamples& each : clips) {
        for (const Sample& sample : *each.samples) {
            if (const auto& budget = sample.pass.power) budgets.push_back(*budget);
            activities.push_back(sample.pass.activity);
            segmentations.push_back(sample.pass.segmentation);
        }
    }
    // Power is a plain number; its spread goes with the budget.
    const Json spread = json["power_w"];
    Json power = power_json(mean_power(budgets));
    if (power.is_null()) {
        json.set("power_reason", spread["reason"]);
    } else {
        power.set("sigma_w", spread["sigma"]);
    }
    json.set("power_w", spread["mean"]).set("power", power);

    json.set("activity", mean_figures_json(activities));
    if (result.point.segmentation) json.set("segmentation", mean_figures_json(segmentations));
}

/// At each QP, the mean over dies.
Json curve_json(const std::vector<Sample>& samples, Frequency frame_rate) {
    Json curve = Json::array();
    const auto count = static_cast<double>(samples.size());
    for (std::size_t q = 0; q < samples.front().pass.coded.size(); ++q) {
        double rate = 0;
        double psnr = 0;
        std::vector<std::optional<double>> inside;
        for (const Sample& sample : samples) {
            rate += sample.pass.coded[q].bits_per_second(frame_rate);
            psnr += sample.pass.coded[q].psnr_db();
            inside.push_back(sample.pass.coded[q].object_psnr_db);
        }
        Json point;
        point.set("qp", samples.front().pass.coded[q].qp);
        point.set("rate_bit_per_s", rate / count).set("psnr_db", psnr / count);
        if (const auto spread = spread_over_replicates(inside, 0)) point.set("object_psnr_db", spread->mean);
        curve.push(point);
    }
    return curve;
}

void add_area(Json& json, const PointResult& result, std::int64_t pixels) {
    const AnalogFacts facts = result.analog.value_or(AnalogFacts{});
    const auto whole = [&](const std::optional<Area>& cell) {
        return cell ? Json(cell->si * static_cast<double>(pixels)) : Json();
    };
    json.set("area_m2", whole(facts.cell_area)).set("gate_area_m2", whole(facts.gate_area));
    json.set("cell_area_m2", si_json(facts.cell_area));
    if (facts.cell_area) return;
    json.set("area_reason",
             result.analog ? "ideal cells have no area" : "digital engines have no area model");
}

void add_settings(Json& json, const MotionPoint& point) {
    Json settings = Json::object();
    for (const Settings::Resolved& setting : point.settings) settings.set(setting.key, setting.value);
    Json swept = Json::array();
    for (const Settings::Resolved& setting : point.swept) {
        Json entry;
        entry.set("key", setting.key).set("value", setting.value).set("unit", setting.unit);
        swept.push(entry.set("text", value_text(setting)));
    }
    json.set("label", point.label()).set("swept", swept).set("settings", settings);
}

void add_circuit(Json& json, const std::optional<AnalogFacts>& facts) {
    Json transistors = Json::array();
    if (facts) {
        for (const TransistorSize& size : facts->transistors) {
            Json entry;
            transistors.push(
                entry.set("name", size.name).set("w_m", size.width.si).set("l_m", size.length.si));
        }
        json.set("leaves_out", facts->leaves_out).set("model_hash", facts->model_hash);
        json.set("thesis_stages", facts->thesis_stages);
    }
    json.set("transistors", transistors);
}

Json conditions_json(const PointResult& result) {
    Json all = Json::array();
    if (!result.analog) return all;
    const std::span<const Condition> conditions = result.point.conditions();
    for (std::size_t k = 0; k < conditions.size(); ++k) {
        Json json;
        json.set("label", condition_label(conditions[k])).set("corner", conditions[k].corner);
        json.set("temperature_k", conditions[k].temperature.si).set("supply_v", conditions[k].supply.si);
        add_figures(json, result, result.verdict(), {}, k);
        all.push(json);
    }
    return all;
}

Json point_json(const PointResult& result, std::size_t index) {
    Json json;
    json.set("point", index);
    add_settings(json, result.point);
    json.set("rung", result.verdict().name);
    add_figures(json, result, result.verdict());
    json.set("stopped_early",
             result.verdict().drawn && std::cmp_less(result.verdict().dies(), result.point.dies));

    Json ladder = Json::array();
    for (const Rung& rung : result.ladder) {
        Json step;
        step.set("rung", rung.name).set("title", rung.title).set("description", rung.description);
        add_figures(step.set("drawn", rung.drawn), result, rung);
        if (&rung == &result.baseline()) json.set("baseline_power_w", step["power_w"]);
        ladder.push(step);
    }
    Json clips = Json::array();
    std::int64_t most_pixels = 0;
    for (std::size_t c = 0; c < result.clips.size(); ++c) {
        clips.push(clip_summary(result, result.verdict(), c));
        most_pixels = std::max(most_pixels, result.clips[c].size.padded().pixels());
    }
    add_area(json, result, most_pixels);
    add_circuit(json, result.analog);
    if (!result.sensitivity.is_null()) json.set("sensitivity", result.sensitivity);
    return json.set("ladder", ladder).set("clips", clips).set("conditions", conditions_json(result));
}
}  // namespace

Json power_json(const std::optional<PowerBudget>& budget) {
    if (!budget) return {};
    Json stages = Json::object();
    for (const StagePower& line : budget->stages) stages.set(line.stage, line.power.si);
    Json json;
    json.set("stages_w", stages).set("simulated", budget->simulated).set("leaves_out", budget->leaves_out);
    if (const std::optional<Normalization>& scaled = budget->normalization) {
        json.set("as_published_w", scaled->as_published.si).set("calibrated_to", scaled->source);
        json.set("published_for", technology_json(scaled->from))
            .set("normalized_to", technology_json(scaled->to));
    }
    json.set("peak_current_a", si_json(budget->peak_current));
    json.set("max_frame_rate_hz", si_json(budget->max_frame_rate));
    return json.set("thesis_method_w", si_json(budget->thesis_method));
}

Json mean_figures_json(std::span<const ActivityFigures> lists) {
    Json json = Json::object();
    for (const EngineFigure& figure : mean_figures(lists)) json.set(figure.name, figure.value);
    return json;
}

Json clip_summary(const PointResult& result, const Rung& shown, std::size_t c) {
    const ClipFacts& clip = result.clips[c];
    Json json;
    json.set("name", clip.name).set("sha256", clip.sha256).set("synthetic", clip.synthetic);
    json.set("width", clip.size.width).set("height", clip.size.height).set("frames", clip.frames);
    json.set("frame_rate_hz", clip.frame_rate.si);
    add_figures(json, result, shown, c);
    add_area(json, result, clip.size.padded().pixels());
    Json curves;
    for (const Rung& rung : result.ladder)
        curves.set(rung.name, curve_json(rung.samples[c], clip.frame_rate));
    return json.set("curves", curves);
}

Json summarize(const StudyResult& study, const StudySource& source) {
    Json used = versions();
    Json points = Json::array();
    for (std::size_t p = 0; p < study.points.size(); ++p) {
        const std::optional<AnalogFacts>& analog = study.points[p].analog;
        if (analog && !analog->simulator.empty()) used.set("simulator", analog->simulator);
        points.push(point_json(study.points[p], p).set("differences", differences_json(study, p)));
    }
    Json identity;
    identity.set("name", source.name).set("overrides", source.overrides);
    identity.set("inputs_hash", study.identity.inputs).set("models_hash", study.identity.models);
    Json json;
    json.set("format", kResultsFormat).set("study", identity).set("versions", used);
    json.set("bd_method", std::string{kBdMethod})
        .set("warnings", study.warnings)
        .set("published", beside_paper(source.published, study, points));
    json.set("points", std::move(points));
    add_comparisons(json);
    return json;
}

}  // namespace anamo
