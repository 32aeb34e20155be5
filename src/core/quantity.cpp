#include "core/quantity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>
#include <charconv>
#include <cmath>
#include <optional>

#include "core/error.hpp"
#include "core/text.hpp"

namespace anamo {
namespace {
using Dimension = std::array<int, 5>;  // In the order of Quantity's parameters.

constexpr int kMaxFactors = 5;

struct Unit {
    Dimension dimension{};
    int decade = 0;
};

struct Symbol {
    std::string_view text;
    Unit unit;
};
constexpr std::array<Symbol, 14> kSymbols{{{"ohm", {{0, 0, -1, 1, 0}}},
                                           {"Ohm", {{0, 0, -1, 1, 0}}},
                                           {"fps", {{0, -1, 0, 0, 0}}},
                                           {"Hz", {{0, -1, 0, 0, 0}}},
                                           {"hz", {{0, -1, 0, 0, 0}}},
                                           {"m", {{1, 0, 0, 0, 0}}},
                                           {"s", {{0, 1, 0, 0, 0}}},
                                           {"A", {{0, 0, 1, 0, 0}}},
                                           {"V", {{0, 0, 0, 1, 0}}},
                                           {"K", {{0, 0, 0, 0, 1}}},
                                           {"F", {{0, 1, 1, -1, 0}}},
                                           {"W", {{0, 0, 1, 1, 0}}},
                                           {"J", {{0, 1, 1, 1, 0}}},
                                           {"%", {{}, -2}}}};

struct Prefix {
    std::string_view text;
    int decade;
};
constexpr std::array<Prefix, 15> kPrefixes{{{"", 0},
                                            {"a", -18},
                                            {"f", -15},
                                            {"p", -12},
                                            {"n", -9},
                                            {"u", -6},
                                            {"m", -3},
                                            {"k", 3},
                                            {"M", 6},
                                            {"G", 9},
                                            {"T", 12},
                                            {"K", 3},
                                            {"Meg", 6},
                                            {"meg", 6},
                                            {"MEG", 6}}};

/// Spellings that come with text pasted from a paper or a data sheet.
std::string in_ascii(std::string_view text) {
    constexpr std::pair<const char*, const char*> kSpellings[] = {
        {"\u00b5", "u"}, {"\u03bc", "u"},   {"\u2126", "ohm"}, {"\u03a9", "ohm"}, {"\u00b2", "2"},
        {"\u00b7", " "}, {"\u00b0", "deg"}, {"\u00ba", "deg"}, {"\u2103", "degC"}};
    std::string result{trimmed(plain_punctuation(text))};
    for (const auto& [fancy, plain] : kSpellings) boost::replace_all(result, fancy, plain);
    return result;
}

/// A product such as "mV um" or "fF/um2" that has the wanted dimension. With none wanted, the first reading.
std::optional<Unit> read_unit(std::string_view text, const std::optional<Dimension>& wanted, Unit so_far = {},
                              int factors = 0) {
    text = trimmed(text, " *");
    if (text.empty()) return !wanted || so_far.dimension == *wanted ? std::optional{so_far} : std::nullopt;
    // "Ks" has two readings, so their number doubles with each factor.
    if (factors == kMaxFactors) return std::nullopt;
    const int sign = text.front() == '/' ? -1 : 1;
    if (sign < 0) text = trimmed(text.substr(1));
    for (const Prefix& prefix : kPrefixes) {
        if (!text.starts_with(prefix.text)) continue;
        for (const Symbol& symbol : kSymbols) {
            std::string_view rest = text.substr(prefix.text.size());
            if (!rest.starts_with(symbol.text)) continue;
            rest.remove_prefix(symbol.text.size());
            const std::size_t square = rest.starts_with("^2") ? 2 : rest.starts_with('2') ? 1 : 0;
            rest.remove_prefix(square);
            // Without a gap, "mm" could be an area and "m%" a length.
            if (symbol.text == "m" && !rest.empty() && rest.find_first_of(" */") != 0) continue;
            if (symbol.text == "%" && (so_far.decade != 0 || prefix.decade != 0)) continue;
            const int power = square > 0 ? 2 * sign : sign;
            Unit unit = so_far;
            for (std::size_t i = 0; i < unit.dimension.size(); ++i) {
                unit.dimension[i] += power * symbol.unit.dimension[i];
            }
            unit.decade += power * (prefix.decade + symbol.unit.decade);
            if (const auto whole = read_unit(rest, wanted, unit, factors + 1)) return whole;
        }
    }
    return std::nullopt;
}

/// A number and the text after it.
class Written {
public:
    explicit Written(std::string_view text) : original_{text} {
        if (text.size() > 64) throw InputError("is too long for a number");
        std::string plain = in_ascii(text);
        if (plain.starts_with('+') && !plain.starts_with("+-")) plain.erase(0, 1);
        read_decimal_comma(plain);
        const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value_);
        if (error != std::errc{} || !std::isfinite(value_)) refuse("does not start with a finite number");
        suffix_ = trimmed(std::string_view{plain}.substr(static_cast<std::size_t>(end - plain.data())));
        if (suffix_ == "M") {
            refuse(fmt::format(R"(is ambiguous: SPICE reads M as milli and SI as mega; write "{}" or "{}")",
                               scaled(-3), fmt::format("{}Meg", value_)));
        }
    }

