#include "report/ranked_warnings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <map>
#include <sstream>
#include <tuple>

#include "report/tables/point_notes.hpp"
#include "report/tables/wording.hpp"
#include "study/results/standing.hpp"

namespace anamo {
namespace {
using Rank = RankedWarning::Rank;

struct KnownWarning {
    std::string_view phrase;
    Rank rank;
    const Measure* explains = nullptr;
};

constexpr std::array kKnownWarnings{
    KnownWarning{"which is part of the loss", Rank::circuit, &kBdRate},
    KnownWarning{" leaves saturation ", Rank::circuit, &kBdRate},
    KnownWarning{" leaves the linear region ", Rank::circuit, &kBdRate},
    KnownWarning{" at mid-scale, where the array needs ", Rank::circuit, &kBdRate},
    KnownWarning{"sigmas of a block's pedestal", Rank::circuit, &kBdRate},
    KnownWarning{"which the power counts as leakage", Rank::circuit, &kPower},
    KnownWarning{"all conditions share one clock", Rank::circuit, &kPower},
    KnownWarning{"of a die's mask is wrong", Rank::circuit, &kPower},
    KnownWarning{"more than a reticle's", Rank::circuit},
    KnownWarning{"the design reaches only ", Rank::circuit},
    KnownWarning{" frames that video.frames asks for", Rank::input},
    KnownWarning{" has no effect", Rank::input},
    KnownWarning{" coded without loss", Rank::input}};

bool take_prefix(std::string_view& text, std::string_view prefix) {
    if (!text.starts_with(prefix)) return false;
    text.remove_prefix(prefix.size());
    return true;
}

std::optional<std::size_t> take_number(std::string_view& text) {
    std::size_t number = 0;
    const std::from_chars_result end = std::from_chars(text.begin(), text.end(), number);
    if (end.ec != std::errc{}) return std::nullopt;
    text.remove_prefix(end.ptr - text.begin());
    return number;
}

/// Takes off "at points 0 to 3, 5, " or "at LABEL, ", and gives whether the warning holds for `named`.
bool take_points(std::string_view& text, const Summary& summary, const PointSummary& named) {
    if (take_prefix(text, "at points ")) {
        bool holds = false;
        while (const std::optional<std::size_t> first = take_number(text)) {
            const std::size_t last = take_prefix(text, " to ") ? take_number(text).value_or(*first) : *first;
            holds = holds || (*first <= named.number && named.number <= last);
            take_prefix(text, ", ");
        }
        return holds;
    }
    // One point's label may be the start of another's.
    std::string label;
    for (const PointSummary& point : summary.points) {
        if (point.label.size() > label.size() && text.starts_with("at " + point.label + ", "))
            label = point.label;
    }
    return label.empty() || (take_prefix(text, "at " + label + ", ") && label == named.label);
}

std::string take_condition(std::string_view& text, const Summary& summary) {
    for (const PointSummary& point : summary.points) {
        for (const ConditionSummary& condition : point.conditions) {
            if (take_prefix(text, "at " + condition.label + ": ")) return condition.label;
        }
    }
    return "";
}

RankedWarning read_warning(const std::string& text, const Summary& summary, const PointSummary& named) {
    RankedWarning warning;
    warning.text = text;
    std::string_view rest = text;
    warning.of_named_point = take_points(rest, summary, named);
    warning.condition = take_condition(rest, summary);
    warning.finding = rest;
    for (const KnownWarning& known : kKnownWarnings) {
        if (rest.find(known.phrase) == std::string_view::npos) continue;
        warning.rank = known.rank;
        warning.explains = known.explains;
        break;
    }
    return warning;
}

struct WordsAndNumbers {
    std::string words;
    std::vector<double> numbers;
};

WordsAndNumbers words_and_numbers(const std::string& text) {
    std::istringstream stream{text};
    WordsAndNumbers parts;
    for (std::string word; stream >> word;) {
        double number = 0;
        const char* const end = word.data() + word.size();
        if (std::from_chars(word.data(), end, number).ptr == end) {
            parts.numbers.push_back(number);
            word = "#";
        }
        parts.words += word + ' ';
    }
    return parts;
}

std::optional<Interval> span_of_others(const std::vector<std::vector<double>>& numbers) {
    std::optional<Interval> span;
    for (std::size_t place = 0; place < numbers.front().size(); ++place) {
        Interval others{HUGE_VAL, -HUGE_VAL};
        for (std::size_t i = 1; i < numbers.size(); ++i) {
            if (numbers[i].size() != numbers.front().size()) return std::nullopt;
            others = {std::min(others.low, numbers[i][place]), std::max(others.high, numbers[i][place])};
        }
        if (others.low >= numbers.front()[place] && others.high <= numbers.front()[place]) continue;
        if (span) return std::nullopt;
        span = others;
    }
    return span;
}
}  // namespace

std::vector<RankedWarning> ranked_warnings(const Summary& summary) {
    const PointSummary& named = summary.featured();
    std::vector<std::string> texts;
    if (!named.chip_yield) {
        texts.emplace_back(
            "these are results of release 0.1.0, whose loss, power and yield have since been corrected; run "
            "the "
            "study again before you size silicon from it");
    }
    texts.insert(texts.end(), summary.warnings.begin(), summary.warnings.end());
    wording::add_once(texts, zero_vector_note(summary));

    std::vector<RankedWarning> warnings;
    warnings.reserve(texts.size());
    for (const std::string& text : texts) warnings.push_back(read_warning(text, summary, named));
    const std::vector<JudgedLimit> limits = judgement_of(named).limits;
    const std::string worst = limits.empty() || named.conditions.empty()
                                  ? ""
                                  : named.conditions.at(limits.front().critical->site.condition).label;
    std::ranges::stable_sort(warnings, {}, [&](const RankedWarning& each) {
        return std::tuple{each.rank, !each.of_named_point, each.condition != worst};
    });
    return warnings;
}

std::vector<RankedWarning> grouped_warnings(const Summary& summary) {
    std::vector<RankedWarning> groups;
    std::map<std::string, std::size_t> places;
    std::vector<std::vector<std::vector<double>>> numbers;
    for (const RankedWarning& warning : ranked_warnings(summary)) {
        const WordsAndNumbers parts = words_and_numbers(warning.finding);
        const std::size_t place = places.try_emplace(parts.words, groups.size()).first->second;
        if (place == groups.size()) {
            groups.push_back(warning);
            numbers.emplace_back();
        }
        numbers[place].push_back(parts.numbers);
    }
    for (std::size_t place = 0; place < groups.size(); ++place) {
        groups[place].more_alike = numbers[place].size() - 1;
        groups[place].others_figure = span_of_others(numbers[place]);
    }
    return groups;
}

std::string warning_sentence(const RankedWarning& warning) {
    // Other first words may be a key or a file's name.
    std::string text = warning.text;
    for (const std::string_view word :
         {"at ", "on ", "for ", "the ", "these ", "a ", "all ", "each ", "only ", "your ", "sweeping "}) {
        if (text.starts_with(word)) text.front() = static_cast<char>(text.front() - 'a' + 'A');
    }
    if (!text.ends_with('?')) text = wording::as_sentence(text);
    if (warning.more_alike == 0) return text;
    text +=
        fmt::format(" There {} {} more like it", warning.more_alike > 1 ? "are" : "is", warning.more_alike);
    const std::optional<Interval>& span = warning.others_figure;
    if (!span) return text + ".";
    return text + (span->low < span->high
                       ? fmt::format(", with figures from {:g} to {:g}.", span->low, span->high)
                       : fmt::format(", with a figure of {:g}.", span->low));
}

const char* rank_title(Rank rank) {
    return std::array{"Warnings that the figures may mislead", "Weak spots of the circuit",
                      "Notes on the input"}
        .at(static_cast<std::size_t>(rank));
}

}  // namespace anamo
