#include "spice/netlist/expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <map>
#include <vector>

namespace anamo {
namespace {

constexpr int max_nesting = 60;

bool is_letter(char c) { return c >= 'a' && c <= 'z'; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }

double built_in(const std::string& name, std::span<const double> x) {
    using Unary = double (*)(double);
    static const std::map<std::string, Unary> unary{
        {"sqrt", std::sqrt},   {"exp", std::exp},   {"ln", std::log},        {"log", std::log},
        {"log10", std::log10}, {"abs", std::fabs},  {"sin", std::sin},       {"cos", std::cos},
        {"tan", std::tan},     {"asin", std::asin}, {"acos", std::acos},     {"atan", std::atan},
        {"sinh", std::sinh},   {"cosh", std::cosh}, {"tanh", std::tanh},     {"int", std::trunc},
        {"floor", std::floor}, {"ceil", std::ceil}, {"nint", std::nearbyint}};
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

constexpr int power_rank = 7;
constexpr double truth(bool value) { return value ? 1 : 0; }
double power(double a, double b) { return std::pow(std::abs(a), b); }  // ngspice drops the sign too.

/// Longer spellings come first.
constexpr std::array<Operator, 16> operators{{
    {"||", 1, [](double a, double b) { return truth(a != 0 || b != 0); }},
    {"&&", 2, [](double a, double b) { return truth(a != 0 && b != 0); }},
    {"==", 3, [](double a, double b) { return truth(a == b); }},
    {"!=", 3, [](double a, double b) { return truth(a != b); }},
    {"<>", 3, [](double a, double b) { return truth(a != b); }},
    {"<=", 4, [](double a, double b) { return truth(a <= b); }},
    {">=", 4, [](double a, double b) { return truth(a >= b); }},
    {"<", 4, [](double a, double b) { return truth(a < b); }},
    {">", 4, [](double a, double b) { return truth(a > b); }},
    {"+", 5, [](double a, double b) { return a + b; }},
    {"-", 5, [](double a, double b) { return a - b; }},
    {"**", power_rank, power},
    {"^", power_rank, power},
    {"*", 6, [](double a, double b) { return a * b; }},
    {"/", 6, [](double a, double b) { return a / b; }},
    {"%", 6, [](double a, double b) { return std::fmod(a, b); }},
}};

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
        throw ExpressionError(
            fmt::format("cannot read \"{:.80}\": expected {} {}", whole_, expected,
                        rest_.empty() ? "at its end" : fmt::format("at \"{:.20}\"", rest_)));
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

    /// The next level of recursion, which is bounded.
    template <class Read>
    double deeper(Read read) {
        if (++depth_ > max_nesting) fail("less nesting");
        const double value = read();
        --depth_;
        return value;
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
            const auto* next = std::find_if(operators.begin(), operators.end(), [&](const Operator& known) {
                return rest_.starts_with(known.text);
            });
            if (next == operators.end() || next->rank < least_rank) return value;
            take(next->text);
            value = next->apply(value, binary(next->rank + 1));
        }
    }

    double operand() {
        if (take("-")) return -deeper([&] { return binary(power_rank); });
        if (take("+")) return deeper([&] { return binary(power_rank); });
        if (take("!")) return truth(deeper([&] { return operand(); }) == 0);
        for (const std::string_view pair : {"()", "{}", "''", "\"\""}) {
            if (!take(pair.substr(0, 1))) continue;
            const double value = choice();
            expect(pair.substr(1));
            return value;
        }
        if (const SpiceNumber number = leading_number(rest_); number.length > 0) {
            rest_.remove_prefix(number.length);
            return number.value;
        }
        const std::string name{rest_.substr(0, leading_name(rest_))};
        if (name.empty()) fail("a number or a name");
        take(name);
        return take("(") ? call(name) : names_.value(name);
    }

    double call(const std::string& name) {
        // The arguments of these are nodes and sources, not expressions.
        if (name == "v" || name == "i") return names_.value(name + "()");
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
    int depth_ = 0;
};

}  // namespace

SpiceNumber leading_number(std::string_view text) {
    if (text.empty() || !(is_digit(text[0]) || text[0] == '.')) return {};
    double value = 0;
    const auto parsed = std::from_chars(text.data(), text.data() + text.size(), value);
    if (parsed.ec != std::errc{}) return {};
    auto end = static_cast<std::size_t>(parsed.ptr - text.data());

    static constexpr std::array<std::pair<std::string_view, double>, 13> suffixes{{{"meg", 1e6},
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
                                                                                   {"", 1}}};
    const auto* suffix = std::find_if(suffixes.begin(), suffixes.end(), [&](const auto& known) {
        return text.substr(end).starts_with(known.first);
    });
    end += suffix->first.size();
    const std::size_t unit = end;
    while (end < text.size() && is_letter(text[end])) ++end;
    return {value * suffix->second, end, text.substr(unit, end - unit)};
}

std::size_t leading_name(std::string_view text) {
    std::size_t end = 0;
    while (end < text.size() &&
           (is_letter(text[end]) || text[end] == '_' || (end > 0 && is_digit(text[end])))) {
        ++end;
    }
    return end;
}

double evaluate(std::string_view expression, const ExpressionNames& names) {
    return Parser{expression, names}.whole();
}

}  // namespace anamo