    const std::string& suffix() const { return suffix_; }

    /// Scaled as text, so that "2.88um" is the same double as 2.88e-6.
    double scaled(int decade) const {
        std::array<char, 40> digits{};
        char* end = std::to_chars(digits.begin(), digits.end(), value_, std::chars_format::scientific).ptr;
        const std::string text{digits.data(), end};
        const std::size_t mark = text.find('e');
        const std::string moved =
            fmt::format("{}e{}", text.substr(0, mark), std::stoi(text.substr(mark + 1)) + decade);
        double result = 0;
        if (std::from_chars(moved.data(), moved.data() + moved.size(), result).ec != std::errc{}) {
            refuse("is too large or too small a number");
        }
        return result;
    }

    std::optional<double> by_prefix_alone() const {
        for (const Prefix& prefix : kPrefixes) {
            if (suffix_ == prefix.text) return scaled(prefix.decade);
        }
        return std::nullopt;
    }

    [[noreturn]] void refuse(const std::string& cause) const {
        throw InputError(fmt::format("\"{}\" {}", original_, cause));
    }

private:
    void read_decimal_comma(std::string& plain) const {
        const std::size_t comma = plain.find_first_not_of("-0123456789");
        if (comma == std::string::npos || plain[comma] != ',') return;
        const std::size_t end = std::min(plain.find_first_not_of("0123456789", comma + 1), plain.size());
        if (end == comma + 4 && !plain.starts_with("0,")) {
            refuse("is ambiguous: the comma may mark decimals or thousands; write a point, or leave it out");
        }
        if (end > comma + 1) plain[comma] = '.';
    }

    std::string original_;
    double value_ = 0;
    std::string suffix_;
};
}  // namespace

ParsedQuantity parse_quantity(std::string_view text, std::string_view unit) {
    const Written written{text};
    const std::string& suffix = written.suffix();
    if (suffix.empty()) return {written.scaled(0), "", true};
    if (unit == "K") {
        if (suffix == "K") return {written.scaled(0), "K"};
        if (suffix == "C" || suffix == "degC" || suffix == "deg C") return {written.scaled(0) + 273.15, "K"};
        written.refuse(R"(is not a temperature; write it as "27C" or "300K")");
    }
    const auto wanted = read_unit(unit, std::nullopt);
    if (!wanted) throw Failure(fmt::format("unknown unit \"{}\"", unit));
    if (const auto found = read_unit(suffix, wanted->dimension)) {
        return {written.scaled(found->decade), std::string{unit}};
    }
    // "5u" of an area could be 5e-6 m2 or 5 um2.
    if (const auto value = written.by_prefix_alone(); value && unit != "m2") return {*value, ""};
    if (unit.empty()) written.refuse(fmt::format("should be a plain number, but ends in \"{}\"", suffix));
    written.refuse(fmt::format(
        R"(should be in {}, with a prefix such as m, u or n if need be, but ends in "{}")", unit, suffix));
}

ParsedQuantity parse_any_quantity(std::string_view text) {
    const Written written{text};
    if (written.suffix() == "m") {
        written.refuse(
            fmt::format(R"(is ambiguous: m may be milli or metres; write {}, or a unit as in "mV" or "um")",
                        written.scaled(-3)));
    }
    if (const auto value = written.by_prefix_alone()) return {*value, "", written.suffix().empty()};
    for (const char* unit : {"m", "V", "A", "F", "s", "Hz", "ohm", ""}) {
        const Unit wanted = read_unit(unit, std::nullopt).value_or(Unit{});
        if (const auto found = read_unit(written.suffix(), wanted.dimension)) {
            return {written.scaled(found->decade), unit};
        }
    }
    written.refuse(
        fmt::format("ends in \"{}\", which is none of m, V, A, F, s, Hz and ohm", written.suffix()));
}

ScaledUnit scaled_unit(double si, std::string_view unit) {
    ScaledUnit result{1, std::string{unit}};
    if (si == 0 || !std::isfinite(si) || unit.empty() || unit == "K") return result;
    const int power = unit == "m2" ? 2 : 1;
    // Areas step by a million, so 0.35 mm2 reads better than 350000 um2.
    const double magnitude = std::log10(std::abs(si)) + (power == 2 ? 2 : 0) + 1e-12;
    const int decade = std::clamp(3 * static_cast<int>(std::floor(magnitude / (3 * power))), -18, 12);
    const auto* prefix = std::find_if(kPrefixes.begin(), kPrefixes.end(),
                                      [&](const Prefix& each) { return each.decade == decade; });
    return {std::pow(10.0, decade * power), std::string{prefix->text} + result.symbol};
}

std::string format_si(double si, std::string_view unit, int digits) {
    // Rounding comes first, or 999.96 mW would print as 1e+03 mW.
    std::string text = fmt::format("{:.{}g}", si, digits);
    if (unit.empty()) return text;
    double rounded = si;
    std::from_chars(text.data(), text.data() + text.size(), rounded);
    const ScaledUnit scaled = scaled_unit(rounded, unit);
    return fmt::format("{:.{}g} {}", rounded / scaled.factor, std::max(digits, 4), scaled.symbol);
}

}  // namespace anamo
