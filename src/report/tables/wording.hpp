#pragma once
// How tables and sentences write a summary's values. A null is written as kNone.
#include <string>
#include <vector>

#include "core/json.hpp"

namespace anamo::wording {

using Row = std::vector<std::string>;
inline constexpr const char* kNone = "-";

Row operator+(Row left, const Row& right);
/// Unless it is empty or already there.
void add_once(Row& texts, const std::string& text);

/// "14.7 mW"
std::string si(const Json& value, const char* unit);
/// "4.50 %"
std::string fixed(const Json& value, int decimals, const char* unit);
/// "+4.50 %"
std::string change(const Json& value, int decimals, const char* unit);
/// Four significant digits, but every digit before the point.
std::string count(const Json& value);
/// "250 nm, 2.5 V"
std::string technology(const Json& json);
/// A name in snake_case, with spaces.
std::string in_words(std::string name);
/// With a full stop, unless it has one.
std::string as_sentence(const std::string& text);

}  // namespace anamo::wording
