// Colour refinement on the graph of devices and nodes: each takes its neighbours' colours into its own, until
// no class splits any more.
#include "spice/netlist/symmetry.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <string>

namespace anamo {
namespace {

class ColouredGraph {
public:
    /// The vertex with this name, which keeps the first label that it is given.
    std::size_t vertex(const std::string& name, const std::string& label) {
        const auto [entry, fresh] = vertices_.try_emplace(name, colours_.size());
        if (fresh) {
            colours_.push_back(labels_.try_emplace(label, labels_.size()).first->second);
            edges_.emplace_back();
        }
        return entry->second;
    }

    void connect(std::size_t device, std::size_t terminal, std::size_t other) {
        edges_[device].emplace_back(terminal, other);
        edges_[other].emplace_back(terminal, device);
    }

    const std::vector<std::size_t>& refined() {
        for (std::size_t before = 0, count = labels_.size(); count != before;) {
            std::map<Edges, std::size_t> classes;
            std::vector<std::size_t> next;
            next.reserve(colours_.size());
            for (std::size_t i = 0; i < colours_.size(); ++i) {
                Edges seen = edges_[i];
                for (auto& edge : seen) edge.second = colours_[edge.second];
                std::ranges::sort(seen);
                seen.emplace_back(0, colours_[i]);
                next.push_back(classes.try_emplace(std::move(seen), classes.size()).first->second);
            }
            colours_ = std::move(next);
            before = count;
            count = classes.size();
        }
        return colours_;
    }

private:
    using Edges = std::vector<std::pair<std::size_t, std::size_t>>;  ///< Terminal and vertex.

    std::map<std::string, std::size_t> vertices_;
    std::map<std::string, std::size_t> labels_;
    std::vector<std::size_t> colours_;
    std::vector<Edges> edges_;
};

/// The transistors are its first vertices.
ColouredGraph graph_of(const FlatCell& cell) {
    ColouredGraph graph;
    for (std::size_t i = 0; i < cell.transistors.size(); ++i) {
        const Transistor& t = cell.transistors[i];
        graph.vertex(fmt::format("transistor {}", i),
                     fmt::format("{}{} {} {} {} {}", t.model, t.parameters, t.own_threshold_shift.si,
                                 t.own_current_factor, t.threshold_sigma.si, t.current_factor_sigma));
    }
    for (const auto* pins : {&cell.ports, &cell.bias_pins}) {
        for (const std::string& pin : *pins) graph.vertex("node " + pin, "pin " + pin);
    }
    const auto node = [&](const std::string& name) { return graph.vertex("node " + name, "node"); };
    for (const Element& element : cell.elements) {
        std::string label(1, element_letter(element.name));
        for (const Element::Word& word : element.words)
            label += word.kind == Element::Word::Kind::text ? word.text : "@";
        graph.vertex("element " + element.name, label);
    }
    for (std::size_t i = 0; i < cell.transistors.size(); ++i) {
        const Transistor& t = cell.transistors[i];
        std::size_t terminal = 0;
        for (const std::string& name : {t.drain, t.gate, t.source, t.bulk})
            graph.connect(i, terminal++, node(name));
    }
    for (const Element& element : cell.elements) {
        const std::size_t device = graph.vertex("element " + element.name, "");
        for (std::size_t i = 0; i < element.words.size(); ++i) {
            const Element::Word& word = element.words[i];
            if (word.kind == Element::Word::Kind::node) graph.connect(device, i, node(word.text));
            if (word.kind == Element::Word::Kind::element)
                graph.connect(device, i, graph.vertex("element " + word.text, ""));
        }
    }
    return graph;
}

}  // namespace

std::vector<std::size_t> first_equivalents(const FlatCell& cell) {
    ColouredGraph graph = graph_of(cell);
    const std::vector<std::size_t>& colours = graph.refined();
    std::map<std::size_t, std::size_t> firsts;
    std::vector<std::size_t> equivalents;
    equivalents.reserve(cell.transistors.size());
    for (std::size_t i = 0; i < cell.transistors.size(); ++i)
        equivalents.push_back(firsts.try_emplace(colours[i], i).first->second);
    return equivalents;
}

std::vector<std::size_t> first_equivalent_passives(const FlatCell& cell) {
    if (cell.passives.empty()) return {};
    ColouredGraph graph = graph_of(cell);
    const std::vector<std::size_t> colours = graph.refined();
    std::map<std::string, std::size_t> firsts;
    std::vector<std::size_t> equivalents;
    equivalents.reserve(cell.passives.size());
    for (const Passive& passive : cell.passives) {
        std::string key = fmt::format("{}", passive.sigma);
        for (const std::size_t element : passive.elements)
            key += fmt::format(" {}", colours[graph.vertex("element " + cell.elements[element].name, "")]);
        equivalents.push_back(firsts.try_emplace(key, equivalents.size()).first->second);
    }
    return equivalents;
}

}  // namespace anamo
