#include "spice/netlist/lines.hpp"

#include <algorithm>

#include "spice/netlist/words.hpp"

namespace anamo {
namespace {

constexpr std::string_view kAnnotationMark = "anamo:";
constexpr std::size_t kLongestName = 1000;

/// xschem's subcircuit at the top of a schematic, and CDL's commands.
bool is_commented_command(const std::string& command) {
    return command == "**.subckt" || command == "**.ends" || command == "*.global" ||
           command == "*.connect" || command == "*.pininfo";
}

/// A dollar also starts a variable in a path, and CDL's pins by name. Magic marks capacitors with two stars.
bool starts_comment(std::string_view rest, bool names_file) {
    if (!rest.starts_with('$'))
        return rest.starts_with("//") || lower_case(rest.substr(0, 10)) == "**floating";
    const std::string_view word = rest.substr(0, rest.find_first_of(" \t"));
    return names_file ? word.find('/') == std::string_view::npos : word != "$PINS";
}

std::size_t comment_start(std::string_view line, const std::string& command) {
    if (line.starts_with('*') && !is_commented_command(command)) return 0;
    const bool names_file = command.starts_with(".inc") || command == ".lib";
    char quote = 0;
    for (std::size_t i = 0; i < line.size(); ++i) {
        const char c = line[i];
        if (c == '"' || c == '\'') quote = quote == c ? '\0' : quote == 0 ? c : quote;
        const bool after_blank = i == 0 || line[i - 1] == ' ' || line[i - 1] == '\t';
        if (quote == 0 && (c == ';' || (after_blank && starts_comment(line.substr(i), names_file)))) return i;
    }
    return line.size();
}

}  // namespace

std::string first_word(std::string_view text) {
    return lower_case(text.substr(0, text.find_first_of(" \t(")));
}

std::vector<NetlistLine> logical_lines(std::string_view text) {
    std::vector<NetlistLine> lines;
    std::size_t continued = 0;
    bool goes_on = false;  // The line before ended in two backslashes.
    int number = 0;
    const std::string plain = plain_punctuation(text);
    for (std::string_view raw : lines_of(plain)) {
        ++number;
        raw = trimmed(raw);
        const std::string command = first_word(raw);
        if (raw.starts_with("*+") && !lines.empty() && is_commented_command(lines.back().command))
            raw.remove_prefix(1);
        const std::size_t cut = comment_start(raw, command);
        std::string_view code = trimmed(raw.substr(0, cut));
        const bool continues = goes_on || code.starts_with('+');
        goes_on = code.ends_with("\\\\");
        if (goes_on) code.remove_suffix(2);
        if (continues && continued < lines.size()) {
            lines[continued].text.append(" ").append(code.substr(code.starts_with('+') ? 1 : 0));
        } else if (!code.empty()) {
            continued = lines.size();
            lines.push_back({std::string{code}, number, first_word(code)});
        }
        const std::string_view comment =
            raw.substr(std::min(raw.find_first_not_of("*;$/ \t", cut), raw.size()));
        if (lower_case(comment.substr(0, kAnnotationMark.size())) != kAnnotationMark) continue;
        std::string annotation = ".anamo " + std::string{comment.substr(kAnnotationMark.size())};
        if (!code.empty() && split_words(annotation).size() == 2)
            annotation += " " + lines[continued].command.substr(0, kLongestName);
        lines.push_back({annotation, number, ".anamo"});
    }
    return lines;
}

}  // namespace anamo
