#pragma once
#include <string>
#include <string_view>
#include <vector>

namespace anamo {

/// A line of a SPICE file with its continuations and without its comments, in the case that it was written.
struct NetlistLine {
    std::string text;
    int number = 0;
    std::string command;  ///< Its first_word().
};

/// In lower case.
std::string first_word(std::string_view text);

/// Annotations become ".anamo" lines, and the commands that xschem and CDL write as comments are kept.
std::vector<NetlistLine> logical_lines(std::string_view text);

}  // namespace anamo
