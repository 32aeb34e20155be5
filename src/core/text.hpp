#pragma once
// Small jobs on UTF-8 text. None depends on the locale.
#include <string>
#include <string_view>
#include <vector>

namespace anamo {

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Changes A to Z only.
std::string lower_case(std::string_view text);

std::string_view trimmed(std::string_view text, std::string_view blanks = " \t\n\r\f\v");

/// Without their "\n".
std::vector<std::string_view> lines_of(std::string_view text);

/// Turns the spaces, minus signs and quotes that come with text pasted from a document into ASCII.
std::string plain_punctuation(std::string_view text);

}  // namespace anamo
