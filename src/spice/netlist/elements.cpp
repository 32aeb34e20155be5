#include "spice/netlist/elements.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/spelling.hpp"
#include "spice/netlist/expression.hpp"

namespace anamo {
namespace {

using Kind = Element::Word::Kind;

bool starts_waveform(const std::string& word) {
    static const std::set<std::string> keywords{"dc", "ac", "pulse", "pwl", "sin", "sine", "exp", "sffm"};
    return keywords.contains(word.substr(0, word.find('(')));
}

const std::vector<std::string>& parameters_of(char letter) {
    static const std::map<char, std::vector<std::string>> known{
        {'r',
         {"r", "resistance", "w", "l", "m", "ac", "temp", "dtemp", "tc1", "tc2", "tce", "scale", "noisy",
          "noise", "bv_max"}},
        {'c',
         {"c", "cap", "capacitance", "q", "w", "l", "m", "ic", "temp", "dtemp", "tc1", "tc2", "scale",
          "bv_max"}},
        {'l', {"l", "inductance", "m", "ic", "temp", "dtemp", "tc1", "tc2", "scale", "nt"}},
        {'d', {"area", "pj", "w", "l", "m", "lm", "lp", "wm", "wp", "ic", "temp", "dtemp"}},
        {'v', {"dc", "ac", "r", "td"}},
        {'i', {"dc", "ac", "m"}},
        {'e', {"value", "vol"}},
        {'g', {"value", "cur", "m"}},
        {'f', {"m"}},
        {'h', {}},
        {'b', {"v", "i", "m", "temp", "dtemp", "tc1", "tc2"}}};
    return known.at(letter);
}

/// A part's ratings and order number, as LTspice writes them.
bool is_rating(char letter, const std::string& name) {
    static const std::set<std::string> ratings{"tol", "pwr", "mfg", "pn", "type", "irms", "ipk"};
    return ratings.contains(name) || (letter == 'c' && name == "v");
}

class ElementReader {
public:
    ElementReader(const Statement& statement, Scope& scope, Length scale, Length pdk_scale, double multiplier,
                  Models& models)
        : text_{statement.text},
          fields_{split_fields(text_)},
          scope_{scope},
          scale_{scale},
          pdk_scale_{pdk_scale},
          multiplier_{multiplier},
          models_{models} {
        element_.place = statement.place;
        element_.name = fields_.words.empty() ? statement.text : fields_.words[0];
    }

    Element read() {
        const char letter = element_.name[0];
        if (element_.name == ".ic" || element_.name == ".nodeset") return starting_voltages();
        if (letter == 'n' && fields_.words.size() > 3)
            refuse_verilog_a(element_.place,
                             fmt::format("{:.80}, which {:.40} uses,", fields_.words.back(), element_.name));
        if (std::string_view{"rcldviefghb"}.find(letter) == std::string_view::npos) {
            refuse("is of no kind that a cell can hold; use M, X, R, C, L, D, V, I, E, F, G, H or B");
        }
        for (const std::string& word : fields_.words) {
            if (word.starts_with("poly(") || word == "poly" || word == "table") {
                refuse("uses POLY or TABLE; write it as a B source");
            }
        }
        if (letter == 'e' || letter == 'g') std::erase(fields_.words, letter == 'e' ? "vcvs" : "vccs");
        fields_.words = without_parentheses(fields_.words, letter == 'e' || letter == 'g' ? 5 : 3);
        if (std::erase(fields_.words, "noiseless") > 0) fields_.assignments.push_back({"noisy", "0"});
        names(Kind::node, 2);
        if (letter == 'v' || letter == 'i') {
            for (; next_ < fields_.words.size() && !is_second_level(); ++next_)
                source_word(fields_.words[next_]);
        } else if (letter == 'f' || letter == 'h') {
            names(Kind::element, 1);
            value();
        } else if ((letter == 'e' || letter == 'g') && next_ < fields_.words.size()) {
            names(Kind::node, 2);
            value();
        } else if (letter == 'd') {
            refuse_subcircuit();
            if (!model()) refuse("names no diode model that is defined; add its .model");
            if (next_ < fields_.words.size())
                fields_.assignments.insert(fields_.assignments.begin(), {"area", next_word()});
        } else if (letter == 'r' || letter == 'c' || letter == 'l') {
            refuse_subcircuit();
            const bool modelled = model();
            if (next_ < fields_.words.size()) value(std::string{letter});
            if (!modelled) model();
        }
        if (next_ < fields_.words.size()) refuse_left_over(fields_.words[next_ - 1], fields_.words[next_]);
        if (next_ == 3 && fields_.assignments.empty() && letter != 'v' && letter != 'i')
            refuse("needs a value");
        if (letter == 'd') scale_junction();
        for (const Assignment& assignment : fields_.assignments)
            assign(assignment.name, assignment.expression);
        // A voltage is the same however many sources stand in parallel.
        element_.multiplier = element_.own_multiplier * (letter == 'v' || letter == 'e' ? 1 : multiplier_);
        if (element_.multiplier != 1) say(" m=" + spice_number(element_.multiplier));
        return std::move(element_);
    }

private:
    [[noreturn]] void refuse(const std::string& complaint) const {
        throw InputError(element_.place, fmt::format("{:.40} {}", element_.name, complaint));
    }

