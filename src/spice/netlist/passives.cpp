#include "spice/netlist/passives.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <set>
#include <utility>

#include "spice/netlist/expression.hpp"
#include "spice/netlist/model_cards.hpp"
#include "spice/process/pdk_mismatch.hpp"

namespace anamo {
namespace {

using PassiveKind = Passive::Kind;
using NameList = std::initializer_list<std::string_view>;

/// A resistor with a drawn size and less than this is a piece of metal.
constexpr Resistance kDrawnWire{10};
/// Within a PDK's subcircuit, more than this is a capacitor's leak.
constexpr Resistance kDielectric{1e11};

const NameList kValueNames{"r", "res", "resistance", "c", "cap", "capacitance"};

bool is_among(const std::string& name, NameList names) { return std::ranges::count(names, name) > 0; }

/// Of an expression whose parameters are filled in. Nothing if only ngspice can work it out.
std::optional<double> number_at_rest(std::string_view expression) {
    const ExpressionNames names{
        [](const std::string& name) {
            if (const std::optional<double> value = value_at_rest(name)) return *value;
            throw ExpressionError(name + " is no number");
        },
        [](const std::string&, std::span<const double>) { return std::optional<double>{}; }};
    try {
        const double value = evaluate(expression, names);
        return std::isfinite(value) ? std::optional{value} : std::nullopt;
    } catch (const ExpressionError&) {
        return std::nullopt;
    }
}

std::optional<double> assigned_number(const Fields& fields, NameList names) {
    for (const Assignment& one : fields.assignments) {
        if (is_among(one.name, names)) return number_at_rest(one.expression);
    }
    return std::nullopt;
}

/// What a model card makes of a line's sizes, without its small corrections to them.
std::optional<double> value_by_card(PassiveKind kind, std::string text, std::optional<double> width,
                                    std::optional<double> length) {
    for (std::size_t at = 0; (at = text.find("\n+", at)) != std::string::npos;) text.erase(at, 2);
    const Fields card = split_fields(text);
    const std::optional<double> density = assigned_number(card, {"rsh", "cj", "cox"});
    if (!width) width = assigned_number(card, {"defw", "w"});
    if (!density || !width || !length) return assigned_number(card, kValueNames);
    if (kind == PassiveKind::resistor) return *density * *length / *width;
    return *density * *length * *width +
           2 * (*length + *width) * assigned_number(card, {"cjsw", "capsw"}).value_or(0);
}

/// The sigma that the process's files draw for a line's value, on the line or on its model card.
double drawn_for_line(const Fields& line, Scope& scope, const std::string& mismatch_switch,
                      const Place& place) {
    double sigma = 0;
    const auto add = [&](const std::string& expression, Scope& owner) {
        if (owner.of_process())
            sigma = std::hypot(sigma, drawn_share(expression, mismatch_switch, owner, place));
    };
    for (const Assignment& one : line.assignments) {
        if (is_among(one.name, kValueNames) || one.name == "q") add(one.expression, scope);
    }
    for (std::size_t i = 3; i < line.words.size(); ++i) {
        const std::vector<const ModelCard*> cards = cards_named(line.words[i], scope);
        if (cards.empty()) {
            add(line.words[i], scope);
            continue;
        }
        for (const Assignment& one : cards.front()->parameters) {
            if (is_among(one.name, kValueNames) || is_among(one.name, {"rsh", "cj", "cox"}))
                add(one.expression, *scope.find(&Block::models, line.words[i]));
        }
    }
    return sigma;
}

/// SKY130's finger capacitors have one size each, which their names give in micrometres: "_08p6x07p8_".
std::optional<Area> area_in_name(std::string name) {
    std::ranges::replace(name, 'p', '.');
    for (std::size_t at = 0; (at = name.find('_', at)) != std::string::npos;) {
        if (!is_digit(name[++at])) continue;
        const SpiceNumber width = leading_number(std::string_view{name}.substr(at, name.find('x', at) - at));
        if (name[at + width.length] != 'x' || name.find('.', at) > at + width.length) continue;
        const SpiceNumber length = leading_number(std::string_view{name}.substr(at + width.length + 1));
        if (length.length > 0) return Area{width.value * length.value * 1e-12};
    }
    return std::nullopt;
}

std::optional<Area> drawn_area(Scope& scope, Length scale, const Place& place) {
    const Block& block = scope.block();
    const auto parameter = [&](NameList names) -> std::optional<double> {
        for (const std::string_view name : names) {
            if (block.parameters.contains(std::string{name})) return scope.constant(name, place);
        }
        return std::nullopt;
    };
    if (const std::optional<Area> area = area_in_name(block.name)) return area;
    const double width = parameter({"r_width", "c_width", "w", "wr"}).value_or(0);
    const double length = parameter({"r_length", "c_length", "l", "lr"}).value_or(0);
    if (width <= 0 || length <= 0) return std::nullopt;
    // GF180MCU's resistors count strips in series, and SKY130's varactors copies.
    const double copies = block.parameters.contains("r_length") ? parameter({"s"}).value_or(1)
                                                                : parameter({"vm", "m"}).value_or(1);
    return copies * (width * scale) * (length * scale);
}

}  // namespace

double PassiveFinder::Line::total() const {
    return kind == PassiveKind::resistor ? value.value_or(0) / copies : value.value_or(0) * copies;
}

void PassiveFinder::take_last_element(const Statement& statement, Scope& scope) {
    const Element& element = cell_.elements.back();
    Line line;
    line.element = cell_.elements.size() - 1;
    line.kind = statement.text[0] == 'r' ? PassiveKind::resistor : PassiveKind::capacitor;
    line.copies = element.multiplier;
    if (!(line.copies > 0)) return;
    std::string text = "line";
    std::size_t terminals = 0;
    for (const Element::Word& word : element.words) {
        const bool plain = word.kind == Element::Word::Kind::text;
        text += plain ? word.text : "n";
        if (!plain && terminals < 2) line.nodes.at(terminals++) = word.text;
    }
    const Fields flat = split_fields(text);
    const std::optional<double> width = assigned_number(flat, {"w"});
    const std::optional<double> length = assigned_number(flat, {"l"});
    if (width && length && *width > 0 && *length > 0) line.area = Area{*width * *length};
    line.value = assigned_number(flat, kValueNames);
    for (std::size_t i = 3; i < flat.words.size(); ++i) {
        const auto card = cell_.models.find(flat.words[i]);
        if (card == cell_.models.end()) {
            line.value = number_at_rest(flat.words[i]);
        } else if (!line.value) {
            line.value = value_by_card(line.kind, card->second, width, length);
        }
    }
    if (line.value) *line.value *= assigned_number(flat, {"scale"}).value_or(1);

    Fields written = split_fields(statement.text);
    written.words = without_parentheses(written.words, 3);
    if (!process_.mismatch_switch.empty())
        line.sigma = drawn_for_line(written, scope, process_.mismatch_switch, statement.place);
    if (!scope.of_process()) return add_alone(line);
    const std::vector<std::string>& pins = scope.block().pins;
    for (std::size_t i = 2; i < pins.size(); ++i)
        line.to_substrate =
            line.to_substrate || pins[i] == written.words.at(1) || pins[i] == written.words.at(2);
    waiting_.push_back(std::move(line));
}

/// Nothing for a parasitic or a leak.
std::optional<Area> PassiveFinder::area_by_value(PassiveKind kind, double value, double copies) const {
    constexpr double kRounding = 1 + 1e-9;
    const PassiveRules& rules = process_.passives;
    if (kind == PassiveKind::capacitor) {
        const Capacitance all{value * copies};
        if (kRounding * all < rules.least_capacitor) return std::nullopt;
        return all / rules.capacitance_per_area;
    }
    const Resistance one{value};
    if (kRounding * one < rules.least_resistor || one > kRounding * rules.most_resistor) return std::nullopt;
    // Less than one square is drawn wider, not shorter.
    const double squares = std::max(one / rules.sheet_resistance, rules.sheet_resistance / one);
    return copies * squares * rules.resistor_width * rules.resistor_width;
}

void PassiveFinder::add(Passive passive, std::optional<double> value) {
    const bool resistor = passive.kind == PassiveKind::resistor;
    if (resistor && value && Resistance{*value} < std::min(kDrawnWire, process_.passives.least_resistor))
        return;
    if (!resistor && value) passive.capacitance = Capacitance{*value};
    if (passive.sigma == 0) {
        passive.sigma = (resistor ? process_.passives.a_r : process_.passives.a_c) /
                        Length{std::sqrt(2 * passive.area.si)};
    }
    cell_.passives.push_back(std::move(passive));
}

void PassiveFinder::add_alone(const Line& line) {
    const Element& element = cell_.elements[line.element];
    std::optional<Area> area = line.value ? area_by_value(line.kind, *line.value, line.copies) : std::nullopt;
    // A PDK's models of wiring capacitance take sizes too, so a capacitor's value decides even then.
    if (line.area && (area || !line.value || line.kind == PassiveKind::resistor))
        area = line.copies * *line.area;
    if (!area) return;
    add({.name = element.name,
         .kind = line.kind,
         .nodes = line.nodes,
         .elements = {line.element},
         .capacitance = {},
         .area = *area,
         .sigma = line.sigma / std::sqrt(line.copies),
         .place = element.place},
        line.value ? std::optional{line.total()} : std::nullopt);
}

void PassiveFinder::end_other_call() {
    for (const Line& line : std::exchange(waiting_, {})) add_alone(line);
}

void PassiveFinder::end_device(Passive device, Scope& scope, Length scale, double share) {
    std::vector<Line> lines = std::exchange(waiting_, {});
    if (scope.block().name.find("parasitic") != std::string::npos) return;
    std::erase_if(lines, [](const Line& line) {
        return line.to_substrate ||
               (line.kind == PassiveKind::resistor && Resistance{line.total()} > kDielectric);
    });
    // A capacitor has resistors too, but none that join its plates.
    std::set<std::string> reached{device.nodes[0]};
    for (std::size_t before = 0; before != reached.size();) {
        before = reached.size();
        for (const Line& line : lines) {
            if (line.kind == PassiveKind::resistor &&
                (reached.contains(line.nodes[0]) || reached.contains(line.nodes[1])))
                reached.insert(line.nodes.begin(), line.nodes.end());
        }
    }
    const bool joined = device.nodes[0] != device.nodes[1]
                            ? reached.contains(device.nodes[1])
                            : scope.block().name.find("cap") == std::string::npos;
    device.kind = joined ? PassiveKind::resistor : PassiveKind::capacitor;
    std::erase_if(lines, [&](const Line& line) { return line.kind != device.kind; });
    if (lines.empty()) return;

    // Resistors lie in series and capacitors in parallel, so their values add, and their variances.
    double sum = 0;
    double spread = 0;
    for (const Line& line : lines) {
        device.elements.push_back(line.element);
        sum += line.total();
        spread = std::hypot(spread, line.sigma * line.total());
    }
    const bool known = std::ranges::all_of(lines, [](const Line& line) { return line.value.has_value(); });
    device.sigma = (known && sum > 0 ? spread / sum : std::ranges::max(lines, {}, &Line::sigma).sigma) /
                   std::sqrt(share);
    const std::optional<Area> drawn = drawn_area(scope, scale, device.place);
    const std::optional<Area> area = drawn ? share * *drawn : area_by_value(device.kind, sum, 1);
    if (!area || !(*area > Area{})) return;
    device.area = *area;
    add(std::move(device), known ? std::optional{sum} : std::nullopt);
}

}  // namespace anamo
