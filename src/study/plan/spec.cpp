#include "study/plan/spec.hpp"

#include <algorithm>

#include "core/spelling.hpp"

namespace anamo {
namespace {
template <class Q>
void read_limit(Settings& settings, const std::string& key, std::optional<Q>& limit, double least,
                double most) {
    if (settings.has(key)) limit = settings.quantity(key, Q{least}, Q{least}, Q{most});
}

SpecLimits read_limits(Settings& settings, const std::string& table, SpecLimits limits) {
    limits.bd_rate_percent = settings.number(table + ".bd_rate_percent", limits.bd_rate_percent, -100, 1e6);
    if (const std::string key = table + ".psnr_loss_db"; settings.has(key))
        limits.psnr_loss_db = settings.number(key, 0, -100, 100);
    read_limit(settings, table + ".power", limits.power, 1e-15, 1e4);
    // A bare number that was meant in mm2 is past this range.
    read_limit(settings, table + ".area", limits.area, 1e-15, 0.09);
    read_limit(settings, table + ".frame_rate", limits.frame_rate, 1e-3, 1e9);
    return limits;
}

std::vector<SpecLimits> read_clip_limits(Settings& settings, const std::vector<ClipSource>& clips,
                                         const SpecLimits& shared) {
    std::vector<std::string> names;
    names.reserve(clips.size());
    for (const ClipSource& clip : clips) {
        const std::string file = clip.file.empty() ? "synthetic" : clip.file.filename().string();
        names.push_back(clip.name.empty() ? file : clip.name);
    }
    std::vector<std::string> parts = settings.names_in("spec.clips");
    // The longer part names a clip more closely, so it comes last and wins.
    std::stable_sort(parts.begin(), parts.end(),
                     [](const std::string& a, const std::string& b) { return a.size() < b.size(); });
    std::vector<SpecLimits> limits(clips.size(), shared);
    for (const std::string& part : parts) {
        const std::string table = "spec.clips." + part;
        bool used = false;
        for (std::size_t c = 0; c < clips.size(); ++c) {
            if (names[c].find(part) == std::string::npos) continue;
            limits[c] = read_limits(settings, table, limits[c]);
            used = true;
        }
        if (used) continue;
        const std::vector<std::string> keys = settings.names_in(table);
        settings.refuse(keys.empty() ? table : table + "." + keys.front(),
                        "is for no clip: \"" + part + "\" must be part of one of " + join(names));
    }
    return limits;
}
}  // namespace

Spec read_spec(Settings& settings, const std::vector<ClipSource>& clips) {
    Spec spec{read_limits(settings, "spec", {})};
    spec.by_clip = read_clip_limits(settings, clips, spec);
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
