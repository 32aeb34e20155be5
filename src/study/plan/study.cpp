#include "study/plan/study.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "core/quantity.hpp"
#include "core/spelling.hpp"

namespace anamo {
namespace {
constexpr std::int64_t kMaxDies = 100'000;
constexpr std::int64_t kMaxRows = 1'000'000;

bool starts_with_any(const std::string& key, const std::vector<std::string>& prefixes) {
    return std::any_of(prefixes.begin(), prefixes.end(),
                       [&](const std::string& prefix) { return key.starts_with(prefix); });
}

DigitalEngine read_digital(Settings& settings, const std::string& name, const SearchSettings& search,
                           const std::string& table) {
    return {name, read_digital_design(settings, name, search, table)};
}

void read_engine(Settings& settings, MotionPoint& point) {
    const std::string engine = settings.choice("engine", "analog", engine_names());
    point.search = read_search_settings(settings, "search", {.codec = point.encoder.tools()});
    if (engine == "analog") {
        point.analog.emplace(settings, point.search);
        return;
    }
    point.digital = read_digital(settings, engine, point.search, "search");
    // The analog keys stay valid, so that one file can serve both kinds of engine.
    const AnalogDesign unused{settings, SearchSettings{}};
}

void refuse_unguidable(const Settings& settings, const MotionPoint& point) {
    if (!point.segmentation) return;
    if (point.encoder.b_frames > 0) {
        settings.refuse("encoder.b_frames",
                        "must be 0 with [segmentation]: a still block repeats the frame before it");
    }
    if (point.segmentation->settings.partitions == PartitionMethod::none) return;
    const std::string key = "segmentation.partitions";
    if (!point.search.codec.is_h264())
        settings.refuse(key, "needs encoder.codec = \"h264\": MPEG-4 has only 16x16 and 8x8 blocks");
    if (!point.digital)
        settings.refuse(key, "needs engine \"full\" or \"hop\": the analog array has one block size");
    if (const std::string why = point.digital->design->why_not_given_partitions(); !why.empty())
        settings.refuse(key, "is set, but " + why);
}

void read_digital_rungs(Settings& settings, MotionPoint& point) {
    SearchSettings plain;
    plain.codec = point.search.codec;
    plain.range = point.search.range;
    plain.block = point.search.block;
    plain.reference = point.search.reference;
    plain.criterion = Criterion::sad;
    point.plain_sad = read_digital(settings, "full", plain, "search");

    SearchSettings with_cost = plain;
    with_cost.vector_cost = true;
    const std::string engine = settings.choice("baseline.engine", "full", digital_engine_names());
    const SearchSettings search = read_search_settings(settings, "baseline", with_cost);
    point.baseline = read_digital(settings, engine, search, "baseline");
    point.full_encoder = {"full encoder", read_full_encoder_design(settings, search.range, search.codec)};
}

void read_sampling(Settings& settings, MotionPoint& point) {
    SensitivitySettings& ranking = point.sensitivity;
    ranking.dies = static_cast<int>(settings.integer("sensitivity.dies", ranking.dies, 0, 1000));
    if (ranking.dies == 1) settings.refuse("sensitivity.dies", "must be 0, or 2 or more to give intervals");
    ranking.transistors =
        static_cast<int>(settings.integer("sensitivity.transistors", ranking.transistors, 0, 1000));

    if (point.has_circuit()) point.spec.sobol_replicates = read_process(settings).die_spread.sobol_replicates;
    if (point.spec.sobol_replicates == 0) return;
    if (point.spec.stop_early && settings.has("spec.stop_early"))
        settings.refuse("spec.stop_early",
                        "needs independent dies, so it cannot go with process.sobol_replicates");
    point.spec.stop_early = false;
}

MotionPoint read_point(Settings& settings, const std::vector<std::string>& swept_keys) {
    MotionPoint point;
    point.seed = settings.integer("seed", 1, 0, std::numeric_limits<std::int64_t>::max());
    point.dies = static_cast<int>(settings.integer("dies", point.dies, 1, kMaxDies));
    point.clips = read_clip_sources(settings);
    point.encoder = read_encoder_settings(settings);
    point.spec = read_spec(settings, point.clips);
    read_engine(settings, point);
    point.segmentation = read_segmentation(settings);
    refuse_unguidable(settings, point);
    read_digital_rungs(settings, point);
    read_sampling(settings, point);
    settings.refuse_unread();

    point.settings = settings.resolved();
    for (const std::string& key : swept_keys) {
        std::copy_if(point.settings.begin(), point.settings.end(), std::back_inserter(point.swept),
                     [&](const Settings::Resolved& setting) { return setting.key == key; });
    }
    return point;
}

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

std::vector<std::string> engine_names() {
    std::vector<std::string> names = digital_engine_names();
    names.insert(names.begin(), "analog");
    return names;
}

std::string value_text(const Settings::Resolved& setting) { return text_of(setting.value, setting.unit); }

std::string MotionPoint::label() const {
    std::vector<std::string> parts;
    parts.reserve(swept.size());
    for (const Settings::Resolved& setting : swept)
        parts.push_back(setting.key + " = " + value_text(setting));
    return join(parts);
}

std::span<const Condition> MotionPoint::conditions() const {
    if (analog) return analog->conditions();
    if (segmentation) return segmentation->cnn.conditions();
    return {};
}

std::string fingerprint(const MotionPoint& point, const std::vector<std::string>& unused) {
    std::string text;
    for (const Settings::Resolved& setting : point.settings) {
        if (!starts_with_any(setting.key, unused)) text += setting.key + "=" + setting.value.dump() + "\n";
    }
    return text;
}

std::vector<MotionPoint> read_motion_study(const Settings& settings) {
    std::vector<MotionPoint> points;
    std::int64_t rows = 0;
    for (Settings::SweepPoint& each : settings.sweep()) {
        const MotionPoint& point = points.emplace_back(read_point(each.settings, each.keys));
        rows += static_cast<std::int64_t>(point.clips.size() * point.condition_count()) *
                (point.has_circuit() ? point.dies : 1);
        if (rows > kMaxRows) {
            each.settings.refuse(
                "dies", fmt::format("x points x clips x conditions is past the limit of {}", kMaxRows));
        }
    }
    return points;
}

MotionPoint read_single_point(const Settings& settings, const std::vector<std::string>& unused) {
    std::vector<MotionPoint> points = read_motion_study(settings);
    for (const MotionPoint& point : points) {
        if (fingerprint(point, unused) == fingerprint(points.front(), unused)) continue;
        std::vector<std::string> flags;
        for (const Settings::Resolved& setting : point.swept.empty() ? points.front().swept : point.swept) {
            if (starts_with_any(setting.key, unused)) continue;
            flags.push_back(fmt::format("--set '{}={}'", setting.key, value_text(setting)));
        }
        throw InputError(settings.place("sweep"),
                         "this command takes one point of the sweep; choose it, as in " + join(flags, " "));
    }
    return std::move(points.front());
}

}  // namespace anamo
