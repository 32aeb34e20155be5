#include "core/settings.hpp"

#include <cmath>

#include "core/quantity.hpp"
#include "core/text.hpp"
#include "harness.hpp"

namespace anamo::fuzz {
namespace {
/// Asks for each of the first few keys in every way that a module can.
void read_keys(Settings& settings, const std::string& table, int& keys_left) {
    for (const std::string& name : settings.names_in(table)) {
        if (--keys_left < 0) return;
        const std::string key = table.empty() ? name : table + "." += name;
        if (!settings.has(key)) {
            read_keys(settings, key, keys_left);
            continue;
        }
        accepted([&] { settings.flag(key, false); });
        accepted([&] { settings.choice(key, "sad", {"sad", "ssd"}); });
        accepted([&] { settings.integers(key, {}, -5, 1000); });
        accepted([&] { settings.si_numbers(key, "m", {}, 1e-9, 1e-3); });
        accepted([&] { expect(std::isfinite(settings.measure(key).si), "a measure is finite"); });
    }
}

void read_settings(const Settings& settings) {
    Settings last = settings.sweep().back().settings;
    int keys_left = 4;
    read_keys(last, "", keys_left);
    for (const Settings::Resolved& setting : last.resolved()) Json::parse(setting.value.dump());
    accepted([&] { last.refuse_unread(); });
}

void read_quantity(std::string_view text) {
    static constexpr const char* kUnits[] = {"", "m", "m2", "K", "V m", "F/m", "Hz"};
    const char* unit = kUnits[text.size() % std::size(kUnits)];
    const double si = parse_quantity(text, unit).si;
    expect(std::isfinite(si), "a quantity is finite");
    if (std::abs(si) < 1e-200 || std::abs(si) > 1e200) return;
    double again = 0;
    accepted([&] { again = parse_quantity(format_si(si, unit, 12), unit).si; });
    expect(std::abs(again / si - 1) < 1e-10, "a printed quantity reads back");
}
}  // namespace

/// The bytes as a TOML file, and each of their first lines as a --set flag and as a quantity.
bool settings_target(std::string_view bytes) {
    std::vector<std::string_view> lines = lines_of(bytes);
    lines.resize(std::min<std::size_t>(lines.size(), 3));
    Settings flags;
    for (const std::string_view line : lines) {
        accepted([&] { flags.set(line); });
        accepted([&] { read_quantity(line.substr(line.find('#') + 1)); });
    }
    accepted([&] { read_settings(flags); });
    return accepted([&] { read_settings(Settings::from_text(bytes)); });
}

}  // namespace anamo::fuzz
