#include "study/results/comparison.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace anamo {
namespace {
using Points = std::vector<const Json*>;

/// What a paper says of its chip, and we do not model.
struct QuotedChip {
    std::string_view engine;
    std::optional<double> gates;
    std::optional<double> utilization_percent;
};

// Wang, Tables 3.11 and 4.11 (Ou et al. for full search, Chen et al. for fss); Cheng and Dung, Table 4.
constexpr std::array kQuotedChips{
    QuotedChip{"full", 597e3, 100}, QuotedChip{"subsample", 222'908, {}}, QuotedChip{"csa", 240'029, {}},
    QuotedChip{"abme", 68.5e3, {}}, QuotedChip{"bbme", 62.6e3, 80.5},     QuotedChip{"ibs", 217e3, 100},
    QuotedChip{"fss", 131.2e3, {}},
};

const std::string& engine_of(const Json& point) { return point["settings"]["engine"].text(); }

/// A text that is equal for points that can be compared.
std::string footing(const Json& point) {
    std::string text = point["ladder"][1]["description"].text();
    for (const Json& clip : point["clips"].items()) {
        for (const char* field : {"sha256", "width", "height", "frame_rate_hz"})
            text += "\n" + clip[field].dump();
    }
    const Json& settings = point["settings"];
    for (const std::string& key : settings.names()) {
        if (key == "search.range" || key == "digital.feature_size" || key == "digital.supply" ||
            key.starts_with("encoder.") || key.starts_with("spec.")) {
            text += "\n" + key + settings[key].dump();
        }
    }
    return text + point["ladder"][1]["activity"].dump();
}

/// A grid repeats an engine for each value of another engine's keys.
bool same_design(const Json& a, const Json& b) {
    return engine_of(a) == engine_of(b) &&
           a["ladder"].items().back().dump() == b["ladder"].items().back().dump();
}

/// The engine, and the swept settings in which the point differs from another of that engine.
std::string name_of(const Json& point, const Points& rivals) {
    std::string name = engine_of(point);
    for (const Json& swept : point["swept"].items()) {
        const std::string& key = swept["key"].text();
        const bool differs = std::any_of(rivals.begin(), rivals.end(), [&](const Json* rival) {
            return engine_of(*rival) == engine_of(point) &&
                   (*rival)["settings"][key].dump() != swept["value"].dump();
        });
        if (!differs) continue;
        const std::size_t table = key.starts_with("digital.") ? key.rfind('.') : key.find('.');
        name += ", " + key.substr(table == std::string::npos ? 0 : table + 1) + " " + swept["text"].text();
    }
    return name;
}

/// Wang's six, section 2.1.2.
Json metrics_of(const Json& point) {
    QuotedChip chip;
    for (const QuotedChip& each : kQuotedChips) {
        if (each.engine == engine_of(point)) chip = each;
    }
    const Json& activity = point["activity"];
    const bool analog = engine_of(point) == "analog";
    const double feature = point["settings"]["digital.feature_size"].number();
    Json json;
    json.set("quality_db", point["bd_psnr_db"]["mean"]);
    json.set("cycles_per_macroblock", analog ? Json() : activity["cycles_per_macroblock"]);
    json.set("gates", analog ? Json(point["area_m2"].number() / (kSquaresPerGate * feature * feature))
                             : Json(chip.gates));
    json.set("utilization_percent", activity["utilization_percent"].is_null()
                                        ? Json(chip.utilization_percent)
                                        : activity["utilization_percent"]);
    json.set("memory_bytes_per_macroblock", analog ? Json(0.0) : activity["memory_bytes_per_macroblock"]);
    return json.set("power_w", point["power_w"]);
}

/// Why a design cannot win, or nothing.
Json handicap_of(const Json& point) {
    if (point["bd_rate_percent"]["undefined_dies"].integer() > 0) return "no BD-rate";
    if (point["yield"]["value"].number() < 1) return "over the limit";
    for (const Json& clip : point["clips"].items()) {
        if (clip["power"]["max_frame_rate_hz"].number() < clip["frame_rate_hz"].number()) return "too slow";
    }
    return point["power_w"].is_null() ? Json("no power model") : Json();
}

double loss(const Json& point) {
    const Json& rate = point["bd_rate_percent"];
    return rate["undefined_dies"].integer() > 0 ? NAN : rate["mean"].number();
}
double power(const Json& point) { return point["power_w"].number(); }
double power_on_chip(const Json& point) {
    const Json& memory = point["power"]["stages_w"]["frame_memory"];
    return power(point) - (memory.is_null() ? 0 : memory.number());
}

bool on_front(const Json& point, const Points& rivals) {
    return std::isfinite(loss(point) + power(point)) &&
           std::none_of(rivals.begin(), rivals.end(), [&](const Json* rival) {
               return loss(*rival) <= loss(point) && power(*rival) <= power(point) &&
                      (loss(*rival) < loss(point) || power(*rival) < power(point));
           });
}

/// The points that may win, the least `measure` first, and of equals the least loss.
Json ranking(Points points, double (*measure)(const Json&)) {
    std::erase_if(points, [](const Json* point) { return !handicap_of(*point).is_null(); });
    std::stable_sort(points.begin(), points.end(), [&](const Json* a, const Json* b) {
        return std::pair{measure(*a), loss(*a)} < std::pair{measure(*b), loss(*b)};
    });
    Json numbers = Json::array();
    for (const Json* point : points) numbers.push((*point)["point"]);
    return numbers;
}

Json comparison_of(const Points& rivals) {
    Json designs = Json::array();
    for (const Json* point : rivals) {
        Json design;
        design.set("point", (*point)["point"]).set("name", name_of(*point, rivals));
        design.set("bd_rate_percent", loss(*point)).set("on_front", on_front(*point, rivals));
        design.set("handicap", handicap_of(*point))
            .set("power_without_frame_memory_w", power_on_chip(*point));
        designs.push(design.set("metrics", metrics_of(*point)));
    }
    Json json;
    json.set("designs", designs).set("ranking", ranking(rivals, power));
    return json.set("ranking_without_frame_memory", ranking(rivals, power_on_chip));
}
}  // namespace

void add_comparisons(Json& summary) {
    Json comparisons = Json::array();
    Json unmatched = Json::array();
    const auto has_several_engines = [](const Points& some) {
        return std::any_of(some.begin(), some.end(),
                           [&](const Json* point) { return engine_of(*point) != engine_of(*some.front()); });
    };
    Points all;
    for (const Json& point : summary["points"].items()) all.push_back(&point);
    if (!has_several_engines(all)) all.clear();

    std::vector<std::string> footings;
    std::vector<Points> groups;
    for (const Json* point : all) {
        const std::string own = footing(*point);
        const std::size_t at = std::find(footings.begin(), footings.end(), own) - footings.begin();
        if (at == groups.size()) {
            footings.push_back(own);
            groups.emplace_back();
        }
        const bool repeated = std::any_of(groups[at].begin(), groups[at].end(), [&](const Json* earlier) {
            return loss(*earlier) == loss(*point) && same_design(*earlier, *point);
        });
        if (!repeated) groups[at].push_back(point);
    }
    for (const Points& group : groups) {
        if (has_several_engines(group)) {
            comparisons.push(comparison_of(group));
        } else {
            for (const Json* point : group) unmatched.push((*point)["point"]);
        }
    }
    summary.set("comparisons", comparisons).set("unmatched_points", unmatched);
}

}  // namespace anamo
