#include <fmt/core.h>

#include <algorithm>

#include "array/model/conditions.hpp"
#include "core/csv.hpp"
#include "core/spelling.hpp"
#include "study/results/summary.hpp"

namespace anamo {
namespace {
std::vector<std::string> swept_keys(const StudyResult& study) {
    std::vector<std::string> keys;
    for (const PointResult& result : study.points) {
        for (const Settings::Resolved& setting : result.point.swept) {
            if (std::find(keys.begin(), keys.end(), setting.key) == keys.end()) keys.push_back(setting.key);
        }
    }
    return keys;
}

std::string swept_fields(const MotionPoint& point, const std::vector<std::string>& keys) {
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

/// Empty where no circuit is simulated.
std::string condition_field(const PointResult& result, std::size_t condition) {
    const std::span<const Condition> all = result.point.conditions();
    return result.analog && condition < all.size() ? csv_field(condition_label(all[condition])) : "";
}
}  // namespace

std::string dies_csv(const StudyResult& study) {
    const std::vector<std::string> keys = swept_keys(study);
    std::string csv = "point,clip,die";
    for (const Metric& metric : kMetrics) csv += fmt::format(",{}", metric.name);
    csv += ",passed,reason,condition,failed_limits";
    for (const std::string& key : keys) csv += "," + csv_field(key);
    csv += '\n';
    for (std::size_t p = 0; p < study.points.size(); ++p) {
        const PointResult& result = study.points[p];
        const std::string settings = swept_fields(result.point, keys);
        for (std::size_t i = 0; i < result.verdict().samples.size(); ++i) {
            const std::size_t c = i % result.clips.size();
            const std::string condition = condition_field(result, i / result.clips.size());
            for (std::size_t die = 0; die < result.verdict().dies(); ++die) {
                const Sample& sample = result.verdict().samples[i][die];
                csv += fmt::format("{},{},{}", p, csv_field(result.clips[c].name), die);
                for (const Metric& metric : kMetrics) {
                    const std::optional<double> value = sample.*metric.value;
                    csv += value ? fmt::format(",{}", *value) : ",";
                }
                const std::vector<std::string> missed = sample.missed(result.point.spec.on(c));
                csv += fmt::format(",{:d},{},{},{}{}\n", missed.empty(), csv_field(sample.reason), condition,
                                   join(missed, " "), settings);
            }
        }
    }
    return csv;
}

}  // namespace anamo
