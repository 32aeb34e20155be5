#pragma once
#include <string>
#include <string_view>
#include <vector>

#include "core/text.hpp"

namespace anamo {

/// Spells out the characters that mean something to ngspice's command line: "a[0]" becomes "a_5b0_5d".
std::string spice_name(std::string_view name);

/// A name as one step of a path such as "xa.r1", whose dots it must not add to.
std::string undotted(std::string_view name);

/// To 15 digits, which drops the noise of scaling.
std::string spice_number(double value);

/// Splits at blanks and commas outside brackets and quotes.
std::vector<std::string> split_words(std::string_view text);

struct Assignment {
    std::string name;
    std::string expression;
};

/// "m1 d g s b nch w = 2 * a l=1u": words, then assignments, whose values may hold blanks.
struct Fields {
    std::vector<std::string> words;
    std::vector<Assignment> assignments;
};
Fields split_fields(std::string_view text);

/// Opens the groups among the first `count` words: the nodes of "r1 (a b) 1k".
std::vector<std::string> without_parentheses(const std::vector<std::string>& words, std::size_t count);

/// An M or X line. CDL's slash before the target is dropped, and its "$PINS pin=node" come as `named_nodes`.
struct CallFields {
    std::string name;
    std::vector<std::string> nodes;
    std::string target;  ///< Empty if the line is too short.
    std::vector<Assignment> assignments;
    std::vector<Assignment> named_nodes;
};
CallFields split_call(std::string_view text);

/// Among several assignments, ngspice ends a value at its first blank outside brackets: "a=2 * k" is 2. Cuts
/// `expression` likewise, and then returns a warning.
std::string cut_at_blank(const std::string& name, std::string& expression);

/// The keys of a map.
template <class Map>
std::vector<std::string> names_of(const Map& map) {
    std::vector<std::string> names;
    names.reserve(map.size());
    for (const auto& entry : map) names.push_back(entry.first);
    return names;
}

}  // namespace anamo
