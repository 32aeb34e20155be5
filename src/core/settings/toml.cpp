#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <boost/algorithm/string/trim.hpp>
#include <sstream>

#include "core/settings/value.hpp"

namespace anamo {
namespace {
using Kind = SettingValue::Kind;

Place place_at(const Place& origin, const toml::source_position& position) {
    return {origin.file, static_cast<int>(position.line), static_cast<int>(position.column)};
}

/// `origin` gives what all values of one source share.
SettingValue convert(const toml::node& node, const SettingValue& origin) {
    SettingValue value = origin;
    if (!origin.from_flag) value.place = place_at(origin.place, node.source().begin);
    if (const auto* table = node.as_table()) {
        value.kind = Kind::table;
        for (const auto& member : *table) {
            value.items.push_back(convert(member.second, origin));
            value.items.back().name = member.first.str();
        }
        std::stable_sort(value.items.begin(), value.items.end(), [](const auto& a, const auto& b) {
            return std::pair{a.place.line, a.place.column} < std::pair{b.place.line, b.place.column};
        });
    } else if (const auto* array = node.as_array()) {
        value.kind = Kind::list;
        for (const toml::node& item : *array) value.items.push_back(convert(item, origin));
    } else if (const auto* flag = node.as_boolean()) {
        value.kind = Kind::flag;
        value.text = flag->get() ? "true" : "false";
    } else if (const auto* integer = node.as_integer()) {
        value.kind = Kind::integer;
        value.text = std::to_string(integer->get());
    } else if (const auto* number = node.as_floating_point()) {
        value.kind = Kind::number;
        value.text = fmt::format("{}", number->get());
    } else if (const auto* text = node.as_string()) {
        value.text = text->get();
        if (value.text.find('\0') != std::string::npos) throw InputError(value.place, "text holds a NUL");
    } else {
        throw InputError(value.place, "no key takes a date or a time; put text in quotes");
    }
    return value;
}

std::string line_of(std::string_view text, int number) {
    std::istringstream lines{std::string{text}};
    std::string line;
    while (number-- > 0 && std::getline(lines, line)) {
    }
    return line.substr(0, 200);
}

/// The usual reasons why a line that looks right is not TOML.
std::string cure_for(const std::string& line) {
    const auto holds = [&](const char* text) { return line.find(text) != std::string::npos; };
    if (holds("\u201c") || holds("\u201d") || holds("\u2018"))
        return "use straight quotes (\"), not curly ones";
    if (holds("\u00a0") || holds("\u200b"))
        return "this line has a no-break or zero-width space; type it again";
    if (holds("```")) return "delete the Markdown fence";
    if (holds("\\")) return "a backslash needs single quotes around the text, or write /";
    if (holds("=") && !holds("[") && holds(",") && !holds("\"")) {
        return "write decimals with a point, and a list in brackets: [3, 7]";
    }
    if (holds(";")) return "a comment starts with #, and a list has commas: [3, 7]";
    if (holds("True") || holds("False") || holds("TRUE") || holds("FALSE")) return "write true or false";
    if (holds("=") && !holds("\"")) return "text and values with a unit need quotes: size = \"2.88um\"";
    if (holds(":") && !holds("=")) return "write key = value";
    return "";
}

/// toml++ recurses once for each part of a dotted key, without a limit.
void refuse_deep_keys(std::string_view text, const Place& origin) {
    int dots = 0;
    for (const char c : text) {
        dots = c == '\n' || c == ',' ? 0 : dots + (c == '.' ? 1 : 0);
        if (dots > 200)
            throw InputError(origin, "a line has more than the limit of 200 dots in one key or value");
    }
}
}  // namespace

SettingValue parse_toml(std::string_view toml, const std::filesystem::path& file) {
    SettingValue origin;
    origin.place = {file.empty() ? "settings" : file.string()};
    origin.folder = file.parent_path();
    refuse_deep_keys(toml, origin.place);
    try {
        return convert(toml::parse(toml), origin);
    } catch (const toml::parse_error& error) {
        const Place place = place_at(origin.place, error.source().begin);
        const std::string line = line_of(toml, place.line);
        const bool repeated = error.description().find("redefine") != std::string_view::npos;
        const std::string cure = repeated ? "give each key and each table once" : cure_for(line);
        throw InputError(place, fmt::format("not valid TOML: {}\n{:5} | {}{}", error.description(),
                                            place.line, line, cure.empty() ? "" : "\n      | " + cure));
    }
}

SettingValue parse_flag_value(std::string_view text, const Place& place) {
    SettingValue value;
    value.place = place;
    value.from_flag = true;
    refuse_deep_keys(text, place);
    const std::string plain = boost::trim_copy(std::string{text}, std::locale::classic());
    try {
        const toml::table table = toml::parse("value = " + plain);
        const toml::node& node = *table.get("value");
        // TOML would drop "#2.y4m" from "1#2.y4m" as a comment.
        const bool cut = !node.is_string() && node.is_value() && plain.find('#') != std::string::npos;
        if (table.size() == 1 && !cut && !node.is_date()) return convert(node, value);
    } catch (const toml::parse_error&) {
        // Bare text, then.
    }
    value.text = plain;
    // The shell has often taken the quotes out of ["a", "b"].
    if (plain.starts_with('[') && plain.ends_with(']') && plain.find('[', 1) == std::string::npos) {
        value.kind = Kind::list;
        std::istringstream items{plain.substr(1, plain.size() - 2)};
        for (std::string item; std::getline(items, item, ',');)
            value.items.push_back(parse_flag_value(item, place));
    }
    return value;
}

}  // namespace anamo
