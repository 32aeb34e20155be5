#pragma once
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace anamo {

/// The name that takes the fewest edits from `word`, case aside. Nothing where none is plausibly meant.
std::optional<std::string> nearest_spelling(std::string_view word, const std::vector<std::string>& names);

/// `; did you mean "NAME"?`, or nothing, for the end of a message.
std::string did_you_mean(std::string_view word, const std::vector<std::string>& names);

/// "a, b, c"
std::string join(const std::vector<std::string>& words, std::string_view separator = ", ");

}  // namespace anamo
