#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/csv.hpp"
#include "core/spelling.hpp"
#include "spice/process/conditions.hpp"
#include "study/results/summarize.hpp"

namespace anamo {
namespace {
constexpr std::size_t kCsvPieceBytes = 1 << 16;

std::vector<std::string> swept_keys(const StudyResult& study) {
    std::vector<std::string> keys;
    for (const PointResult& result : study.points) {
        for (const Settings::Resolved& setting : result.point->swept) {
            if (std::find(keys.begin(), keys.end(), setting.key) == keys.end()) keys.push_back(setting.key);
        }
    }
    return keys;
}

std::string swept_fields(const Point& point, const std::vector<std::string>& keys) {
    std::string fields;
    for (const std::string& key : keys) {
        fields += ',';
        for (const Settings::Resolved& setting : point.settings) {
            if (setting.key != key) continue;
            fields += setting.value.is_number() ? setting.value.dump() : csv_field(value_text(setting));
        }
    }
    return fields;
}

/// From the clip to the failed limits.
std::string die_fields(const PointResult& result, Site site, std::size_t die) {
    const Point& point = *result.point;
    const Record record = result.verdict().samples.readings(site, die);
    std::string row = fmt::format("{},{}", csv_field(result.clips[site.clip].name), die);
    for (const Measure* measure : point.task().listed) {
        const std::optional<double> value = record.value(*measure);
        row += value ? fmt::format(",{}", *value) : ",";
    }
    const bool simulated = result.analog && point.has_circuit();
    const std::vector<std::string> missed = point.spec.missed(record, site.clip);
    return row + fmt::format(",{:d},{},{},{}", missed.empty(), csv_field(record.reason),
                             simulated ? csv_field(condition_label(point.conditions()[site.condition])) : "",
                             join(missed, " "));
}
}  // namespace

void write_dies_csv(const StudyResult& study, const std::function<void(std::string_view)>& write) {
    const std::vector<std::string> keys = swept_keys(study);
    std::string csv = "point,clip,die";
    for (const Measure* measure : study.points.front().point->task().listed)
        csv += fmt::format(",{}", measure->name);
    csv += ",passed,reason,condition,failed_limits";
    for (const std::string& key : keys) csv += "," + csv_field(key);
    csv += '\n';

    for (std::size_t p = 0; p < study.points.size(); ++p) {
        const PointResult& result = study.points[p];
        if (!result.error.empty()) continue;
        const std::string settings = swept_fields(*result.point, keys);
        for (const Site site : result.verdict().samples.sites()) {
            for (std::size_t die = 0; die < result.verdict().samples.dies(); ++die) {
                csv += fmt::format("{},{}{}\n", p, die_fields(result, site, die), settings);
                if (csv.size() >= kCsvPieceBytes) write(std::exchange(csv, {}));
            }
        }
    }
    write(csv);
}

}  // namespace anamo
