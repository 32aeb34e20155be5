#include "spice/netlist/lines.hpp"

#include <algorithm>

#include "spice/netlist/words.hpp"

namespace anamo {
namespace {

constexpr std::string_view kAnnotationMark = "anamo:";
constexpr std::size_t kLongestName = 1000;

std::size_t comment_start(std::string_view line) {
    if (line.starts_with('*')) return 0;
    char quote = 0;
    for (std::size_t i = 0; i < line.size(); ++i) {
        const char c = line[i];
        if (c == '"' || c == '\'') quote = quote == c ? '\0' : quote == 0 ? c : quote;
        const bool after_blank = i == 0 || line[i - 1] == ' ' || line[i - 1] == '\t';
        if (quote == 0 && (c == ';' || (after_blank && (c == '$' || line.substr(i, 2) == "//")))) return i;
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
    int number = 0;
    const std::string plain = plain_punctuation(text);
    for (std::string_view raw : lines_of(plain)) {
        ++number;
        raw = trimmed(raw);
        const std::string command = first_word(raw);
        if (raw.starts_with("*+") && !lines.empty() && lines.back().command == "**.subckt")
            raw.remove_prefix(1);
        const std::size_t cut =
            command == "**.subckt" || command == "**.ends" ? raw.size() : comment_start(raw);
        const std::string_view code = trimmed(raw.substr(0, cut));
        if (code.starts_with('+') && continued < lines.size()) {
            lines[continued].text.append(" ").append(code.substr(1));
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
