#include "report/tables/point_notes.hpp"

#include <fmt/core.h>

#include "core/spelling.hpp"

namespace anamo {
namespace {
/// In percentage points of BD-rate.
constexpr double kLeastGain = 0.1;
constexpr double kLargeGain = 1;

bool dies_beat_nominal(const Json& point) {
    const Json* nominal = nullptr;
    for (const Json& rung : point["ladder"].items()) {
        const Json& rate = rung["bd_rate_percent"];
        if (rung["rung"].text() == "nominal") nominal = &rate;
        if (nominal == nullptr || !rung["drawn"].flag()) continue;
        const double mark = (*nominal)["mean"].number();
        // A few dies have a wide interval, or none, so it also counts if each of them is far ahead.
        if (rate["ci95"][1].number() < mark - kLeastGain || rate["range"][1].number() < mark - kLargeGain)
            return true;
    }
    return false;
}
}  // namespace

bool has_dies(const Json& point) { return point["ladder"].items().back()["drawn"].flag(); }

std::optional<double> bd_rate_limit(const Json& point) {
    const Json& settings = point["settings"];
    const Json& limit = settings["spec.bd_rate_percent"];
    for (const std::string& key : settings.names()) {
        const bool of_one_clip = key.starts_with("spec.clips.") && key.ends_with(".bd_rate_percent");
        if (of_one_clip && settings[key].number() != limit.number()) return std::nullopt;
    }
    return limit.is_number() ? std::optional{limit.number()} : std::nullopt;
}

std::string at_point(const Json& point) {
    if (point["label"].text().empty()) return "";
    return fmt::format(" at point {} ({})", point["point"].integer(), point["label"].text());
}

std::string at_points(const std::vector<std::int64_t>& points) {
    std::vector<std::string> runs;
    for (std::size_t first = 0; first < points.size();) {
        std::size_t last = first;
        while (last + 1 < points.size() && points[last + 1] == points[last] + 1) ++last;
        if (last < first + 2) last = first;
        runs.push_back(last == first ? std::to_string(points[first])
                                     : fmt::format("{} to {}", points[first], points[last]));
        first = last + 1;
    }
    return fmt::format("At point{} {}: ", points.size() > 1 ? "s" : "", join(runs));
}

std::string zero_vector_note(const Json& summary) {
    std::vector<std::int64_t> points;
    for (const Json& point : summary["points"].items()) {
        if (point["settings"]["encoder.modes"].text() == "given" && dies_beat_nominal(point))
            points.push_back(point["point"].integer());
    }
    if (points.empty()) return "";
    return (summary["points"].items().size() > 1 ? at_points(points) : "") +
           "The dies beat the nominal circuit. Mismatch favours the zero vector, which is cheap to code, and "
           "with encoder.modes = \"given\" the encoder cannot choose that vector itself. Smaller transistors "
           "may so seem better than large ones. For sizing, encoder.modes = \"rd\" is the fair comparison.";
}

}  // namespace anamo
