#include "spice/netlist/scope.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "core/spelling.hpp"
#include "spice/netlist/expression.hpp"

namespace anamo {
namespace {

constexpr std::size_t kMaxOpenNames = 60;
constexpr std::size_t kMaxSteps = 20'000;
/// For one cell, in characters. A PDK's model cards are worked out anew for each transistor.
constexpr std::size_t kMaxNetlistWork = 20'000'000;
constexpr std::size_t kMaxProcessWork = 2'000'000'000;

/// Raised by a name that only ngspice can give a value to.
struct NotConstant : std::exception {};

bool is_run_time(const std::string& name) {
    return name == "time" || name == "temper" || name == "hertz" || name == "v()" || name == "i()";
}

bool is_random(const std::string& name) {
    return name == "agauss" || name == "gauss" || name == "aunif" || name == "unif" || name == "limit";
}

bool is_source_function(const std::string& name) {
    static const std::set<std::string> names{
        "v",    "i",   "abs", "acos",        "acosh", "asin",  "asinh", "atan", "atanh", "cos",
        "cosh", "exp", "ln",  "log",         "log10", "sgn",   "sin",   "sinh", "sqrt",  "tan",
        "tanh", "u",   "u2",  "uramp",       "ceil",  "floor", "nint",  "pwl",  "pow",   "pwr",
        "min",  "max", "ddt", "ternary_fcn", "eq0",   "ne0",   "gt0",   "lt0",  "ge0",   "le0"};
    return names.contains(name);
}

/// Functions of parameters that ngspice's sources lack.
const std::map<std::string, std::string_view> kSourceSpellings{
    {"if", "ternary_fcn(a,b,c)"}, {"sqr", "a*a"}, {"int", "sgn(a)*floor(abs(a))"}, {"arctan", "atan(a)"}};

/// Whether braces or quotes within an expression hold more than one name or number.
bool groups_with_braces(std::string_view text) {
    text = trimmed(text);
    for (std::size_t open = 0; (open = text.find_first_of("{'", open)) != std::string_view::npos; ++open) {
        const std::size_t close = text.find_first_of("{}'", open + 1);
        if (close == std::string_view::npos) return false;
        if (text[close] == '{') continue;
        const std::string_view inner = trimmed(text.substr(open + 1, close - open - 1));
        const bool whole = open == 0 && close + 1 == text.size();
        if (!whole && std::max(leading_name(inner), leading_number(inner).length) < inner.size()) return true;
        open = close;
    }
    return false;
}

void warn_of_braces(Scope& scope, std::string_view text, const Place& place) {
    if (!groups_with_braces(text)) return;
    scope.warn("braces", place,
               "braces and quotes within this expression group like parentheses here, but ngspice may drop "
               "them; write parentheses");
}

}  // namespace

/// One question put to a scope, with the definitions that are being worked out for it.
class Scope::Evaluation {
public:
    using Numbers = std::map<std::string, double>;
    using Texts = std::map<std::string, Words>;

    explicit Evaluation(const Place& place) : place_{place} {}

    /// `functions` is the scope in which the text is written, if that is not the one that gives its
    /// parameters.
    double number(Scope& scope, std::string_view text, const Place& place, const Numbers& arguments = {},
                  Scope* functions = nullptr) {
        scope.spend(text.size(), place_);
        const ExpressionNames names{
            [&](const std::string& name) {
                return arguments.contains(name) ? arguments.at(name) : value(scope, name);
            },
            [&](const std::string& name, std::span<const double> given) {
                return call(scope, functions != nullptr ? *functions : scope, name, given, arguments);
            },
            [&](std::string_view kind, const std::string& warning) { scope.warn(kind, place, warning); }};
        try {
            return evaluate(text, names);
        } catch (const ExpressionError& error) {
            throw InputError(place, error.what());
        }
    }

