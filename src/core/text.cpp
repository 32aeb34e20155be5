#include "core/text.hpp"

#include <algorithm>
#include <utility>

namespace anamo {

std::string lower_case(std::string_view text) {
    std::string lower{text};
    for (char& c : lower) {
        if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    }
    return lower;
}

std::string_view trimmed(std::string_view text, std::string_view blanks) {
    text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
    return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::vector<std::string_view> lines_of(std::string_view text) {
    std::vector<std::string_view> lines;
    while (!text.empty()) {
        const std::size_t end = std::min(text.find('\n'), text.size());
        lines.push_back(text.substr(0, end));
        text.remove_prefix(std::min(end + 1, text.size()));
    }
    return lines;
}

std::string plain_punctuation(std::string_view text) {
    using Spelling = std::pair<std::string_view, std::string_view>;
    static constexpr Spelling kSpellings[] = {{"\u00A0", " "}, {"\u202F", " "},  {"\u2009", " "},
                                              {"\u2212", "-"}, {"\u2013", "-"},  {"\u2018", "'"},
                                              {"\u2019", "'"}, {"\u201C", "\""}, {"\u201D", "\""},
                                              {"\u200B", ""},  {"\uFEFF", ""}};
    std::string plain;
    plain.reserve(text.size());
    while (!text.empty()) {
        Spelling next{text.substr(0, 1), text.substr(0, 1)};
        if (static_cast<unsigned char>(text.front()) > 127) {
            for (const Spelling& spelling : kSpellings) {
                if (text.starts_with(spelling.first)) next = spelling;
            }
        }
        plain += next.second;
        text.remove_prefix(next.first.size());
    }
    return plain;
}

}  // namespace anamo
