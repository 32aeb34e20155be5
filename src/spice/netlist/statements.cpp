#include "spice/netlist/statements.hpp"

#include <fmt/core.h>

#include <set>

#include "core/spelling.hpp"

namespace anamo {
namespace {
constexpr std::string_view kParasitic = "parasitic";
}  // namespace

std::vector<const Statement*> active_statements(Scope& scope) {
    struct Branch {
        bool active;
        bool settled;
        Place place;
    };
    std::vector<Branch> open;
    std::vector<const Statement*> active;
    for (const Statement& statement : scope.block().statements) {
        const std::string word = statement.text.substr(0, statement.text.find_first_of(" \t("));
        if (word == ".if") open.push_back({false, !open.empty() && !open.back().active, statement.place});
        if (word != ".if" && word != ".elseif" && word != ".else" && word != ".endif") {
            if (open.empty() || open.back().active) active.push_back(&statement);
        } else if (open.empty()) {
            throw InputError(statement.place, word + " follows no .if; remove it");
        } else if (word == ".endif") {
            open.pop_back();
        } else {
            Branch& branch = open.back();
            branch.active =
                !branch.settled &&
                (word == ".else" || scope.number(statement.text.substr(word.size()), statement.place) != 0);
            branch.settled = branch.settled || branch.active;
        }
    }
    if (!open.empty()) throw InputError(open.back().place, "this .if never ends; add .endif");
    return active;
}

std::map<std::string, Region> annotated_regions(const Block& block) {
    static const std::map<std::string, Region> regions{{"saturated", Region::saturated},
                                                       {"linear", Region::linear},
                                                       {"switch", Region::switched},
                                                       {"capacitor", Region::capacitor},
                                                       {"any", Region::any}};
    std::map<std::string, Region> marked;
    if (block.annotations.empty()) return marked;
    std::set<std::string> names;
    for (const Statement& statement : block.statements) {
        names.insert(statement.text.substr(0, statement.text.find_first_of(" \t")));
    }
    for (const auto& [name, annotation] : block.annotations) {
        if (!regions.contains(annotation.region) && annotation.region != kParasitic) {
            throw InputError(
                annotation.place,
                fmt::format("\"{}\" is no region; write one of {}, or {} for a resistor or capacitor",
                            annotation.region, join(names_of(regions)), kParasitic));
        }
        const std::string element = names.contains(name) ? name : "x" + name;
        if (!names.contains(element)) {
            throw InputError(annotation.place,
                             fmt::format("subcircuit {} has no {} {}{}", block.name,
                                         annotation.region == kParasitic ? "element" : "transistor", name,
                                         did_you_mean(name, {names.begin(), names.end()})));
        }
        if (annotation.region != kParasitic) marked[element] = regions.at(annotation.region);
    }
    return marked;
}

bool is_marked_parasitic(const Block& block, const std::string& element) {
    auto found = block.annotations.find(element);
    if (found == block.annotations.end() && element.starts_with('x'))
        found = block.annotations.find(element.substr(1));
    return found != block.annotations.end() && found->second.region == kParasitic;
}

}  // namespace anamo
