#include "spice/netlist/scope.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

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

/// The position of the parenthesis that closes the one at the start.
std::size_t closing(std::string_view text) {
    int depth = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (text[i] == '(') ++depth;
        if (text[i] == ')' && --depth == 0) return i;
    }
    throw ExpressionError("a \")\" is missing");
}

std::vector<std::string_view> arguments_of(std::string_view text) {
    std::vector<std::string_view> arguments;
    std::size_t start = 0;
    for (std::size_t i = 0; i <= text.size() && !text.empty(); ++i) {
        if (i < text.size() && text[i] == '(') i += closing(text.substr(i));
        if (i < text.size() && text[i] != ',') continue;
        arguments.push_back(trimmed(text.substr(start, i - start)));
        start = i + 1;
    }
    return arguments;
}

}  // namespace

/// One question put to a scope, with the definitions that are being worked out for it.
class Scope::Evaluation {
public:
    using Numbers = std::map<std::string, double>;
    using Texts = std::map<std::string, Words>;

    explicit Evaluation(const Place& place) : place_{place} {}

    double number(Scope& scope, std::string_view text, const Place& place, const Numbers& arguments = {}) {
        scope.spend(text.size(), place_);
        const ExpressionNames names{
            [&](const std::string& name) {
                return arguments.contains(name) ? arguments.at(name) : value(scope, name);
            },
            [&](const std::string& name, std::span<const double> given) { return call(scope, name, given); }};
        try {
            return evaluate(text, names);
        } catch (const ExpressionError& error) {
            throw InputError(place, error.what());
        }
    }

    Words words(Scope& scope, std::string_view text, const Texts& arguments = {}) {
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
            text = trimmed(text.substr(std::max({literal.length, name.size(), std::size_t{1}})));
            if (literal.length > 0) {
                say(spice_number(literal.value));
            } else if (!name.empty() && text.starts_with('(')) {
                const std::size_t end = closing(text);
                append(call_words(scope, name, arguments_of(text.substr(1, end - 1)), arguments));
                text.remove_prefix(end + 1);
            } else if (!name.empty()) {
                append(arguments.contains(name) ? arguments.at(name) : name_words(scope, name));
            } else if (c == '\'') {
                const std::size_t end = text.find(c);
                if (end == std::string_view::npos) throw ExpressionError("a closing quote is missing");
                append(words(scope, text.substr(0, end), arguments));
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
        return &definition;
    }

    static void check_random(const Scope& scope, const std::string& name) {
        if (scope.of_process_) return;
        throw ExpressionError(name +
                              "() would be drawn inside ngspice, apart from the die; write its mean "
                              "value, since every transistor is given its mismatch from the process");
    }

    std::optional<double> call(Scope& scope, const std::string& name, std::span<const double> given) {
        if (const Definition* definition = function(scope, name, given.size())) {
            const Visit visit{*this, &scope, name + "()"};
            Numbers arguments;
            for (std::size_t i = 0; i < given.size(); ++i) arguments[definition->arguments[i]] = given[i];
            return number(scope, definition->expression, definition->place, arguments);
        }
        if (!is_random(name) || given.empty()) return std::nullopt;
        check_random(scope, name);
        return given[0];
    }

    Words name_words(Scope& start, const std::string& name) {
        try {
            return {{Element::Word::Kind::text, "(" + spice_number(value(start, name)) + ")"}};
        } catch (const NotConstant&) {
            Scope* scope = owner_of(start, name);
            if (scope == nullptr) return {{Element::Word::Kind::text, name}};
            const Visit visit{*this, scope, name};
            return words(*scope, scope->block_.parameters.at(name).expression);
        }
    }

    Words call_words(Scope& scope, const std::string& name, const std::vector<std::string_view>& given,
                     const Texts& arguments) {
        using Kind = Element::Word::Kind;
        const Visit visit{*this, &scope, name + "()"};
        if (const Definition* definition = function(scope, name, given.size())) {
            Texts inner;
            for (std::size_t i = 0; i < given.size(); ++i) {
                inner[definition->arguments[i]] = words(scope, given[i], arguments);
            }
            return words(scope, definition->expression, inner);
        }
        if (is_random(name) && !given.empty()) {
            check_random(scope, name);
            return words(scope, given[0], arguments);
        }
        Words out{{Kind::text, name + "("}};
        for (const std::string_view argument : given) {
            if (out.size() > 1) out.push_back({Kind::text, ","});
            const Words more = name == "v"   ? Words{{Kind::node, std::string{argument}}}
                               : name == "i" ? Words{{Kind::element, std::string{argument}}}
                                             : words(scope, argument, arguments);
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

Scope::Scope(const Block& block, Scope* caller, bool of_process)
    : block_{block}, caller_{caller}, of_process_{of_process} {}

void Scope::spend(std::size_t characters, const Place& place) {
    constexpr std::size_t kOverhead = 32;
    Scope* outermost = this;
    while (outermost->caller_ != nullptr) outermost = outermost->caller_;
    std::size_t& work = of_process_ ? outermost->process_work_ : outermost->netlist_work_;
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
        plain.length > 0 && plain.length == expression.size() && std::isfinite(plain.value)) {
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
    try {
        return Evaluation{place}.words(*this, expression);
    } catch (const ExpressionError& error) {
        throw InputError(place, error.what());
    }
}

}  // namespace anamo