    Words words(Scope& scope, std::string_view text, const Texts& arguments = {},
                Scope* functions = nullptr) {
        scope.spend(text.size(), place_);
        Words out;
        const auto append = [&](const Words& more) {
            steps_ += more.size();
            if (steps_ > kMaxSteps)
                throw ExpressionError("the expression grows too long as its functions are filled in");
            scope.spend(more.size(), place_);
            out.insert(out.end(), more.begin(), more.end());
        };
        const auto say = [&](std::string word) {
            out.push_back({Element::Word::Kind::text, std::move(word)});
        };
        for (text = trimmed(text); !text.empty(); text = trimmed(text)) {
            const SpiceNumber literal = leading_number(text);
            const std::string name{text.substr(0, leading_name(text))};
            const char c = text[0];
            warn_about(scope, text);
            text = trimmed(text.substr(std::max({literal.length, name.size(), std::size_t{1}})));
            if (literal.length > 0) {
                say(spice_number(literal.value));
            } else if (!name.empty() && text.starts_with('(')) {
                const std::size_t end = closing_parenthesis(text);
                append(call_words(scope, functions != nullptr ? *functions : scope, name,
                                  split_arguments(text.substr(1, end - 1)), arguments));
                text.remove_prefix(end + 1);
            } else if (!name.empty()) {
                append(arguments.contains(name) ? arguments.at(name) : name_words(scope, name));
            } else if (c == '\'') {
                const std::size_t end = text.find(c);
                if (end == std::string_view::npos) throw ExpressionError("a closing quote is missing");
                append(words(scope, text.substr(0, end), arguments, functions));
                text.remove_prefix(end + 1);
            } else if (std::string_view{"+-*/^%<>=!&|?:(){}"}.find(c) != std::string_view::npos) {
                say(c == '{' ? "(" : c == '}' ? ")" : std::string{c});
            } else {
                throw ExpressionError(fmt::format("an expression cannot go on with \"{}{:.20}\"", c, text));
            }
        }
        out.insert(out.begin(), {Element::Word::Kind::text, "("});
        say(")");
        return out;
    }

private:
    /// Marks a definition as being worked out.
    struct Visit {
        Visit(Evaluation& evaluation, const Scope* scope, const std::string& name) : owner{evaluation} {
            if (owner.open_.size() >= kMaxOpenNames || ++owner.steps_ > kMaxSteps) {
                throw ExpressionError(name + " is defined through itself, or through too many other names");
            }
            owner.open_.emplace_back(scope, name);
        }
        ~Visit() { owner.open_.pop_back(); }
        Evaluation& owner;
    };

    /// Of what an expression that ngspice will evaluate goes on with.
    void warn_about(Scope& scope, std::string_view rest) const {
        warn_of_atto(rest,
                     [&](std::string_view kind, const std::string& text) { scope.warn(kind, place_, text); });
        if (scope.of_process_ || !(rest.starts_with("**") || rest.starts_with('^'))) return;
        const double exponent = leading_number(trimmed(rest, "*^( ")).value;
        if (std::fmod(exponent, 2) != 1) return;
        scope.warn(
            "negative power", place_,
            "this odd power drops the sign of its base, as in plain ngspice; with ngbehavior=hsa, and in "
            "HSPICE, it keeps the sign. Write pwr() or a product to keep it");
    }

    /// A default such as "w=w" means the caller's w.
    Scope* owner_of(Scope& start, const std::string& name) const {
        Scope* circular = nullptr;
        for (Scope* scope = &start; scope != nullptr; scope = scope->caller_) {
            if (scope->values_.contains(name)) return scope;
            if (!scope->block_.parameters.contains(name)) continue;
            if (open_.empty() || open_.back() != Open{scope, name}) return scope;
            circular = scope;
        }
        return circular;
    }

    double value(Scope& start, const std::string& name) {
        if (const std::optional<double> shadowed = start.shadow_ ? start.shadow_(name) : std::nullopt)
            return *shadowed;
        Scope* scope = owner_of(start, name);
        if (scope == nullptr) {
            if (is_run_time(name)) throw NotConstant{};
            if (name == "pi") return std::numbers::pi;
            throw ExpressionError(fmt::format("there is no parameter {}; define it with .param{}", name,
                                              did_you_mean(name, start.visible(&Block::parameters))));
        }
        if (const auto known = scope->values_.find(name); known != scope->values_.end()) return known->second;
        const Visit visit{*this, scope, name};
        const Definition& definition = scope->block_.parameters.at(name);
        if (!definition.warning.empty()) scope->warn("parameter", definition.place, definition.warning);
        const double result = number(*scope, definition.expression, definition.place);
        return scope->values_[name] = result;
    }

    static const Definition* function(Scope& scope, const std::string& name, std::size_t count) {
        const Scope* owner = scope.find(&Block::functions, name);
        if (owner == nullptr) return nullptr;
        const Definition& definition = owner->block_.functions.at(name);
        if (definition.arguments.size() != count) {
            throw ExpressionError(
                fmt::format("{} takes {} argument(s), not {}", name, definition.arguments.size(), count));
        }
        warn_of_braces(scope, definition.expression, definition.place);
        return &definition;
    }

    static void check_random(const Scope& scope, const std::string& name) {
        if (scope.of_process_) return;
        throw ExpressionError(name +
                              "() would be drawn inside ngspice, apart from the die; write its mean "
                              "value, since every transistor is given its mismatch from the process");
    }

    /// ngspice pastes a function's text in, so its body also sees the arguments of the function that calls
    /// it.
    std::optional<double> call(Scope& scope, Scope& functions, const std::string& name,
                               std::span<const double> given, const Numbers& outer_arguments) {
        if (const Definition* definition = function(functions, name, given.size())) {
            const Visit visit{*this, &scope, name + "()"};
            Numbers arguments = outer_arguments;
            for (std::size_t i = 0; i < given.size(); ++i) arguments[definition->arguments[i]] = given[i];
            return number(scope, definition->expression, definition->place, arguments,
                          functions.find(&Block::functions, name));
        }
        if (!is_random(name) || given.empty()) return std::nullopt;
        check_random(scope, name);
        return given[0];
    }

