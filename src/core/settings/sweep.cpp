#include <fmt/core.h>

#include <algorithm>

#include "core/settings/value.hpp"

namespace anamo {
namespace {
using Kind = SettingValue::Kind;
constexpr std::string_view kSweep = "sweep.";
constexpr std::size_t kMaxPoints = 1000;
constexpr std::size_t kMaxMebibytesOfPoints = 256;

/// One dimension of the grid. The linked points are an axis with no key, whose values are tables.
struct Axis {
    std::string key;
    std::vector<SettingValue> values;
    int order = 0;
};

/// Roughly the memory that a copy takes.
std::size_t bytes_of(const SettingValue& value) {
    std::size_t bytes = sizeof value + value.name.size() + value.text.size() + 2 * value.place.file.size();
    for (const SettingValue& item : value.items) bytes += bytes_of(item);
    return bytes;
}

Axis read_axis(const std::string& name, const SettingValue& value, int order) {
    const bool linked = name == "sweep.points";
    if (value.kind != Kind::list) {
        throw InputError(value.place, linked ? "write each linked point under [[sweep.points]]"
                                             : name + " must be a list of values in brackets, as in [4, 7]");
    }
    if (value.items.empty()) throw InputError(value.place, name + " has no values");
    for (const SettingValue& item : value.items) {
        if (linked && item.kind != Kind::table) {
            throw InputError(item.place, "each of sweep.points must be a table of settings");
        }
    }
    return {linked ? "" : name.substr(kSweep.size()), value.items, linked ? -1 : order};
}
}  // namespace

Settings Settings::without_sweep() const {
    Settings result = *this;
    // Like the sweep, the published figures and the optimizer's keys belong to the whole study and to none of
    // its points.
    std::erase_if(result.state_->entries, [](const auto& entry) {
        return entry.first.starts_with(kSweep) || entry.first.starts_with("published.") ||
               entry.first.starts_with("optimize.");
    });
    return result;
}

std::size_t Settings::list_length(const std::string& key) const {
    const SettingValue* value = state_->find(key);
    return value != nullptr && value->kind == Kind::list ? value->items.size() : 0;
}

void Settings::set_to_item(const std::string& key, const Settings& other, const std::string& list,
                           std::size_t index) {
    state_->assign(key, other.state_->entries.at(list).value.items.at(index));
}

std::vector<Settings::SweepPoint> Settings::sweep() const {
    const auto fixed_by_flag = [&](const std::string& key, const SettingValue& swept) {
        const auto entry = state_->entries.find(key);
        return entry != state_->entries.end() && entry->second.value.from_flag && !swept.from_flag;
    };
    std::vector<Axis> axes;
    std::size_t count = 1;
    std::size_t point_bytes = 0;
    for (const auto& [name, entry] : state_->entries) {
        if (name == "sweep") refuse(name, "must be a table: [sweep]");
        if (!name.starts_with(kSweep) || fixed_by_flag(name.substr(kSweep.size()), entry.value)) continue;
        if (name.starts_with("sweep.points."))
            refuse(name, "must be under [[sweep.points]], in double brackets");
        axes.push_back(read_axis(name, entry.value, entry.order));
        point_bytes += bytes_of(entry.value) / axes.back().values.size();
        count *= axes.back().values.size();
        if (count > kMaxPoints)
            refuse(name, fmt::format("takes the sweep past the limit of {} points", kMaxPoints));
    }
    std::sort(axes.begin(), axes.end(), [](const Axis& a, const Axis& b) { return a.order < b.order; });

    const Settings shared = without_sweep();
    for (const auto& [name, entry] : shared.state_->entries)
        point_bytes += name.size() + bytes_of(entry.value);
    if (count * point_bytes > kMaxMebibytesOfPoints << 20) {
        refuse("sweep", fmt::format("has too many values in each of its {} points: together they pass the "
                                    "limit of {} MiB",
                                    count, kMaxMebibytesOfPoints));
    }

    std::vector<SweepPoint> points(count, {shared, {}});
    for (std::size_t index = 0; index < count; ++index) {
        SweepPoint& point = points[index];
        std::size_t stride = count;
        std::set<std::string> swept;
        for (const Axis& axis : axes) {
            stride /= axis.values.size();
            State changes;
            for (const std::string& key :
                 changes.assign(axis.key, axis.values[index / stride % axis.values.size()])) {
                const SettingValue& value = changes.entries[key].value;
                if (fixed_by_flag(key, value)) continue;
                if (!swept.insert(key).second) {
                    throw InputError(value.place, key + " is swept twice");
                }
                point.settings.state_->assign(key, value);
                point.keys.push_back(key);
            }
        }
    }
    return points;
}

}  // namespace anamo
