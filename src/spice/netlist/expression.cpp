#include "spice/netlist/expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "core/text.hpp"

namespace anamo {
namespace {

constexpr int kMaxNesting = 200;

bool is_letter(char c) { return c >= 'a' && c <= 'z'; }

double built_in(const std::string& name, std::span<const double> x) {
    using Unary = double (*)(double);
    static const std::map<std::string, Unary> unary{
        {"sqrt", std::sqrt},   {"exp", std::exp},     {"ln", std::log},         {"log", std::log},
        {"log10", std::log10}, {"abs", std::fabs},    {"sin", std::sin},        {"cos", std::cos},
        {"tan", std::tan},     {"asin", std::asin},   {"acos", std::acos},      {"atan", std::atan},
        {"sinh", std::sinh},   {"cosh", std::cosh},   {"tanh", std::tanh},      {"int", std::trunc},
        {"floor", std::floor}, {"ceil", std::ceil},   {"nint", std::nearbyint}, {"arctan", std::atan},
        {"asinh", std::asinh}, {"acosh", std::acosh}, {"atanh", std::atanh}};
    if (x.size() == 1) {
        if (const auto found = unary.find(name); found != unary.end()) return found->second(x[0]);
        if (name == "sqr") return x[0] * x[0];
        if (name == "sgn") return x[0] == 0 ? 0 : std::copysign(1.0, x[0]);
    } else if (x.size() == 2) {
        if (name == "min") return std::min(x[0], x[1]);
        if (name == "max") return std::max(x[0], x[1]);
        if (name == "pow") return std::pow(x[0], x[1]);
        if (name == "pwr") return std::pow(std::abs(x[0]), x[1]);
    } else if (x.size() == 3 && (name == "ternary_fcn" || name == "if")) {
        return x[0] != 0 ? x[1] : x[2];
    }
    throw ExpressionError(
        fmt::format("there is no function {} of {} argument(s); define it with .func", name, x.size()));
}

struct Operator {
    std::string_view text;
    int rank;
    double (*apply)(double, double);
};

constexpr int kPowerRank = 7;
constexpr double truth(bool value) { return value ? 1 : 0; }
double power(double a, double b) { return std::pow(std::abs(a), b); }  // ngspice drops the sign too.

/// Longer spellings come first.
constexpr std::array<Operator, 18> kOperators{{
    {"||", 1, [](double a, double b) { return truth(a != 0 || b != 0); }},
    {"&&", 2, [](double a, double b) { return truth(a != 0 && b != 0); }},
    {"==", 3, [](double a, double b) { return truth(a == b); }},
    {"!=", 3, [](double a, double b) { return truth(a != b); }},
    {"<>", 3, [](double a, double b) { return truth(a != b); }},
    {"<=", 3, [](double a, double b) { return truth(a <= b); }},
    {">=", 3, [](double a, double b) { return truth(a >= b); }},
    {"<", 3, [](double a, double b) { return truth(a < b); }},
    {">", 3, [](double a, double b) { return truth(a > b); }},
    {"=", 3, [](double a, double b) { return truth(a == b); }},
    {"\\", 6, [](double a, double b) { return std::trunc(std::abs(a / b)); }},
    {"+", 5, [](double a, double b) { return a + b; }},
    {"-", 5, [](double a, double b) { return a - b; }},
    {"**", kPowerRank, power},
    {"^", kPowerRank, power},
    {"*", 6, [](double a, double b) { return a * b; }},
    {"/", 6, [](double a, double b) { return a / b; }},
    {"%", 6, [](double a, double b) { return std::fmod(a, b); }},
}};

thread_local int nesting = 0;

struct Level {
    Level() { ++nesting; }
    ~Level() { --nesting; }
    Level(const Level&) = delete;
    Level& operator=(const Level&) = delete;
};

class Parser {
public:
    Parser(std::string_view text, const ExpressionNames& names) : whole_{text}, rest_{text}, names_{names} {}

    double whole() {
        const double value = choice();
        if (!take("") || !rest_.empty()) fail("an operator");
        return value;
    }

private:
    [[noreturn]] void fail(std::string_view expected) const {
        throw ExpressionError(fmt::format("cannot read \"{:.80}\": expected {} {}{}", whole_, expected,
                                          rest_.empty() ? "at its end" : fmt::format("at \"{:.20}\"", rest_),
                                          advice()));
    }

