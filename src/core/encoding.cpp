#include "core/encoding.hpp"

#include <boost/locale/encoding_utf.hpp>

namespace anamo {
namespace {
using boost::locale::conv::utf_to_utf;

std::string from_utf16(std::string_view bytes, bool little_endian) {
    std::u16string units;
    for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
        const auto first = static_cast<unsigned char>(bytes[i]);
        const auto second = static_cast<unsigned char>(bytes[i + 1]);
        units += static_cast<char16_t>(little_endian ? second << 8 | first : first << 8 | second);
    }
    return utf_to_utf<char>(units);
}

/// Without a BOM: the first characters of any file that we read are ASCII.
bool starts_as_utf16(std::string_view bytes, bool little_endian) {
    const std::size_t low = little_endian ? 0 : 1;
    return bytes.size() >= 4 && bytes[low] != 0 && bytes[low + 2] != 0 && bytes[1 - low] == 0 &&
           bytes[3 - low] == 0;
}

std::string decode(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE")) return from_utf16(bytes.substr(2), true);
    if (bytes.starts_with("\xFE\xFF")) return from_utf16(bytes.substr(2), false);
    for (const bool little_endian : {true, false}) {
        if (starts_as_utf16(bytes, little_endian)) return from_utf16(bytes, little_endian);
    }
    if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
    // The conversion skips what is not UTF-8, so a shorter result means another encoding.
    std::string text = utf_to_utf<char>(bytes.data(), bytes.data() + bytes.size());
    if (text.size() == bytes.size()) return text;
    std::u32string latin1;
    for (const char byte : bytes) latin1 += static_cast<unsigned char>(byte);
    return utf_to_utf<char>(latin1);
}
}  // namespace

std::string to_plain_utf8(std::string_view bytes) {
    const std::string text = decode(bytes);
    std::string result;
    result.reserve(text.size());
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (text[i] != '\r') {
            result += text[i];
        } else if (i + 1 == text.size() || text[i + 1] != '\n') {
            result += '\n';
        }
    }
    return result;
}

}  // namespace anamo
