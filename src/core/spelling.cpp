#include "core/spelling.hpp"

#include <algorithm>
#include <numeric>

#include "core/text.hpp"

namespace anamo {
namespace {
/// Insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(const std::string& a, const std::string& b) {
    std::vector<std::size_t> older(b.size() + 1);
    std::vector<std::size_t> above(b.size() + 1);
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(above.begin(), above.end(), 0);
    for (std::size_t i = 1; i <= a.size(); ++i) {
        row[0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
            const bool swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
            if (swapped) row[j] = std::min(row[j], older[j - 2] + 1);
        }
        older.swap(above);
        above.swap(row);
    }
    return above.back();
}
}  // namespace

std::optional<std::string> nearest_spelling(std::string_view word, const std::vector<std::string>& names) {
    if (word.size() > 200) return std::nullopt;
    const std::string typed = lower_case(word);
    std::optional<std::string> best;
    std::size_t least = typed.size() / 3 + 2;
    for (const std::string& name : names) {
        if (name.size() >= typed.size() + least) continue;
        const std::size_t distance = edit_distance(typed, lower_case(name));
        if (distance < least && distance < name.size()) {
            least = distance;
            best = name;
        }
    }
    return best;
}

std::string did_you_mean(std::string_view word, const std::vector<std::string>& names) {
    const auto name = nearest_spelling(word, names);
    return name ? "; did you mean \"" + *name + "\"?" : "";
}

std::string join(const std::vector<std::string>& words, std::string_view separator) {
    std::string result;
    for (std::size_t i = 0; i < words.size(); ++i) result.append(i > 0 ? separator : "").append(words[i]);
    return result;
}

}  // namespace anamo