    std::string advice() const {
        const std::string_view before = trimmed(whole_.substr(0, whole_.size() - rest_.size()));
        return before.empty() || !is_digit(before.back()) ? "" : advice_after_number(rest_);
    }

    bool take(std::string_view text) {
        rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t"), rest_.size()));
        if (!rest_.starts_with(text)) return false;
        rest_.remove_prefix(text.size());
        return true;
    }

    void expect(std::string_view text) {
        if (!take(text)) fail(text);
    }

    /// The next level of recursion. Expressions evaluate each other through their names, on one stack, so
    /// the bound is for the thread.
    template <class Read>
    double deeper(Read read) {
        if (nesting == kMaxNesting) fail("less nesting");
        const Level level;
        return read();
    }

    double choice() {
        return deeper([&] {
            const double condition = binary(1);
            if (!take("?")) return condition;
            const double yes = choice();
            expect(":");
            const double no = choice();
            return condition != 0 ? yes : no;
        });
    }

    double binary(int least_rank) {
        double value = operand();
        for (take("");; take("")) {
            const auto* next = std::find_if(kOperators.begin(), kOperators.end(), [&](const Operator& known) {
                return rest_.starts_with(known.text);
            });
            if (next == kOperators.end() || next->rank < least_rank) return value;
            take(next->text);
            after_operator_ = true;
            const double right = binary(next->rank + 1);
            if (next->rank == kPowerRank && value < 0 && std::fmod(right, 2) != 0)
                warn_of_power(value, right);
            value = next->apply(value, right);
        }
    }

    void warn_of_power(double base, double exponent) const {
        names_.warn(
            "negative power",
            fmt::format("({0:g})**{1:g} is {2:g} here, as in plain ngspice, which drops the sign; with "
                        "ngbehavior=hsa, and in HSPICE, it is {3:g}. Write pow() or abs() to choose",
                        base, exponent, power(base, exponent), std::pow(base, std::trunc(exponent))));
    }

    double number() {
        const SpiceNumber number = leading_number(rest_);
        warn_of_atto(rest_, names_.warn);
        if (number.suffix == "mil") {
            names_.warn("mil",
                        "a mil is 25.4e-6 here, as on an element's line; in a parameter or in braces, "
                        "ngspice reads it as 1e-3");
        }
        rest_.remove_prefix(number.length);
        return number.value;
    }

    /// Straight after an operator, ngspice gives a minus to the number, and misreads one before anything
    /// else.
    double negated_operand() {
        take("");
        if (leading_number(rest_).length == 0) {
            names_.warn("minus",
                        fmt::format("ngspice misreads a minus straight after an operator in \"{:.80}\", "
                                    "which is taken as written; put brackets around the negated term",
                                    whole_));
            return -deeper([&] { return binary(kPowerRank); });
        }
        const double value = -number();
        if (take("") && (rest_.starts_with("**") || rest_.starts_with('^'))) {
            names_.warn("minus before a power",
                        fmt::format("as in ngspice, the minus after an operator in \"{:.80}\" belongs to the "
                                    "base of the power; add brackets to say what is meant",
                                    whole_));
        }
        return value;
    }

    double operand() {
        if (std::exchange(after_operator_, false) && take("-")) return negated_operand();
        if (take("-")) return -deeper([&] { return binary(kPowerRank); });
        if (take("+")) return deeper([&] { return binary(kPowerRank); });
        if (take("!")) return truth(deeper([&] { return operand(); }) == 0);
        for (const std::string_view pair : {"()", "{}", "''", "\"\""}) {
            if (!take(pair.substr(0, 1))) continue;
            const double value = choice();
            expect(pair.substr(1));
            return value;
        }
        if (leading_number(rest_).length > 0) return number();
        const std::string name{rest_.substr(0, leading_name(rest_))};
        if (name.empty()) fail("a number or a name");
        take(name);
        return take("(") ? call(name) : names_.value(name);
    }

    double call(const std::string& name) {
        // The arguments of these are nodes and sources, not expressions.
        if (name == "v" || name == "i") {
            const double value = names_.value(name + "()");
            rest_.remove_prefix(std::min(rest_.find(')'), rest_.size()));
            expect(")");
            return value;
        }
        std::vector<double> arguments;
        if (!take(")")) {
            do {
                arguments.push_back(choice());
            } while (take(","));
            expect(")");
        }
        const std::optional<double> value = names_.call(name, arguments);
        return value ? *value : built_in(name, arguments);
    }

