#include "study/plan/point.hpp"

#include <limits>

#include "core/quantity.hpp"
#include "core/spelling.hpp"

namespace anamo {
namespace {
constexpr std::int64_t kMaxDies = 100'000;

std::string text_of(const Json& value, const std::string& unit) {
    if (value.kind() == Json::Kind::text) return value.text();
    if (value.kind() == Json::Kind::number) return format_si(value.number(), unit, 6);
    if (value.kind() != Json::Kind::array) return value.dump();
    std::vector<std::string> items;
    items.reserve(value.items().size());
    for (const Json& item : value.items()) items.push_back(text_of(item, unit));
    return join(items);
}
}  // namespace

std::string value_text(const Settings::Resolved& setting) { return text_of(setting.value, setting.unit); }

std::string clip_name(const ClipSource& source) {
    return !source.name.empty()  ? source.name
           : source.file.empty() ? "synthetic"
                                 : source.file.filename().string();
}

std::string Point::label() const {
    std::vector<std::string> parts;
    parts.reserve(swept.size());
    for (const Settings::Resolved& setting : swept)
        parts.push_back(setting.key + " = " + value_text(setting));
    return join(parts);
}

void Point::read_sampling(Settings& keys, const Task& of_task, const std::vector<Limit>& limits) {
    seed = keys.integer("seed", 1, 0, std::numeric_limits<std::int64_t>::max());
    dies = static_cast<int>(keys.integer("dies", dies, 1, kMaxDies));
    clips = read_clip_sources(keys);
    sensor_fingerprint = keys.fingerprint([&] { sensor = read_sensor(keys); });
    if (sensor && sensor->for_all) {
        for (ClipSource& clip : clips) {
            clip.sensor = sensor;
            clip.sensor_seed = seed;
        }
        sensor.reset();
    }
    std::vector<std::string> names(clips.size());
    std::ranges::transform(clips, names.begin(), clip_name);
    spec = read_spec(keys, of_task.all(), limits, names);
}

void Point::finish_reading(Settings& keys, const std::vector<std::string>& swept_keys) {
    if (has_circuit()) spec.sobol_replicates = read_process(keys).die_spread.sobol_replicates;
    if (spec.sobol_replicates > 0) {
        if (spec.stop_early && keys.has("spec.stop_early"))
            keys.refuse("spec.stop_early",
                        "needs independent dies, so it cannot go with process.sobol_replicates");
        spec.stop_early = false;
    }
    keys.refuse_unread();

    settings = keys.resolved();
    for (const std::string& key : swept_keys) {
        std::ranges::copy_if(settings, std::back_inserter(swept),
                             [&](const Settings::Resolved& setting) { return setting.key == key; });
    }
    for (const Settings::Resolved& setting : settings) {
        if (!keys.has(setting.key)) continue;
        if (std::string why = keys.why_unused(setting.key); !why.empty())
            unused[setting.key] = std::move(why);
    }
}

std::string fingerprint(const Point& point, const std::vector<std::string>& unused) {
    std::string text;
    for (const Settings::Resolved& setting : point.settings) {
        if (std::ranges::none_of(unused,
                                 [&](const std::string& start) { return setting.key.starts_with(start); }))
            text += setting.key + "=" + setting.value.dump() + "\n";
    }
    return text;
}

}  // namespace anamo
