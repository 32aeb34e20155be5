#pragma once
// What the files behind core/settings.hpp share.
#include <map>
#include <set>

#include "core/settings.hpp"

namespace anamo {

/// A value as the user wrote it.
struct SettingValue {
    enum class Kind { single, list, table };
    Kind kind = Kind::single;
    std::string text;  ///< Of a single value, even a number or a flag.
    std::vector<SettingValue> items;
    std::string name;  ///< Within a table.
    Place place;
    std::filesystem::path folder;  ///< What a path in it is relative to.
    bool from_flag = false;
};

/// A whole document as a table, with members in the order of the file.
SettingValue parse_toml(std::string_view toml, const std::filesystem::path& file);

/// A flag's value: TOML, bare text, or a bracketed list of either.
SettingValue parse_flag_value(std::string_view text, const Place& place);

struct Settings::State {
    struct Entry {
        SettingValue value;
        int order = 0;
    };
    std::map<std::string, Entry> entries;
    std::map<std::string, Resolved> read;
    std::set<std::string> asked;    ///< Keys that a module knows, whether or not it went on to read them.
    std::vector<std::string> used;  ///< The keys that were put to use, in that order.
    std::map<std::string, std::string> unused;  ///< Why a key was only checked.
    std::string why_unused;                     ///< Of the keys that are being read now.
    std::string file;
    int next_order = 0;

    /// Sets `key`, or for a table each key under it. Returns the keys.
    std::vector<std::string> assign(const std::string& key, const SettingValue& value);
    const SettingValue* find(const std::string& key);

    template <class T>
    T record(const std::string& key, T value, std::string_view unit = "") {
        read[key] = {key, Json(value), std::string{unit}};
        if (why_unused.empty()) {
            used.push_back(key);
        } else {
            unused.emplace(key, why_unused);
        }
        return value;
    }
};

}  // namespace anamo
