#include "harness.hpp"

#include <array>

#include "core/encoding.hpp"
#include "core/text.hpp"
#include "support/support.hpp"
#include "targets.hpp"

namespace anamo::fuzz {

std::span<const Target> all_targets() {
    static constexpr std::array kTargets{
        Target{"settings", settings_target}, Target{"study", study_target},     Target{"csv", csv_target},
        Target{"y4m", y4m_target},           Target{"netlist", netlist_target}, Target{"state", state_target},
        Target{"shape", shape_target},
    };
    return kTargets;
}

std::filesystem::path put_file(const std::string& name, std::string_view bytes) {
    static const test::ScratchDirectory folder;
    // Some file systems wait for the disk when a file is overwritten.
    std::filesystem::remove(folder.path() / name);
    return folder.write(name, bytes);
}

/// A slash is kept only within a word, so no path is absolute, and no two dots meet. Backslashes and NULs go,
/// as a TOML escape or a second decoding could spell either.
std::string confined(std::string_view bytes) {
    std::string text;
    for (const char c : plain_punctuation(to_plain_utf8(bytes))) {
        while (c == '/' && text.ends_with(' ')) text.pop_back();
        const char before = text.empty() ? '\n' : lower_case({&text.back(), 1})[0];
        const bool in_word =
            (before >= 'a' && before <= 'z') || is_digit(before) || before == ')' || before == '_';
        const bool after_variable = c == '/' && text.find('$', text.rfind('\n') + 1) != std::string::npos;
        const bool escapes =
            c == '\\' || c == '\0' || (c == '/' && !in_word) || after_variable || (c == '.' && before == '.');
        text += escapes ? '_' : c;
    }
    return text;
}

}  // namespace anamo::fuzz
