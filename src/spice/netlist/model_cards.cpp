#include "spice/netlist/model_cards.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/hash.hpp"
#include "spice/netlist/expression.hpp"
#include "spice/netlist/lines.hpp"

namespace anamo {
namespace {

/// Takes the next name or value off a card. As in ngspice, blanks, commas, equals signs and parentheses all
/// part them; only a value keeps the brackets that it opens.
std::string_view take_card_word(std::string_view& text, bool is_value) {
    text.remove_prefix(std::min(text.find_first_not_of(is_value ? " \t,=)" : " \t,=()"), text.size()));
    std::size_t end = 0;
    int depth = 0;
    for (char quote = 0; end < text.size(); ++end) {
        const char c = text[end];
        if (quote != 0 || c == '\'' || c == '"') {
            quote = quote == 0 ? c : quote == c ? '\0' : quote;
        } else if (c == '{' || (c == '(' && (is_value || depth > 0))) {
            ++depth;
        } else if (depth > 0) {
            depth -= static_cast<int>(c == ')' || c == '}');
        } else if (c == ' ' || c == '\t' || c == ',' || c == '=' || c == '(' || c == ')') {
            break;
        }
    }
    const std::string_view word = text.substr(0, end);
    text.remove_prefix(end);
    return word;
}

/// Of "1+k" and "{k}+1", ngspice reads only the first term.
std::size_t first_term(std::string_view value) {
    if (value.starts_with('{') && std::ranges::count(value, '{') == 1)
        return std::min(value.find('}'), value.size() - 1) + 1;
    const std::size_t sign = value.starts_with('-') || value.starts_with('+') ? 1 : 0;
    const std::size_t end = sign + leading_number(value.substr(sign)).length;
    const bool cut = end > sign && end < value.size() &&
                     std::string_view{"+-*/"}.find(value[end]) != std::string_view::npos;
    return cut ? end : value.size();
}

void read_card_parameters(std::string_view text, ModelCard& card) {
    std::map<std::string_view, std::size_t> positions;
    const auto pass_over = [&](std::string_view rest) {
        if (!card.warning.empty() || card.parameters.empty()) return;
        card.warning = fmt::format(
            "as in ngspice, this model's {} is {:.40}, without the \"{:.40}\" after it; put braces "
            "around an expression",
            card.parameters.back().name, card.parameters.back().expression, rest);
    };
    for (std::string_view name; !(name = take_card_word(text, false)).empty();) {
        if (name == "+") continue;  // Of two lines that were joined.
        if (name[0] == '+' && leading_name(name.substr(1)) > 0) name.remove_prefix(1);
        const std::string_view next = trimmed(text.substr(0, 80));
        const bool assigned = next.starts_with('=');
        if (leading_name(name) == 0 || !(assigned || leading_number(trimmed(next, "+-")).length > 0)) {
            // "2 um" and "0,45" are errors, which evaluation names.
            const std::string rest = fmt::format("{}{}", name.data()[-1] == ',' ? "," : "", name);
            if (card.parameters.empty() || advice_after_number(rest).empty()) {
                pass_over(name);
            } else {
                card.parameters.back().expression += (rest[0] == ',' ? "" : " ") + rest;
            }
            continue;
        }
        const std::string_view value = take_card_word(text, true);
        // LTspice's cards name their maker and their kind in words.
        if (name == "mfg" || name == "type") continue;
        if (value.starts_with('"') && name != "version") {
            card.warning = fmt::format(
                "as in ngspice, this model's {}={:.60} is passed over, since it stands in double "
                "quotes; in braces it would count",
                name, value);
            continue;
        }
        const std::size_t length = first_term(value);
        // Of two values for one parameter, ngspice takes the later.
        const auto [position, fresh] = positions.try_emplace(name, card.parameters.size());
        if (fresh) card.parameters.push_back({std::string{name}, {}});
        card.parameters[position->second].expression = value.substr(0, length);
        if (length < value.size()) pass_over(value.substr(length));
    }
}

/// ngspice itself works out a value that follows the temperature.
std::string card_number(const Assignment& parameter, const Place& place, Scope& scope) {
    if (parameter.name == "version" && spice_name(parameter.expression) == parameter.expression)
        return parameter.expression;
    if (const std::optional<double> value = scope.constant(parameter.expression, place))
        return spice_number(*value);
    std::string text;
    for (const Element::Word& word : scope.behaviour(parameter.expression, place)) {
        if (word.kind != Element::Word::Kind::text || word.text == "time" || word.text == "hertz")
            throw InputError(place, "a model's " + parameter.name +
                                        " can depend on the temperature, but on nothing else that varies");
        text += word.text;
    }
    return "{" + text + "}";
}

}  // namespace

std::pair<std::string, ModelCard> read_model_card(std::string_view text, const Place& place) {
    std::string name = first_word(text);
    text = trimmed(text.substr(name.size()));
    ModelCard card{first_word(text), {}, place};
    if (card.type.empty()) throw InputError(place, ".model needs a name and a type");
    read_card_parameters(text.substr(card.type.size()), card);
    const std::size_t dot = name.find_last_not_of("0123456789");
    card.binned = dot != std::string::npos && name[dot] == '.' && card.type.size() > 3;
    if (card.binned) name.resize(dot);
    return {name, std::move(card)};
}

std::vector<const ModelCard*> cards_named(const std::string& name, Scope& scope) {
    std::vector<const ModelCard*> cards;
    Scope* owner = scope.find(&Block::models, name);
    if (owner == nullptr) return cards;
    for (const ModelCard& card : owner->block().models.at(name)) {
        if (card.condition.empty() || owner->number(card.condition, card.place) != 0) cards.push_back(&card);
    }
    return cards;
}

std::string add_model(Models& models, const std::string& name, const ModelCard& card, Scope& scope) {
    Scope& owner = *scope.find(&Block::models, name);
    if (!card.warning.empty()) owner.warn("model card", card.place, card.warning);
    std::string text = spice_name(card.type);
    std::size_t count = 0;
    for (const Assignment& parameter : card.parameters) {
        text += fmt::format("{}{}={}", ++count % 6 == 0 ? "\n+ " : " ", spice_name(parameter.name),
                            card_number(parameter, card.place, owner));
    }
    std::string unique = fmt::format("{}_{:012x}", spice_name(name), name_hash(text) >> 16);
    models.emplace(unique, std::move(text));
    return unique;
}

void refuse_verilog_a(const Place& place, const std::string& what) {
    throw InputError(
        place, what +
                   " is a Verilog-A (OSDI) model, which anamo cannot load; use a BSIM3 or BSIM4 card of "
                   "the transistor, or a B source in place of a behavioural part");
}

void require_built_in(const std::string& name, Scope& scope) {
    // The levels under which other simulators have these models built in.
    static const std::map<std::string, std::string> levels{{"69", "PSP"},      {"103", "PSP"},
                                                           {"1020", "PSP"},    {"1030", "PSP"},
                                                           {"72", "BSIM-CMG"}, {"77", "BSIM-BULK"}};
    const std::vector<const ModelCard*> cards = cards_named(name, scope);
    if (cards.empty()) return;
    const ModelCard& card = *cards.front();
    for (const std::string_view family : {"psp", "bsimcmg", "bsimbulk", "bsimimg", "ekv", "asmhemt"}) {
        if (card.type.starts_with(family))
            refuse_verilog_a(card.place, fmt::format("{}, of type {},", name, card.type));
    }
    const auto level = std::ranges::find(card.parameters, "level", &Assignment::name);
    if (level == card.parameters.end()) return;
    const auto known = levels.find(spice_number(leading_number(level->expression).value));
    if (known != levels.end())
        refuse_verilog_a(card.place, fmt::format("{}, of level {} ({}),", name, known->first, known->second));
}

}  // namespace anamo
