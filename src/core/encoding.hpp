#pragma once
#include <string>
#include <string_view>

namespace anamo {

/// UTF-8 without a BOM and with "\n" line ends, from UTF-8, UTF-16, or else Latin-1.
std::string to_plain_utf8(std::string_view bytes);

}  // namespace anamo
