#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <sstream>

#include "core/settings/value.hpp"
#include "core/text.hpp"

namespace anamo {
namespace {
using Kind = SettingValue::Kind;

constexpr int kMaxDepth = 16;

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
        value.text = flag->get() ? "true" : "false";
    } else if (const auto* integer = node.as_integer()) {
        value.text = std::to_string(integer->get());
    } else if (const auto* number = node.as_floating_point()) {
        value.text = fmt::format("{}", number->get());
        // 1.000 may mean a thousand, so it must not pass for a whole number.
        const bool whole = value.text.size() <= 3 && std::ranges::all_of(value.text, is_digit);
        if (whole && node.source().end.column - node.source().begin.column == value.text.size() + 4)
            value.text += ".000";
    } else if (const auto* text = node.as_string()) {
        value.text = text->get();
        if (value.text.find('\0') != std::string::npos) throw InputError(value.place, "text holds a NUL");
    } else {
        throw InputError(value.place, "no key takes a date or a time; put text in quotes");
    }
    return value;
}

std::string line_of(std::string_view text, int number) {
    const std::vector<std::string_view> lines = lines_of(text);
    return number >= 1 && number <= std::ssize(lines) ? std::string{lines[number - 1].substr(0, 200)} : "";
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
    if (const std::size_t slash = line.find('/'); !holds("\"") && slash != std::string::npos && slash > 0 &&
                                                  is_digit(line[slash - 1]) && is_digit(line[slash + 1]))
        return "a fraction needs quotes: \"1/9\"";
    if (holds("=") && !holds("[") && holds(",") && !holds("\"")) {
        return "write decimals with a point, and a list in brackets: [3, 7]";
    }
    if (holds(";")) return "a comment starts with #, and a list has commas: [3, 7]";
    if (holds("True") || holds("False") || holds("TRUE") || holds("FALSE")) return "write true or false";
    if (holds("=") && !holds("\"")) return "text and values with a unit need quotes: size = \"2.88um\"";
    if (holds(":") && !holds("=")) return "write key = value";
    return "";
}

/// The length of the comment or string that `text` starts with, or else 1.
std::size_t token_length(std::string_view text) {
    const char quote = text.front();
    if (quote == '#') return std::min(text.find('\n'), text.size());
    if (quote != '"' && quote != '\'') return 1;
    const std::string mark(text.starts_with(std::string(3, quote)) ? 3 : 1, quote);
    for (std::size_t at = mark.size(); at < text.size(); at += quote == '"' && text[at] == '\\' ? 2 : 1) {
        if (!text.substr(at).starts_with(mark)) continue;
        // A long string may end in quotes of its own.
        return mark.size() == 1 ? at + 1 : std::min(text.find_first_not_of(quote, at), text.size());
    }
    return text.size();
}

/// toml++ recurses once for each part of a dotted key, without a limit.
std::optional<std::size_t> first_too_deep(std::string_view text) {
    int dots = 0;
    int brackets = 0;
    for (std::size_t at = 0; at < text.size(); at += token_length(text.substr(at))) {
        const char c = text[at];
        if (c == '\n' || c == ',' || c == '=') dots = 0;
        if (c == '.') ++dots;
        if (c == '[' || c == '{') ++brackets;
        if (c == ']' || c == '}') --brackets;
        if (std::max(dots, brackets) > kMaxDepth) return at;
    }
    return std::nullopt;
}
}  // namespace

SettingValue parse_toml(std::string_view toml, const std::filesystem::path& file) {
    SettingValue origin;
    origin.place = {file.empty() ? "settings" : file.string()};
    origin.folder = file.parent_path();
    if (const auto at = first_too_deep(toml)) {
        throw InputError(
            {origin.place.file, 1 + static_cast<int>(std::ranges::count(toml.substr(0, *at), '\n'))},
            fmt::format("keys or brackets go past the limit of {} deep", kMaxDepth));
    }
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
    const std::string plain{trimmed(text)};
    value.text = plain;
    if (first_too_deep(plain)) return value;  // A path may have any number of dots.
    try {
        const toml::table table = toml::parse("value = " + plain);
        const toml::node& node = *table.get("value");
        // TOML would drop "#2.y4m" from "1#2.y4m" as a comment.
        const bool cut = !node.is_string() && node.is_value() && plain.find('#') != std::string::npos;
        if (table.size() == 1 && !cut && !node.is_date()) return convert(node, value);
    } catch (const toml::parse_error&) {
        // Bare text, then.
    }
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