    Words name_words(Scope& start, const std::string& name) {
        if (name == "e" && !start.knows(name)) return {{Element::Word::Kind::text, name}};
        try {
            return {{Element::Word::Kind::text, "(" + spice_number(value(start, name)) + ")"}};
        } catch (const NotConstant&) {
            Scope* scope = owner_of(start, name);
            if (scope == nullptr) return {{Element::Word::Kind::text, name}};
            const Visit visit{*this, scope, name};
            return words(*scope, scope->block_.parameters.at(name).expression);
        }
    }

    Words call_words(Scope& scope, Scope& functions, const std::string& name,
                     const std::vector<std::string_view>& given, const Texts& arguments) {
        using Kind = Element::Word::Kind;
        const Visit visit{*this, &scope, name + "()"};
        if (const Definition* definition = function(functions, name, given.size())) {
            Texts inner = arguments;
            for (const auto& argument : inner) scope.spend(argument.second.size(), place_);
            for (std::size_t i = 0; i < given.size(); ++i) {
                inner[definition->arguments[i]] = words(scope, given[i], arguments, &functions);
            }
            return words(scope, definition->expression, inner, functions.find(&Block::functions, name));
        }
        if (is_random(name) && !given.empty()) {
            check_random(scope, name);
            return words(scope, given[0], arguments, &functions);
        }
        if (const auto spelling = kSourceSpellings.find(name);
            spelling != kSourceSpellings.end() && given.size() == (name == "if" ? 3 : 1)) {
            Texts inner;
            for (std::size_t i = 0; i < given.size(); ++i)
                inner[std::string(1, "abc"[i])] = words(scope, given[i], arguments, &functions);
            return words(scope, spelling->second, inner, &functions);
        }
        if (!is_source_function(name))
            throw ExpressionError("ngspice has no function " + name +
                                  " of a quantity that varies; define it with .func");
        Words out{{Kind::text, name + "("}};
        for (const std::string_view argument : given) {
            if (out.size() > 1) out.push_back({Kind::text, ","});
            const Words more = name == "v"   ? Words{{Kind::node, std::string{argument}}}
                               : name == "i" ? Words{{Kind::element, std::string{argument}}}
                                             : words(scope, argument, arguments, &functions);
            // ngspice wants the points of pwl() as bare numbers.
            const bool bare = more.size() == 3;
            out.insert(out.end(), more.begin() + (bare ? 1 : 0), more.end() - (bare ? 1 : 0));
        }
        out.push_back({Kind::text, ")"});
        return out;
    }

    using Open = std::pair<const Scope*, std::string>;
    const Place& place_;  ///< Of the question.
    std::vector<Open> open_;
    std::size_t steps_ = 0;
};

Scope::Scope(const Block& block, Scope* caller, bool of_process, Scope* definer)
    : block_{block},
      caller_{caller},
      definer_{definer != nullptr ? definer : caller},
      of_process_{of_process} {}

Scope& Scope::outermost() {
    Scope* scope = this;
    while (scope->caller_ != nullptr) scope = scope->caller_;
    return *scope;
}

void Scope::warn(std::string_view kind, const Place& place, std::string_view text) {
    if (NetlistWarnings* warnings = outermost().warnings_) warnings->add(kind, place, text);
}

void Scope::spend(std::size_t characters, const Place& place) {
    constexpr std::size_t kOverhead = 32;
    std::size_t& work = of_process_ ? outermost().process_work_ : outermost().netlist_work_;
    work += characters + kOverhead;
    if (work <= (of_process_ ? kMaxProcessWork : kMaxNetlistWork)) return;
    throw InputError(
        place, "the cell's subcircuits and expressions expand past the limit; give one cell, not the array");
}

bool Scope::knows(const std::string& name) const {
    return values_.contains(name) || block_.parameters.contains(name) ||
           (caller_ != nullptr && caller_->knows(name));
}

std::optional<double> Scope::constant(std::string_view expression, const Place& place) {
    // Model cards are mostly plain numbers.
    if (const SpiceNumber plain = leading_number(expression);
        plain.length > 0 && plain.length == expression.size() && std::isfinite(plain.value) &&
        plain.suffix != "a") {
        return plain.value;
    }
    try {
        const double value = Evaluation{place}.number(*this, expression, place);
        if (std::isfinite(value)) return value;
        throw InputError(place,
                         fmt::format("{:.80} comes to {}; is something divided by 0?", expression, value));
    } catch (const NotConstant&) {
        return std::nullopt;
    }
}

double Scope::number(std::string_view expression, const Place& place) {
    if (const std::optional<double> value = constant(expression, place)) return *value;
    throw InputError(place, fmt::format("{:.80} must be a constant here; only B, E, G, R and C elements can "
                                        "depend on voltages, currents, time or temperature",
                                        expression));
}

Scope::Words Scope::behaviour(std::string_view expression, const Place& place) {
    warn_of_braces(*this, expression, place);
    try {
        return Evaluation{place}.words(*this, expression);
    } catch (const ExpressionError& error) {
        throw InputError(place, error.what());
    }
}

}  // namespace anamo
