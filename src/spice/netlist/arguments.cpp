#include "spice/netlist/arguments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <optional>
#include <set>
#include <tuple>

#include "spice/netlist/expression.hpp"

namespace anamo {
namespace {

/// Takes the text up to the next name that it reads, and so does not assign to. Empty if there is none.
std::string take_name(std::string_view& text) {
    while (!text.empty()) {
        const std::size_t number = leading_number(text).length;
        const std::string_view name = text.substr(0, number > 0 ? 0 : leading_name(text));
        text.remove_prefix(std::max({number, name.size(), std::size_t{1}}));
        const std::string_view next = trimmed(text.substr(0, 40));
        if (!name.empty() && (!next.starts_with('=') || next.starts_with("=="))) return std::string{name};
    }
    return {};
}

bool is_plain_number(std::string_view text) {
    text = trimmed(text, "{}' \t");
    if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
    return !text.empty() && leading_number(text).length == text.size();
}

/// The order in which ngspice fills in a subcircuit's parameters: each after those that its default reads,
/// and otherwise as they are written. It sorts the .subckt line alone, and then again with the .param lines.
class FillingOrder {
public:
    using Rank = std::tuple<int, bool, int, std::size_t>;

    FillingOrder(Scope& callee, const Place& place) : callee_{callee}, place_{place} {}

    Rank rank(const std::string& name) {
        const Definition& definition = callee_.block().parameters.at(name);
        try {
            return {level(name, Pass::all, 0), !on_header(name), level(name, Pass::header, 0),
                    definition.order};
        } catch (const ExpressionError& error) {
            throw InputError(definition.place, error.what());
        }
    }

private:
    enum class Pass { header, all };
    static constexpr int kDeepest = 100;

    bool on_header(const std::string& name) const {
        const Block& block = callee_.block();
        return block.parameters.at(name).place.line == block.place.line;
    }

    /// Before the second pass ngspice pastes functions in, which loses an argument that the function does not
    /// read.
    std::set<std::string> names_read_by(std::string_view text, Pass pass, int depth) {
        callee_.spend(text.size(), place_);
        std::set<std::string> names;
        for (std::string name; !(name = take_name(text)).empty();) {
            const Scope* owner = pass == Pass::all ? callee_.find(&Block::functions, name) : nullptr;
            if (owner == nullptr || !trimmed(text).starts_with('(') || depth == kDeepest) {
                names.insert(name);
                continue;
            }
            text = trimmed(text);
            const std::size_t end = closing_parenthesis(text);
            const std::vector<std::string_view> given = split_arguments(text.substr(1, end - 1));
            text.remove_prefix(end + 1);
            const Definition& function = owner->block().functions.at(name);
            for (const std::string& read : names_read_by(function.expression, pass, depth + 1)) {
                const auto index = static_cast<std::size_t>(std::ranges::find(function.arguments, read) -
                                                            function.arguments.begin());
                if (index == function.arguments.size()) names.insert(read);
                if (index < std::min(given.size(), function.arguments.size()))
                    names.merge(names_read_by(given[index], pass, depth + 1));
            }
        }
        return names;
    }

    int level(const std::string& name, Pass pass, int depth) {
        // The entry is 0 while it is worked out, which ends a circle.
        const auto [entry, fresh] = levels_.try_emplace({name, pass}, 0);
        if (!fresh || depth == kDeepest || (pass == Pass::header && !on_header(name))) return entry->second;
        const auto& parameters = callee_.block().parameters;
        int highest = 0;
        for (const std::string& other : names_read_by(parameters.at(name).expression, pass, 0)) {
            if (other != name && parameters.contains(other) && (pass == Pass::all || on_header(other)))
                highest = std::max(highest, level(other, pass, depth + 1) + 1);
        }
        return entry->second = highest;
    }

    Scope& callee_;
    const Place& place_;
    std::map<std::pair<std::string, Pass>, int> levels_;
};

}  // namespace

Values bind_arguments(const std::vector<Assignment>& given, Scope& caller, Scope& callee,
                      const Place& place) {
    const auto& declared = callee.block().parameters;
    std::map<std::string, std::string> written;
    for (Assignment argument : given) {
        const std::string warning = cut_at_blank(argument.name, argument.expression);
        if (!warning.empty()) caller.warn("parameter", place, warning);
        written[argument.name] = argument.expression;
    }
    const auto comes_first = [&](const std::string& name) {
        return is_plain_number(written.contains(name) ? written.at(name) : declared.at(name).expression);
    };
    FillingOrder order{callee, place};
    // An m that the subcircuit does not declare comes last.
    const auto rank = [&](const std::string& name) {
        if (declared.contains(name))
            return comes_first(name) ? FillingOrder::Rank{-1, false, 0, 0} : order.rank(name);
        return FillingOrder::Rank{std::numeric_limits<int>::max(), false, 0, 0};
    };
    std::vector<std::string> names = names_of(written);
    std::ranges::stable_sort(names, {}, rank);

    Values values;
    const Block nothing;
    for (const std::string& name : names) {
        Scope line{nothing, &caller, caller.of_process()};
        line.set_shadow([&](const std::string& other) -> std::optional<double> {
            if (other == name || !declared.contains(other) || rank(other) >= rank(name)) return std::nullopt;
            const double inner = callee.number(other, place);
            const std::optional<double> outer =
                caller.knows(other) && !caller.of_process() ? caller.constant(other, place) : std::nullopt;
            if (outer && *outer != inner) {
                caller.warn(
                    "same line", place,
                    fmt::format(
                        "as in ngspice, the {0} in {1}={2:.40} is the {3:g} that {4} has here, and not "
                        "the caller's {5:g}; if the caller's is meant, give it a name that {4} does not use",
                        other, name, written.at(name), inner, callee.block().name, *outer));
            }
            return inner;
        });
        // Braces make a number a parameter's, as it is to ngspice.
        const std::string& text = written.at(name);
        values[name] = line.number(leading_number(text).suffix == "mil" ? "{" + text + "}" : text, place);
        if (declared.contains(name)) callee.set(name, values[name]);
    }
    return values;
}

Values evaluate_arguments(const std::vector<Assignment>& given, Scope& caller, const Place& place) {
    Values values;
    for (const Assignment& argument : given)
        values[argument.name] = caller.number(argument.expression, place);
    return values;
}

Values take_junctions(std::vector<Assignment>& given, Scope& caller, const Place& place) {
    static const std::set<std::string> junctions{"ad", "as", "pd", "ps", "nrd", "nrs"};
    Block own;
    std::vector<Assignment> taken;
    for (const Assignment& argument : given) {
        const bool geometry = argument.name == "w" || argument.name == "l" || argument.name == "nf";
        if (geometry || !caller.knows(argument.name))
            own.parameters[argument.name] = {argument.expression, place};
        if (junctions.contains(argument.name)) taken.push_back(argument);
    }
    std::erase_if(given, [](const Assignment& argument) { return junctions.contains(argument.name); });
    Scope line{own, &caller, false};
    return evaluate_arguments(taken, line, place);
}

bool uses_parameter(const Block& block, const std::string& name) {
    const auto reads = [&](std::string_view text) {
        for (std::string read; !(read = take_name(text)).empty();) {
            if (read == name) return true;
        }
        return false;
    };
    return std::ranges::any_of(
               block.statements,
               [&](const Statement& statement) {
                   return reads(std::string_view{statement.text}.substr(statement.text[0] == '.' ? 0 : 1));
               }) ||
           std::ranges::any_of(block.parameters,
                               [&](const auto& entry) { return reads(entry.second.expression); });
}

}  // namespace anamo
