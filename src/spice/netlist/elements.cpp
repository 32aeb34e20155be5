#include "spice/netlist/elements.hpp"

#include <fmt/core.h>

#include <set>

#include "core/hash.hpp"
#include "spice/netlist/expression.hpp"

namespace anamo {
namespace {

using Kind = Element::Word::Kind;

bool starts_waveform(const std::string& word) {
    static const std::set<std::string> keywords{"dc", "ac", "pulse", "pwl", "sin", "exp", "sffm"};
    return keywords.contains(word.substr(0, word.find('(')));
}

class ElementReader {
public:
    ElementReader(const Statement& statement, Scope& scope, Length scale, Models& models)
        : text_{statement.text}, fields_{split_fields(text_)}, scope_{scope}, scale_{scale}, models_{models} {
        element_.place = statement.place;
        element_.name = fields_.words.empty() ? statement.text : fields_.words[0];
    }

    Element read() {
        const char letter = element_.name[0];
        if (element_.name == ".ic" || element_.name == ".nodeset") return starting_voltages();
        if (std::string_view{"rcldviefghb"}.find(letter) == std::string_view::npos) {
            refuse("is of no kind that a cell can hold; use M, X, R, C, L, D, V, I, E, F, G, H or B");
        }
        for (const std::string& word : fields_.words) {
            if (word.starts_with("poly(") || word == "poly" || word == "table") {
                refuse("uses POLY or TABLE; write it as a B source");
            }
        }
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
            if (!model()) refuse("names no diode model that is defined; add its .model");
            if (next_ < fields_.words.size()) value();
        } else if (letter == 'r' || letter == 'c' || letter == 'l') {
            if (!model() && next_ < fields_.words.size()) {
                value(std::string{letter});
                model();
            }
        }
        if (next_ < fields_.words.size()) refuse_left_over(fields_.words[next_ - 1], fields_.words[next_]);
        if (next_ == 3 && fields_.assignments.empty() && letter != 'v' && letter != 'i')
            refuse("needs a value");
        for (const Assignment& assignment : fields_.assignments)
            assign(assignment.name, assignment.expression);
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

    /// A source has one DC level. Of "2,5u", ngspice would take the 2.
    bool is_second_level() const {
        const std::size_t level = fields_.words[3] == "dc" ? 4 : 3;
        return next_ == level + 1 && !starts_waveform(fields_.words[level]) &&
               !starts_waveform(fields_.words[next_]);
    }

    void say(std::string text) { element_.words.push_back({Kind::text, std::move(text)}); }
    std::string number(std::string_view text) {
        // Layout extractors write a capacitor as "500a". ngspice 39 has no such suffix, and would take 500 F.
        const SpiceNumber plain = leading_number(text);
        const bool atto = element_.name[0] == 'c' && plain.length == text.size() &&
                          (plain.unit == "a" || plain.unit == "af");
        return spice_number(scope_.number(text, element_.place) * (atto ? 1e-18 : 1));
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
        const std::string& text = next_word();
        if (name.empty() || scope_.constant(text, element_.place)) {
            say(" " + number(text));
        } else {
            assign(name, text);
        }
    }

    bool model() {
        if (next_ >= fields_.words.size()) return false;
        const std::string& name = fields_.words[next_];
        const Scope* owner = scope_.find(&Block::models, name);
        if (owner == nullptr) return false;
        say(" " + add_model(models_, name, owner->block().models.at(name).front(), scope_));
        ++next_;
        return true;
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

    void assign(const std::string& name, const std::string& expression) {
        static const std::set<std::string> varying{"v", "i", "r", "c", "l", "q", "value", "vol", "cur"};
        if (name.empty() || spice_name(name) != name)
            refuse("has \"" + name + "\" where a parameter's name belongs");
        const char letter = element_.name[0];
        if (name == "w" || (name == "l" && letter != 'l')) {
            return say(fmt::format(" {}={}", name,
                                   spice_number(scope_.number(expression, element_.place) * scale_.si)));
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
    Models& models_;
    Element element_;
};

}  // namespace

std::string add_model(Models& models, const std::string& name, const ModelCard& card, Scope& scope) {
    std::string text = spice_name(card.type);
    std::size_t count = 0;
    for (const Assignment& parameter : card.parameters) {
        const bool version =
            parameter.name == "version" && spice_name(parameter.expression) == parameter.expression;
        text += fmt::format(
            "{}{}={}", ++count % 6 == 0 ? "\n+ " : " ", spice_name(parameter.name),
            version ? parameter.expression : spice_number(scope.number(parameter.expression, card.place)));
    }
    std::string unique = fmt::format("{}_{:012x}", spice_name(name), name_hash(text) >> 16);
    models.emplace(unique, std::move(text));
    return unique;
}

Element read_element(const Statement& statement, Scope& scope, Length scale, Models& models) {
    return ElementReader{statement, scope, scale, models}.read();
}

}  // namespace anamo