    [[noreturn]] void refuse_left_over(const std::string& before, const std::string& word) const {
        const bool after_comma = text_.find(before + "," + word) != std::string_view::npos;
        const std::string advice =
            is_digit(before.back()) ? advice_after_number(after_comma ? "," + word : word) : "";
        refuse(fmt::format("has \"{}\" left over{}", word, advice.empty() ? "; remove it" : advice));
    }

    /// A layout check's netlist names a PDK's resistors and capacitors as if they were models.
    void refuse_subcircuit() const {
        const std::string& name = fields_.words.back();
        if (fields_.words.size() < 4 || scope_.find(&Block::models, name) != nullptr || scope_.knows(name))
            return;
        if (const Scope* owner = scope_.find(&Block::subcircuits, name)) {
            refuse(fmt::format("names {}, which is a subcircuit; call it on an X line, with the pins {}",
                               name, join(owner->block().subcircuits.at(name)->pins, " ")));
        }
    }

    /// A source has one DC level. Of "2,5u", ngspice would take the 2.
    bool is_second_level() const {
        const std::size_t level = fields_.words[3] == "dc" ? 4 : 3;
        return next_ == level + 1 && !starts_waveform(fields_.words[level]) &&
               !starts_waveform(fields_.words[next_]);
    }

    void say(std::string text) { element_.words.push_back({Kind::text, std::move(text)}); }
    double value_of(std::string_view text) { return scope_.number(text, element_.place); }
    std::string number(std::string_view text) { return spice_number(value_of(text)); }

    /// LTspice's "4k7" and "2r2" as "4.7k" and "2.2".
    std::string with_point(const std::string& text) {
        const std::size_t mark = text.find_first_not_of("0123456789");
        const std::size_t decimals = text.find_first_of("0123456789", mark);
        if (mark == 0 || decimals == std::string::npos ||
            !std::all_of(text.begin() + static_cast<std::ptrdiff_t>(decimals), text.end(), is_digit))
            return text;
        const std::string suffix = text.substr(mark, decimals - mark);
        if (suffix != "r" && leading_number("1" + suffix).suffix != suffix) return text;
        std::string pointed =
            fmt::format("{}.{}{}", text.substr(0, mark), text.substr(decimals), suffix == "r" ? "" : suffix);
        scope_.warn(
            "suffix as point", element_.place,
            fmt::format("{} is {} here, as in LTspice; plain ngspice drops the digits after the suffix", text,
                        pointed));
        return pointed;
    }

    const std::string& next_word() {
        if (next_ >= fields_.words.size()) refuse("ends too soon; give all its nodes and its value");
        return fields_.words[next_++];
    }

    void names(Kind kind, int count) {
        for (int i = 0; i < count; ++i) {
            say(" ");
            element_.words.push_back({kind, next_word()});
        }
    }

    /// Under `name`, the value may also be one that varies.
    void value(const std::string& name = {}) {
        const std::string text = with_point(next_word());
        if (name.empty() || scope_.constant(text, element_.place)) {
            say(" " + number(text));
        } else {
            assign(name, text);
        }
    }

    bool model() {
        if (next_ >= fields_.words.size()) return false;
        const std::string& name = fields_.words[next_];
        const std::vector<const ModelCard*> cards = cards_named(name, scope_);
        if (cards.empty()) return false;
        card_ = cards.front();
        if (card_->type[0] != element_.name[0])
            refuse(fmt::format("names {}, which is a model of type {:.40} ({})", name, card_->type,
                               card_->place.text()));
        say(" " + add_model(models_, name, *card_, scope_));
        if (scope_.find(&Block::models, name)->of_process()) element_.words.back().beside_pdk = " " + name;
        ++next_;
        return true;
    }

