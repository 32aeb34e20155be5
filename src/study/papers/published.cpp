#include "study/papers/published.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/spelling.hpp"
#include "study/results/summary.hpp"

namespace anamo {
namespace {
using Names = std::vector<std::string>;
constexpr double kHuge = std::numeric_limits<double>::max();

bool among(const Names& names, const std::string& name) {
    return std::find(names.begin(), names.end(), name) != names.end();
}

/// All keys under a table, however deep, without the table's name.
Names keys_under(const Settings& settings, const std::string& table) {
    Names keys;
    for (const std::string& name : settings.names_in(table)) {
        const std::string prefix = name + ".";
        const Names inside = keys_under(settings, join({table, name}, "."));
        if (inside.empty()) keys.push_back(name);
        for (const std::string& key : inside) keys.push_back(prefix + key);
    }
    return keys;
}

/// Whether what stands under `key` is a point's value, read as that setting is: "2.88um" equals "2880nm".
bool states(Settings& settings, const std::string& key, const Settings::Resolved& setting) {
    const std::vector<Json> values =
        setting.value.kind() == Json::Kind::array ? setting.value.items() : std::vector{setting.value};
    if (!values.empty() && values.front().is_number()) {
        const std::vector<double> wanted = settings.si_numbers(key, setting.unit, {}, -kHuge, kHuge);
        return std::equal(
            wanted.begin(), wanted.end(), values.begin(), values.end(),
            [](double a, const Json& b) { return std::abs(a - b.number()) <= 1e-9 * std::abs(a); });
    }
    const Names wanted = settings.texts(key, {});
    return std::equal(wanted.begin(), wanted.end(), values.begin(), values.end(),
                      [](const std::string& a, const Json& b) {
                          return a == (b.kind() == Json::Kind::text ? b.text() : b.dump());
                      });
}

/// The points that have every setting of a table.
std::vector<std::size_t> points_with(Settings& settings, const std::string& table, const Points& points) {
    if (settings.has(table)) settings.refuse(table, "must be a table of settings, as in {engine = \"tss\"}");
    std::vector<std::size_t> chosen(points.size());
    std::iota(chosen.begin(), chosen.end(), 0);
    for (const std::string& name : keys_under(settings, table)) {
        const std::string key = join({table, name}, ".");
        bool known = false;
        for (std::size_t p = 0; p < points.size(); ++p) {
            const std::vector<Settings::Resolved>& all = points[p]->settings;
            const auto own =
                std::find_if(all.begin(), all.end(), [&](auto& each) { return each.key == name; });
            known = known || own != all.end();
            if (own == all.end() || !states(settings, key, *own)) std::erase(chosen, p);
        }
        if (known) continue;
        Names keys;
        for (const Settings::Resolved& setting : points.front()->settings) keys.push_back(setting.key);
        settings.refuse(key, "is a setting of no point" + did_you_mean(name, keys));
    }
    return chosen;
}

std::string read_rung(Settings& settings, const std::string& key) {
    if (!settings.has(key)) return "";
    return settings.choice(key, "", {kRungNames.begin(), kRungNames.end()});
}

std::string read_figure(Settings& settings, const std::string& key, const Task& task) {
    Names known{"yield",        "chip_yield",        "power",   "activity",     "segmentation",
                "curves",       "payload_bit_per_s", "area_m2", "gate_area_m2", "cell_area_m2",
                "thesis_stages"};
    for (const Measure* measure : task.listed) {
        if (measure != &kArea) known.emplace_back(measure->name);
    }
    std::string path = settings.text(key, "");
    if (!among(known, path.substr(0, path.find('.'))))
        settings.refuse(key, "is \"" + path + "\", but must start with one of " + join(known));
    return path;
}

void check_keys(const Settings& settings, const std::string& entry) {
    const Names known{"source", "what", "value", "unit",    "note",    "figure",       "scale",
                      "clip",   "at",   "rung",  "compare", "against", "against_rung", "qp"};
    const std::string prefix = entry + ".";
    const Names given = settings.names_in(entry);
    for (const std::string& name : given) {
        if (!among(known, name)) settings.refuse(prefix + name, "is unknown; the keys are " + join(known));
    }
    for (const char* name : {"source", "what", "value", "figure"}) {
        if (!settings.has(prefix + name)) settings.refuse(entry, std::string{"lacks the key "} + name);
    }
    if (among(given, "compare") != (among(given, "against") || among(given, "against_rung")))
        settings.refuse(entry, "must have both compare and against (or against_rung), or neither");
}

PublishedFigure read_entry(Settings& settings, const std::string& entry, const Points& points) {
    check_keys(settings, entry);
    PublishedFigure published;
    published.source = settings.text(entry + ".source", "");
    published.what = settings.text(entry + ".what", "");
    // A reader of numbers would take "98%" for 0.98, and "4m" for 0.004.
    if (settings.text(entry + ".value", "").find_first_not_of("0123456789+-.eE") != std::string::npos)
        settings.refuse(entry + ".value", "must be a plain number, with its unit under the key unit");
    published.value = settings.number(entry + ".value", 0, -kHuge, kHuge);
    published.unit = settings.text(entry + ".unit", "");
    published.note = settings.text(entry + ".note", "");
    published.figure = read_figure(settings, entry + ".figure", points.front()->task());
    published.scale = settings.number(entry + ".scale", 1, -kHuge, kHuge);
    published.clips = settings.texts(entry + ".clip", {});
    published.at = {points_with(settings, entry + ".at", points), read_rung(settings, entry + ".rung")};
    const bool is_rate = published.figure == "payload_bit_per_s";
    if (is_rate && !settings.has(entry + ".qp"))
        settings.refuse(entry + ".figure", "needs the key qp beside it");
    if (settings.has(entry + ".qp")) {
        if (!is_rate && !among({"equal_qp_psnr_db", "equal_qp_bits_percent"}, published.figure))
            settings.refuse(entry + ".qp",
                            "goes only with equal_qp_psnr_db, equal_qp_bits_percent or payload_bit_per_s");
        published.qp = static_cast<int>(settings.integer(entry + ".qp", 0, 0, 51));
    }
    if (!settings.has(entry + ".compare")) return published;

    const Names comparisons{"difference", "ratio", "change_percent", "saving_percent"};
    const std::string comparison = settings.choice(entry + ".compare", "", comparisons);
    published.comparison = static_cast<PublishedFigure::Comparison>(
        1 + (std::find(comparisons.begin(), comparisons.end(), comparison) - comparisons.begin()));
    published.against = published.at;
    if (among(settings.names_in(entry), "against"))
        published.against.points = points_with(settings, entry + ".against", points);
    if (settings.has(entry + ".against_rung"))
        published.against.rung = read_rung(settings, entry + ".against_rung");
    return published;
}
}  // namespace

std::vector<PublishedFigure> read_published(Settings settings, const Points& points) {
    Names numbers = settings.names_in("published");
    const auto is_number = [](const std::string& name) {
        return name.find_first_not_of("0123456789") == std::string::npos;
    };
    if (settings.has("published") || !std::all_of(numbers.begin(), numbers.end(), is_number))
        settings.refuse("published", "entries each go under [[published]], in double brackets");
    std::stable_sort(numbers.begin(), numbers.end(), [](auto& a, auto& b) { return a.size() < b.size(); });
    std::vector<PublishedFigure> entries;
    entries.reserve(numbers.size());
    for (const std::string& number : numbers)
        entries.push_back(read_entry(settings, "published." + number, points));
    return entries;
}

}  // namespace anamo
