#include "spice/process/conditions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/spelling.hpp"

namespace anamo {
namespace {
constexpr std::size_t kMaxConditions = 100;
constexpr double kFreezingKelvin = 273.15;

template <class T>
std::vector<T> distinct(const Settings& settings, const std::string& key, std::vector<T> values) {
    if (values.empty()) settings.refuse(key, "is empty; give a value, or leave the key out");
    if (std::set<T>{values.begin(), values.end()}.size() < values.size())
        settings.refuse(key, "has the same value twice");
    return values;
}

std::vector<std::string> read_corners(Settings& settings, const Process& process) {
    const std::string key = "conditions.corners";
    std::vector<std::string> corners =
        distinct(settings, key, settings.texts(key, {process.corners.front()}));
    for (const std::string& corner : corners) {
        if (std::find(process.corners.begin(), process.corners.end(), corner) != process.corners.end())
            continue;
        settings.refuse(key, fmt::format("is wrong: process {} has no corner \"{}\"; choose among {}",
                                         process.name, corner, join(process.corners)));
    }
    return corners;
}
}  // namespace

std::vector<Condition> read_conditions(Settings& settings, const Process& process) {
    const auto read = [&](const std::string& key, std::string_view unit, double nominal, double least,
                          double most) {
        return distinct(settings, key, settings.si_numbers(key, unit, {nominal}, least, most));
    };
    const Condition nominal = process.nominal();
    const std::vector<std::string> corners = read_corners(settings, process);
    // No usual Celsius figure lies in this range, so none can be taken for kelvins.
    const std::vector<double> temperatures =
        read("conditions.temperatures", "K", nominal.temperature.si, 203, 473.5);
    const std::vector<double> supplies =
        read("conditions.supplies", "V", nominal.supply.si, 0.3 * nominal.supply.si, 2 * nominal.supply.si);
    if (corners.size() * temperatures.size() * supplies.size() > kMaxConditions) {
        settings.refuse("conditions.corners",
                        fmt::format("x temperatures x supplies is past the limit of {}", kMaxConditions));
    }
    std::vector<Condition> conditions;
    for (const std::string& corner : corners) {
        for (const double temperature : temperatures) {
            for (const double supply : supplies)
                conditions.push_back({corner, Temperature{temperature}, Voltage{supply}});
        }
    }
    return conditions;
}

std::string condition_label(const Condition& condition) {
    // Adding 0 turns a rounded -0 into 0.
    const double celsius = std::round(1000 * (condition.temperature.si - kFreezingKelvin)) / 1000 + 0.0;
    return fmt::format("{} {:g}C {:g}V", condition.corner, celsius, condition.supply.si);
}

}  // namespace anamo
