#include "spice/netlist/words.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace anamo {
namespace {

constexpr std::string_view kBlanks = " \t\r\f\v";
constexpr std::string_view kSeparators = " \t,";

/// Calls `visit` with each position that lies outside brackets and quotes.
template <class Visit>
void for_each_outer(std::string_view text, Visit visit) {
    int depth = 0;
    char quote = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const char c = text[i];
        if (quote != 0) {
            if (c == quote) quote = 0;
        } else if (c == '\'' || c == '"') {
            quote = c;
        } else if (c == '(' || c == '{') {
            ++depth;
        } else if (c == ')' || c == '}') {
            --depth;
        } else if (depth <= 0) {
            visit(i);
        }
    }
}

bool assigns(std::string_view text, std::size_t i) {
    return text[i] == '=' && i > 0 && std::string_view{"=<>!"}.find(text[i - 1]) == std::string_view::npos &&
           text.substr(i + 1, 1) != "=";
}

}  // namespace

std::string spice_name(std::string_view name) {
    std::string safe;
    for (const char c : name) {
        if ((c >= 'a' && c <= 'z') || is_digit(c) || c == '_' || c == '.') {
            safe += c;
        } else {
            safe += fmt::format("_{:02x}", static_cast<unsigned char>(c));
        }
    }
    return safe;
}

std::string undotted(std::string_view name) {
    std::string step;
    for (const char c : name) step += c == '.' ? std::string_view{"_2e"} : std::string_view{&c, 1};
    return step;
}

std::string spice_number(double value) { return fmt::format("{:.15g}", value); }

std::vector<std::string> split_words(std::string_view text) {
    std::vector<std::string> words;
    std::size_t start = 0;
    for_each_outer(text, [&](std::size_t i) {
        if (kSeparators.find(text[i]) == std::string_view::npos) return;
        if (i > start) words.emplace_back(text.substr(start, i - start));
        start = i + 1;
    });
    if (start < text.size()) words.emplace_back(text.substr(start));
    return words;
}

Fields split_fields(std::string_view text) {
    Fields fields;
    std::size_t start = 0;
    const auto close = [&](std::size_t end) {
        std::string_view part = trimmed(text.substr(start, end - start));
        if (part.ends_with(',')) part.remove_suffix(1);
        if (fields.assignments.empty()) {
            fields.words = split_words(part);
        } else {
            fields.assignments.back().expression = part;
        }
    };
    for_each_outer(text, [&](std::size_t i) {
        if (!assigns(text, i)) return;
        std::size_t end = i;
        while (end > start && kBlanks.find(text[end - 1]) != std::string_view::npos) --end;
        std::size_t name = end;
        for (int depth = 0; name > start; --name) {
            const char c = text[name - 1];
            depth += static_cast<int>(c == ')') - static_cast<int>(c == '(');
            if (depth <= 0 && std::string_view{" \t,:}'"}.find(c) != std::string_view::npos) break;
        }
        close(name);
        fields.assignments.push_back({std::string{text.substr(name, end - name)}, {}});
        start = i + 1;
    });
    close(text.size());
    for (const char* mark : {"params:", "param:"}) std::erase(fields.words, mark);
    return fields;
}

std::vector<std::string> without_parentheses(const std::vector<std::string>& words, std::size_t count) {
    std::vector<std::string> opened;
    for (const std::string& word : words) {
        if (opened.size() >= count || !word.starts_with('(') || !word.ends_with(')')) {
            opened.push_back(word);
            continue;
        }
        for (std::string& inner : split_words(word.substr(1, word.size() - 2)))
            opened.push_back(std::move(inner));
    }
    return opened;
}

CallFields split_call(std::string_view text) {
    constexpr std::string_view kByName = " $pins ";
    CallFields call;
    if (const std::size_t mark = text.find(kByName); mark != std::string_view::npos) {
        call.named_nodes = split_fields(text.substr(mark + kByName.size())).assignments;
        text = text.substr(0, mark);
    }
    Fields fields = split_fields(text);
    std::vector<std::string> words = without_parentheses(fields.words, text.size());
    std::erase(words, "/");
    call.assignments = std::move(fields.assignments);
    if (words.size() < 2) return call;
    call.name = words.front();
    call.nodes.assign(words.begin() + 1, words.end() - 1);
    call.target = words.back().substr(words.back().starts_with('/') ? 1 : 0);
    return call;
}

std::string cut_at_blank(const std::string& name, std::string& expression) {
    constexpr std::string_view kSigns = "+-*/^%<>=!&|?:";
    std::size_t blank = 0;
    for_each_outer(expression, [&](std::size_t i) {
        if (blank == 0 && kBlanks.find(expression[i]) != std::string_view::npos) blank = i;
    });
    // What is no expression with or without the rest is left for evaluation to refuse.
    const std::string rest{trimmed(std::string_view{expression}.substr(blank))};
    if (blank == 0 || rest.empty() || kSigns.find(expression[blank - 1]) != std::string_view::npos ||
        kSigns.find(rest[0]) == std::string_view::npos) {
        return {};
    }
    expression.resize(blank);
    if (rest == "+") return {};  // Of two lines that were joined.
    return fmt::format(
        "ngspice ends a value here at its first blank, so {0} is {1:.40}; write {0}={{{1:.40} {2:.40}}} "
        "if the whole is meant",
        name, expression, rest);
}

}  // namespace anamo
