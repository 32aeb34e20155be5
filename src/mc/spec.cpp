#include "mc/spec.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/spelling.hpp"

namespace anamo {
namespace {
class LimitReader {
public:
    LimitReader(Settings& settings, const Measures& measures, const std::vector<Limit>& defaults)
        : settings_{settings}, measures_{measures}, defaults_{defaults} {}

    /// Those of `table`, over `outer`.
    std::vector<Limit> read(const std::string& table, const std::vector<Limit>& outer) const {
        std::vector<Limit> limits;
        for (const Measure* measure : measures_) {
            const LimitKey& limit = measure->limit;
            if (limit.name.empty()) continue;
            const std::string key = fmt::format("{}.{}", table, limit.name);
            const auto before = std::ranges::find(outer, measure, &Limit::measure);
            // A default is read too, so that the results list it among the settings.
            if (settings_.has(key) || std::ranges::count(defaults_, measure, &Limit::measure) > 0) {
                const double fallback =
                    before == outer.end() ? 0 : Limit::stated(*measure, before->bound).bound;
                const std::string_view unit = measure->has_si_prefix() ? measure->unit : "";
                limits.push_back(Limit::stated(
                    *measure, settings_.si_number(key, unit, fallback, limit.least, limit.most)));
            } else if (before != outer.end()) {
                limits.push_back(*before);
            }
        }
        return limits;
    }

    std::vector<std::vector<Limit>> read_by_clip(const std::vector<std::string>& names,
                                                 const std::vector<Limit>& shared) const {
        std::vector<std::string> parts = settings_.names_in("spec.clips");
        // The longer part names a clip more closely, so it comes last and wins.
        std::ranges::stable_sort(parts, {}, &std::string::size);
        std::vector<std::vector<Limit>> limits(names.size(), shared);
        for (const std::string& part : parts) {
            const std::string table = "spec.clips." + part;
            bool used = false;
            for (std::size_t c = 0; c < names.size(); ++c) {
                if (names[c].find(part) == std::string::npos) continue;
                limits[c] = read(table, limits[c]);
                used = true;
            }
            if (used) continue;
            const std::vector<std::string> keys = settings_.names_in(table);
            settings_.refuse(keys.empty() ? table : table + "." + keys.front(),
                             "is for no clip: \"" + part + "\" must be part of one of " + join(names));
        }
        return limits;
    }

private:
    Settings& settings_;
    const Measures& measures_;
    const std::vector<Limit>& defaults_;
};
}  // namespace

bool Limit::holds(std::optional<double> value) const {
    return value ? measure->worse() * *value <= measure->worse() * bound : !measure->why_missing.empty();
}

double Limit::excess(double value) const {
    return measure->worse() * (value - bound) / std::max(std::abs(bound), measure->limit.least_scale);
}

std::vector<std::string> Spec::missed(const Record& record, std::size_t clip) const {
    std::vector<std::string> keys;
    for (const Limit& limit : on(clip)) {
        if (!limit.holds(record.value(*limit.measure))) keys.emplace_back(limit.measure->limit.name);
    }
    return keys;
}

Spec read_spec(Settings& settings, const Measures& measures, const std::vector<Limit>& defaults,
               const std::vector<std::string>& clip_names) {
    const LimitReader reader{settings, measures, defaults};
    Spec spec{reader.read("spec", defaults)};
    spec.by_clip = reader.read_by_clip(clip_names, spec.shared);
    if (settings.has("spec.yield")) {
        spec.yield = settings.number("spec.yield", 0, 0, 100);
        if (*spec.yield <= 0 || *spec.yield >= 1) {
            settings.refuse("spec.yield", "must lie between 0 and 1, and be neither; write 0.95 or \"95%\"");
        }
    }
    spec.stop_early = settings.flag("spec.stop_early", spec.stop_early);
    return spec;
}

}  // namespace anamo
