#include "study/optimize/problem.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/hash.hpp"
#include "core/quantity.hpp"
#include "core/spelling.hpp"

namespace anamo {
namespace {
constexpr std::size_t kMostKeys = 8;
constexpr std::string_view kFree = "optimize.free.";
constexpr const char* kExample = R"(as in "cells.mirror.size" = ["2um", "12um"] under [optimize.free])";

void collect_keys(const Settings& settings, const std::string& table, std::vector<std::string>& keys) {
    for (const std::string& name : settings.names_in(table)) {
        const std::string key = fmt::format("{}.{}", table, name);
        if (settings.has(key)) keys.push_back(key);
        collect_keys(settings, key, keys);
    }
}

/// A bound is read by the module that owns the key, so it is checked just as the key itself would be.
FreeKey read_free_key(Settings& settings, const Settings& study, const std::string& entry) {
    FreeKey free{entry.substr(kFree.size()), ""};
    const std::vector<std::string> designs{
        "cells.", "array.", "cnn.", "segmentation.", "process.", "conditions.supplies", "search.range"};
    if (std::none_of(designs.begin(), designs.end(),
                     [&](auto& start) { return free.key.starts_with(start); }))
        settings.refuse(entry, "is no part of the design; a free key starts with one of " + join(designs));
    const std::vector<std::string> bounds = settings.texts(entry, {});
    if (bounds.size() != 2) settings.refuse(entry, fmt::format("must give two bounds, {}", kExample));
    std::vector<double> values;
    for (const std::string& bound : bounds) {
        Settings trial = study;
        trial.set_texts(free.key, {bound}, settings.place(entry).text());
        const std::unique_ptr<Point> point = read_point(trial);
        if (point->unused.contains(free.key)) free.why_unused = point->unused.at(free.key);
        for (const Settings::Resolved& setting : point->settings) {
            const Json& value = setting.value.items().size() == 1 ? setting.value.items()[0] : setting.value;
            if (setting.key != free.key || !value.is_number()) continue;
            values.push_back(value.number());
            if (free.unit.empty()) free.unit = setting.unit;
            free.whole = value.kind() == Json::Kind::integer;
        }
    }
    if (values.size() != 2) settings.refuse(entry, "is not a number, so it cannot be free; sweep it instead");
    free.low = std::min(values[0], values[1]);
    free.high = std::max(values[0], values[1]);
    if (free.low == free.high) settings.refuse(entry, "has equal bounds; set the key itself instead");
    return free;
}

void refuse_unknown_keys(const Settings& settings) {
    const std::vector<std::string> known{"objective", "dies", "evaluations", "free"};
    for (const std::string& name : settings.names_in("optimize")) {
        if (std::find(known.begin(), known.end(), name) == known.end())
            settings.refuse("optimize." + name, "is unknown; the keys are " + join(known));
    }
    if (!settings.names_in("sweep").empty())
        settings.refuse("sweep", "has no place in a search for one design; leave it out");
}
}  // namespace

double FreeKey::value_at(double place) const {
    if (place <= 0 || place >= 1) return place <= 0 ? low : high;
    const double exact = low > 0 ? low * std::pow(high / low, place) : low + place * (high - low);
    if (whole) return std::round(exact);
    const double scale = low > 0 ? std::min(exact, 3 * (high - low)) : high - low;
    const double grain = std::pow(10, std::floor(std::log10(scale)) - 2);
    // Through its text, so that the study file gives the very same number.
    return parse_quantity(text(std::clamp(grain * std::round(exact / grain), low, high)), unit).si;
}

double FreeKey::place_of(double value) const {
    return low > 0 ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
}

std::string FreeKey::text(double value) const {
    return unit.empty() ? fmt::format("{:.10g}", value) : format_si(value, unit, 10);
}

SizingProblem::SizingProblem(const Settings& settings) : study{settings.without_sweep()} {
    Settings own = settings;
    refuse_unknown_keys(own);
    std::vector<std::string> entries;
    collect_keys(own, "optimize.free", entries);
    if (entries.empty() || entries.size() > kMostKeys)
        own.refuse("optimize.free",
                   fmt::format("must give 1 to {} keys their bounds, {}", kMostKeys, kExample));
    std::vector<double> midway;
    for (const std::string& entry : entries) {
        const FreeKey& key = free.emplace_back(read_free_key(own, study, entry));
        midway.push_back(key.value_at(0.5));
        // The baseline would follow it, and a design that searches less would so seem to lose nothing.
        if (key.key == "search.range" && study.names_in("templates").empty() && !study.has("baseline.range"))
            study.set_texts("baseline.range", {key.text(key.high)}, "[optimize.free]");
    }
    least_area = own.choice("optimize.objective", "power", {"power", "area"}) == "area";
    dies = static_cast<int>(own.integer("optimize.dies", dies, 4, 10'000));
    evaluations = static_cast<int>(
        own.integer("optimize.evaluations", 12 * std::ssize(free), 2 * std::ssize(free) + 2, 1000));

    middle = read_point(settings_at(midway));
    if (!middle->has_circuit())
        own.refuse("engine", "must be \"analog\", or have a [segmentation]: a digital engine has no sizes");
    if (!middle->spec.yield)
        own.refuse("spec.yield", "must give the yield to size for, as in yield = \"90%\"");
    yield = middle->spec.yield.value_or(0);
    lead_limit = *std::ranges::find_if(middle->spec.shared,
                                       [](const Limit& each) { return !each.measure->plot.empty(); });
    std::string all = fingerprint(*middle, {});
    for (const Settings::Resolved& setting : own.resolved()) all += setting.key + setting.value.dump();
    hash = sha256(all);
}

Settings SizingProblem::settings_at(const std::vector<double>& values) const {
    Settings settings = study;
    for (std::size_t i = 0; i < free.size(); ++i)
        settings.set_texts(free[i].key, {free[i].text(values[i])}, "[optimize.free]");
    return settings;
}

std::string SizingProblem::label(const std::vector<double>& values) const {
    std::vector<std::string> parts;
    parts.reserve(free.size());
    for (std::size_t i = 0; i < free.size(); ++i)
        parts.push_back(free[i].key + " = " + free[i].text(values[i]));
    return join(parts);
}

}  // namespace anamo
