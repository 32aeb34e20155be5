#pragma once
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace anamo {

/// A fault in an expression. Whoever knows its place turns it into an InputError.
class ExpressionError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

struct SpiceNumber {
    double value = 0;
    std::size_t length = 0;  ///< 0 where the text starts with no number.
    std::string_view unit;   ///< The letters after the suffix, which SPICE ignores.
    std::string_view suffix = {};
};
/// Reads an unsigned number in lower case: "1m" is 1e-3, "1meg" 1e6, "1a" 1e-18, "1mil" 25.4e-6.
SpiceNumber leading_number(std::string_view text);

/// For the end of a message: why `rest` cannot follow a number, if it is decimals after a comma, or a unit.
std::string advice_after_number(std::string_view rest);

/// The length of the name that `text` starts with, or 0.
std::size_t leading_name(std::string_view text);

/// The position of the parenthesis that closes the one at the start.
std::size_t closing_parenthesis(std::string_view text);

/// Splits at the commas outside parentheses.
std::vector<std::string_view> split_arguments(std::string_view text);

/// Is told the kind and the text of a warning.
using ExpressionWarning = std::function<void(std::string_view, const std::string&)>;

/// Warns if the number that `text` starts with depends on the version of ngspice.
void warn_of_atto(std::string_view text, const ExpressionWarning& warn);

struct ExpressionNames {
    std::function<double(const std::string&)> value;
    /// Nothing leaves the call to the built-in functions.
    std::function<std::optional<double>(const std::string&, std::span<const double>)> call;
    /// Hears of what other dialects, or ngspice itself, read otherwise.
    ExpressionWarning warn = [](std::string_view, const std::string&) {};
};

/// ngspice's .param language, in lower case. Braces and single quotes group like parentheses.
double evaluate(std::string_view expression, const ExpressionNames& names);

}  // namespace anamo
