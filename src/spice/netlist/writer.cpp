#include "spice/netlist/writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/spelling.hpp"
#include "spice/netlist/words.hpp"

namespace anamo {
namespace {

/// Gives each path, such as "xa.m2#3", a plain name of its own: "xa_m2_3".
class PlainNames {
public:
    void keep(const std::string& path, const std::string& name) {
        names_.emplace(path, name);
        taken_.insert(name);
    }

    /// ngspice knows an element by its first letter, so the name starts with `letter`.
    const std::string& of(const std::string& path, std::string_view letter = {}) {
        if (names_.contains(path)) return names_.at(path);
        std::string stem = spice_name(path);
        for (const std::string_view mark : {"_23", "_2e", "."}) {
            for (std::size_t at = 0; (at = stem.find(mark, at)) != std::string::npos; ++at)
                stem.replace(at, mark.size(), "_");
        }
        if (!stem.starts_with(letter)) stem.insert(0, letter);
        std::string name = stem;
        for (int copy = 2; taken_.contains(name); ++copy) name = fmt::format("{}_{}", stem, copy);
        keep(path, name);
        return names_.at(path);
    }

private:
    std::map<std::string, std::string> names_;
    std::set<std::string> taken_{"0", "gnd"};
};

void check_header(const std::string& name, const FlatCell& cell, const std::vector<std::string>& pins) {
    std::set<std::string> seen;
    const auto require_plain = [](const std::string& word) {
        if (word.empty() || spice_name(word) != word || word == "0" || word == "gnd")
            throw Failure(fmt::format("\"{}\" cannot name a subcircuit or a pin", word));
    };
    require_plain(name);
    for (const std::string& pin : pins) {
        require_plain(pin);
        if (!seen.insert(pin).second) throw Failure(fmt::format("{} has the pin {} twice", name, pin));
    }
    for (const auto* needed : {&cell.ports, &cell.bias_pins}) {
        for (const std::string& pin : *needed) {
            if (pin != "vss" && !seen.contains(pin))
                throw Failure(fmt::format("{} needs the pin {}", name, pin));
        }
    }
}

/// Sizes in metres are written as designers type them.
std::string assignment(const std::string& name, double value) {
    const bool length = name == "w" || name == "l" || name == "pd" || name == "ps";
    if (length && value > 0 && value < 1e-3) return fmt::format(" {}={:.12g}u", name, value * 1e6);
    if ((name == "ad" || name == "as") && value > 0 && value < 1e-6)
        return fmt::format(" {}={:.12g}p", name, value * 1e12);
    return fmt::format(" {}={}", name, spice_number(value));
}

std::string call_parameters(std::map<std::string, double> values) {
    std::string text;
    for (const char* first : {"w", "l", "nf"}) {
        if (const auto entry = values.extract(first)) text += assignment(first, entry.mapped());
    }
    for (const auto& [name, value] : values) text += assignment(name, value);
    return text;
}

}  // namespace

std::string written_subcircuit(const std::string& name, const FlatCell& cell,
                               const std::vector<std::string>& pins) {
    check_header(name, cell, pins);
    PlainNames nodes;
    for (const std::string& pin : pins) nodes.keep(pin, pin);
    nodes.keep("vss", "0");
    const bool supplied = std::ranges::count(pins, "vdd") > 0;
    const auto node = [&](const std::string& own) {
        // A bias circuit lists no ports.
        if (own == "vdd" && !supplied) throw Failure(name + " needs the pin vdd");
        return nodes.of(own);
    };
    PlainNames names;
    const auto element = [&](const std::string& path) {
        return names.of(path, std::string(1, element_letter(path)));
    };

    std::string text = fmt::format(".subckt {} {}\n", name, join(pins, " "));
    for (const PdkCall& call : cell.pdk_calls) {
        text += names.of(call.name, {&call.letter, 1});
        for (const std::string& own : call.nodes) text += " " + node(own);
        text += fmt::format(" {}{}\n", call.target, call_parameters(call.values));
    }
    for (const Element& one : cell.elements) {
        if (one.in_pdk_call) continue;
        text += one.name[0] == '.' ? one.name : element(one.name);
        for (const Element::Word& word : one.words) {
            text += word.kind == Element::Word::Kind::node      ? node(word.text)
                    : word.kind == Element::Word::Kind::element ? element(word.text)
                    : word.beside_pdk.empty()                   ? word.text
                                                                : word.beside_pdk;
        }
        text += '\n';
    }
    return text + fmt::format(".ends {}\n", name);
}

std::map<std::string, std::string> written_models(const FlatCell& cell) {
    std::map<std::string, std::string> lines;
    for (const Element& element : cell.elements) {
        for (const Element::Word& word : element.words) {
            if (element.in_pdk_call || word.kind != Element::Word::Kind::text || !word.beside_pdk.empty())
                continue;
            const auto card = cell.models.find(std::string{trimmed(word.text)});
            if (card != cell.models.end())
                lines[card->first] = fmt::format(".model {} {}\n", card->first, card->second);
        }
    }
    return lines;
}

}  // namespace anamo
