#include "report/table.hpp"

#include <algorithm>
#include <sstream>

namespace anamo {
namespace {
constexpr std::size_t kLineWidth = 100;

std::size_t width_of(const std::string& text) {
    return std::count_if(text.begin(), text.end(), [](char byte) { return (byte & 0xC0) != 0x80; });
}
}  // namespace

std::string printable(const std::string& text) {
    std::string result = text;
    std::replace_if(
        result.begin(), result.end(),
        [](unsigned char c) { return (c < ' ' && c != '\n' && c != '\t') || c == 0x7F; }, '?');
    return result;
}

std::string wrapped(const std::string& text, const std::string& label) {
    std::istringstream words{printable(text)};
    const std::size_t indent = width_of(label);
    std::string result = label;
    std::size_t used = indent;
    for (std::string word; words >> word;) {
        // A per cent sign stays with its number.
        if (std::string sign; (words >> std::ws).peek() == '%' && words >> sign) word += ' ' + sign;
        if (used > indent) {
            const bool fits = used + 1 + width_of(word) <= kLineWidth;
            result += fits ? " " : '\n' + std::string(indent, ' ');
            used = fits ? used + 1 : indent;
        }
        used += width_of(word);
        result += word;
    }
    return result + '\n';
}

void Table::note(const std::string& text) {
    if (std::find(notes.begin(), notes.end(), text) == notes.end()) notes.push_back(text);
}

std::string Table::text() const {
    std::vector<std::vector<std::string>> lines{headings};
    lines.insert(lines.end(), rows.begin(), rows.end());
    std::vector<std::size_t> widths(headings.size());
    for (const auto& line : lines) {
        for (std::size_t i = 0; i < line.size(); ++i)
            widths.at(i) = std::max(widths.at(i), width_of(line[i]));
    }
    std::vector<std::string> rule;
    rule.reserve(widths.size());
    for (const std::size_t width : widths) rule.emplace_back(width, '-');
    lines.insert(lines.begin() + 1, rule);

    std::string result = title.empty() ? "" : title + '\n';
    for (const auto& line : lines) {
        for (std::size_t i = 0; i < line.size(); ++i) {
            const std::string gap(widths[i] - width_of(line[i]), ' ');
            result.append(i > 0 ? "  " : "").append(is_label(i) ? line[i] + gap : gap + line[i]);
        }
        result.erase(result.find_last_not_of(' ') + 1);
        result += '\n';
    }
    for (const std::string& each : notes) result += wrapped(each);
    return printable(result);
}

}  // namespace anamo