    /// ngspice scales the sizes of a level 3 diode, its card's and its default area too, and of no other.
    void scale_junction() {
        Scope& owner = *scope_.find(&Block::models, fields_.words[3]);
        const auto on_card = [&](const char* name, double usual) {
            const auto found = std::ranges::find(card_->parameters, name, &Assignment::name);
            return found == card_->parameters.end() ? usual : owner.number(found->expression, card_->place);
        };
        if (on_card("level", 1) != 3) scale_ = pdk_scale_ = Length{1};
        if (scale_ == Length{1}) return;
        fields_.assignments.insert(fields_.assignments.begin(), {{"area", spice_number(on_card("area", 1))},
                                                                 {"pj", spice_number(on_card("pj", 0))}});
    }

    void source_word(const std::string& word) {
        const std::size_t open = word.find('(');
        const std::string head = word.substr(0, open);
        if (starts_waveform(word)) say(" " + head);
        if (starts_waveform(word) && head == word) return;
        if (!word.ends_with(')') || !(head.empty() || starts_waveform(word))) return say(" " + number(word));
        say(" (");
        for (const std::string& item : split_words(word.substr(open + 1, word.size() - open - 2))) {
            say(" " + number(item));
        }
        say(")");
    }

    void assign(const std::string& written, const std::string& expression) {
        static const std::set<std::string> varying{"v", "i", "r", "c", "l", "q", "value", "vol", "cur"};
        static const std::set<std::string> lengths{"w", "l", "pj", "lm", "lp", "wm", "wp"};
        static const std::set<std::string> ltspice_parasitics{"rser", "rpar", "lser", "cpar"};
        const char letter = element_.name[0];
        const std::string name = letter == 'd' && written == "perim" ? "pj" : written;
        if (name.empty() || spice_name(name) != name)
            refuse("has \"" + name + "\" where a parameter's name belongs");
        if (is_rating(letter, name) || (ltspice_parasitics.contains(name) && value_of(expression) == 0))
            return;
        if (name == "tc") {
            const std::vector<std::string> terms = split_words(expression);
            if (terms.empty() || terms.size() > 2) refuse("needs tc=TC1,TC2");
            for (std::size_t i = 0; i < terms.size(); ++i) assign(fmt::format("tc{}", i + 1), terms[i]);
            return;
        }
        if (ltspice_parasitics.contains(name))
            refuse(fmt::format("has LTspice's {}; make it an element of its own", name));
        if (std::ranges::count(parameters_of(letter), name) == 0)
            refuse(fmt::format("has no parameter {}; remove it{}", name,
                               did_you_mean(name, parameters_of(letter))));
        if (name == "m") {
            element_.own_multiplier = value_of(expression);
            return;
        }
        if (name == "area" || (lengths.contains(name) && letter != 'l')) {
            const double size = value_of(expression);
            const auto times = [&](double unit) {
                return fmt::format(" {}={}", name,
                                   spice_number(size * (name == "area" ? unit * unit : unit)));
            };
            element_.words.push_back({Kind::text, times(scale_.si), times(scale_ / pdk_scale_)});
            return;
        }
        const bool source = letter == 'b' || letter == 'e' || letter == 'g';
        if (!varying.contains(name) || (!source && scope_.constant(expression, element_.place))) {
            return say(fmt::format(" {}={}", name, number(expression)));
        }
        say(" " + name + (letter == 'b' ? "=" : "={"));
        for (Element::Word& word : scope_.behaviour(expression, element_.place)) {
            element_.words.push_back(std::move(word));
        }
        if (letter != 'b') say("}");
    }

    Element starting_voltages() {
        for (const Assignment& assignment : fields_.assignments) {
            if (!assignment.name.starts_with("v(") || !assignment.name.ends_with(')'))
                refuse("needs v(NODE)=VALUE");
            say(" v(");
            element_.words.push_back({Kind::node, assignment.name.substr(2, assignment.name.size() - 3)});
            say(")=" + number(assignment.expression));
        }
        return std::move(element_);
    }

    std::string_view text_;
    Fields fields_;
    std::size_t next_ = 1;
    Scope& scope_;
    Length scale_;
    Length pdk_scale_;
    double multiplier_;
    const ModelCard* card_ = nullptr;
    Models& models_;
    Element element_;
};

}  // namespace

Element read_element(const Statement& statement, Scope& scope, Length scale, Length pdk_scale,
                     double multiplier, Models& models) {
    return ElementReader{statement, scope, scale, pdk_scale, multiplier, models}.read();
}

}  // namespace anamo
