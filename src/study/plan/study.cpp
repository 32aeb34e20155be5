#include "study/plan/study.hpp"

#include <fmt/core.h>

#include "core/spelling.hpp"
#include "study/plan/template_point.hpp"

namespace anamo {
namespace {
constexpr std::int64_t kMaxRows = 1'000'000;

/// Or else such a key would be called unknown.
void refuse_keys_of(const Settings& settings, const Task& other, const Task& own) {
    std::vector<std::string> keys{"templates"};
    if (&other == &motion_task())
        keys = {"engine", "encoder", "baseline", "digital", "segmentation", "shape", "cnn", "sensitivity"};
    for (const Measure* measure : other.all()) {
        if (!measure->limit.name.empty() && std::ranges::count(own.all(), measure) == 0)
            keys.push_back(fmt::format("spec.{}", measure->limit.name));
    }
    // Asking for a key would make it a suggestion for misspelt ones.
    const Settings asked = settings;  // NOLINT(performance-unnecessary-copy-initialization)
    for (const std::string& key : keys) {
        const std::vector<std::string> inside = asked.names_in(key);
        if (inside.empty() && !asked.has(key)) continue;
        asked.refuse(
            inside.empty() ? key : key + "." + inside.front(),
            fmt::format(R"(is for task = "{}", but this study's task is "{}")", other.name, own.name));
    }
}

std::unique_ptr<Point> read_point_of_sweep(Settings& settings, const std::vector<std::string>& swept_keys) {
    if (std::ranges::count(swept_keys, "task") > 0)
        settings.refuse("task", "cannot be swept; run a study of each");
    const std::vector<std::string> tasks{std::string{motion_task().name}, std::string{templates_task().name}};
    // Only where it is set, so that a study from before the key keeps its hash.
    if (settings.has("task") && settings.choice("task", "", tasks) == templates_task().name) {
        refuse_keys_of(settings, motion_task(), templates_task());
        return std::make_unique<TemplatePoint>(settings, swept_keys);
    }
    refuse_keys_of(settings, templates_task(), motion_task());
    return std::make_unique<MotionPoint>(settings, swept_keys);
}

const MotionPoint& as_motion_point(const Settings& settings, const Point& point) {
    const auto* const motion = dynamic_cast<const MotionPoint*>(&point);
    if (motion == nullptr) settings.refuse("task", "must be \"motion\" for this command");
    return *motion;
}
}  // namespace

Points read_study(const Settings& settings) {
    Points points;
    std::int64_t rows = 0;
    for (Settings::SweepPoint& each : settings.sweep()) {
        const Point& point = *points.emplace_back(read_point_of_sweep(each.settings, each.keys));
        rows += static_cast<std::int64_t>(point.clips.size() * point.condition_count()) *
                (point.has_circuit() ? point.dies : 1);
        if (rows > kMaxRows) {
            each.settings.refuse(
                "dies", fmt::format("x points x clips x conditions is past the limit of {}", kMaxRows));
        }
    }
    return points;
}

std::unique_ptr<Point> read_point(const Settings& settings) {
    Settings own = settings.without_sweep();
    return read_point_of_sweep(own, {});
}

std::vector<MotionPoint> read_motion_study(const Settings& settings) {
    std::vector<MotionPoint> points;
    for (const std::shared_ptr<const Point>& point : read_study(settings))
        points.push_back(as_motion_point(settings, *point));
    return points;
}

std::vector<MotionPoint> read_cell_designs(const Settings& settings) {
    if (!settings.has("task") || Settings{settings}.text("task", "") != templates_task().name)
        return read_motion_study(settings);
    std::vector<MotionPoint> points;
    for (Settings::SweepPoint& each : settings.sweep()) {
        // Once they are read, the keys that only templates have are not refused.
        each.settings.text("task", "");
        each.settings.texts("templates.run", {});
        for (const Measure* measure : templates_task().all()) {
            if (std::ranges::count(motion_task().all(), measure) == 0)
                each.settings.number(fmt::format("spec.{}", measure->limit.name), 0, measure->limit.least,
                                     measure->limit.most);
        }
        points.emplace_back(each.settings, each.keys);
    }
    return points;
}

void require_one_design(const Settings& settings, const Points& points,
                        const std::vector<std::string>& unused) {
    for (const std::shared_ptr<const Point>& point : points) {
        if (fingerprint(*point, unused) == fingerprint(*points.front(), unused)) continue;
        std::vector<std::string> flags;
        for (const Settings::Resolved& setting :
             point->swept.empty() ? points.front()->swept : point->swept) {
            if (std::ranges::none_of(
                    unused, [&](const std::string& start) { return setting.key.starts_with(start); }))
                flags.push_back(fmt::format("--set '{}={}'", setting.key, value_text(setting)));
        }
        throw InputError(settings.place("sweep"),
                         "this command takes one point of the sweep; choose it, as in " + join(flags, " "));
    }
}

MotionPoint read_single_point(const Settings& settings, const std::vector<std::string>& unused) {
    const Points points = read_study(settings);
    const MotionPoint& first = as_motion_point(settings, *points.front());
    require_one_design(settings, points, unused);
    return first;
}

}  // namespace anamo