    std::string_view whole_;
    std::string_view rest_;
    const ExpressionNames& names_;
    bool after_operator_ = false;
};

}  // namespace

SpiceNumber leading_number(std::string_view text) {
    if (text.empty() || !(is_digit(text[0]) || text[0] == '.')) return {};
    double value = 0;
    const auto parsed = std::from_chars(text.data(), text.data() + text.size(), value);
    if (parsed.ec != std::errc{}) return {};
    auto end = static_cast<std::size_t>(parsed.ptr - text.data());
    // Old model cards have Fortran's exponent.
    if (text.substr(end).starts_with('d')) {
        int exponent = 0;
        const std::size_t digits = end + (text.substr(end).starts_with("d+") ? 2 : 1);
        const auto fortran = std::from_chars(text.data() + digits, text.data() + text.size(), exponent);
        if (fortran.ec == std::errc{}) {
            value *= std::pow(10.0, exponent);
            end = static_cast<std::size_t>(fortran.ptr - text.data());
        }
    }

    static constexpr std::array<std::pair<std::string_view, double>, 14> kSuffixes{{{"meg", 1e6},
                                                                                    {"mil", 25.4e-6},
                                                                                    {"t", 1e12},
                                                                                    {"g", 1e9},
                                                                                    {"k", 1e3},
                                                                                    {"m", 1e-3},
                                                                                    {"u", 1e-6},
                                                                                    {"\u00b5", 1e-6},
                                                                                    {"\u03bc", 1e-6},
                                                                                    {"n", 1e-9},
                                                                                    {"p", 1e-12},
                                                                                    {"f", 1e-15},
                                                                                    {"a", 1e-18},
                                                                                    {"", 1}}};
    const auto* suffix = std::find_if(kSuffixes.begin(), kSuffixes.end(), [&](const auto& known) {
        return text.substr(end).starts_with(known.first);
    });
    end += suffix->first.size();
    const std::size_t unit = end;
    while (end < text.size() && is_letter(text[end])) ++end;
    for (const std::string_view ohm : {"\u03a9", "\u2126"}) {
        if (text.substr(end).starts_with(ohm)) end += ohm.size();
    }
    return {value * suffix->second, end, text.substr(unit, end - unit), suffix->first};
}

void warn_of_atto(std::string_view text, const ExpressionWarning& warn) {
    const SpiceNumber number = leading_number(text);
    if (number.suffix != "a" || number.value == 0) return;
    warn("atto",
         fmt::format(
             "{} is {:g} here, since \"a\" is atto from ngspice 40 on; ngspice 39 reads {:g}. Write an "
             "exponent, or no unit, to choose",
             text.substr(0, number.length), number.value, number.value * 1e18));
}

std::string advice_after_number(std::string_view rest) {
    if (rest.size() > 1 && rest[0] == ',' && is_digit(rest[1])) return "; write decimals with a point";
    const std::string joined = fmt::format("1{}", rest.substr(0, rest.find_first_of(" \t)}'")));
    const SpiceNumber number = leading_number(joined);
    if (joined.size() == 1 || is_digit(joined[1]) || number.length < joined.size() || number.unit.size() > 3)
        return "";
    return "; SPICE allows no space between a number and its unit";
}

std::size_t leading_name(std::string_view text) {
    std::size_t end = 0;
    while (end < text.size() &&
           (is_letter(text[end]) || text[end] == '_' || (end > 0 && is_digit(text[end])))) {
        ++end;
    }
    return end;
}

std::size_t closing_parenthesis(std::string_view text) {
    int depth = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (text[i] == '(') ++depth;
        if (text[i] == ')' && --depth == 0) return i;
    }
    throw ExpressionError("a \")\" is missing");
}

std::vector<std::string_view> split_arguments(std::string_view text) {
    std::vector<std::string_view> arguments;
    std::size_t start = 0;
    for (std::size_t i = 0; i <= text.size() && !text.empty(); ++i) {
        if (i < text.size() && text[i] == '(') i += closing_parenthesis(text.substr(i));
        if (i < text.size() && text[i] != ',') continue;
        arguments.push_back(trimmed(text.substr(start, i - start)));
        start = i + 1;
    }
    return arguments;
}

double evaluate(std::string_view expression, const ExpressionNames& names) {
    return Parser{expression, names}.whole();
}

}  // namespace anamo
