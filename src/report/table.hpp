#pragma once
#include <string>
#include <vector>

namespace anamo {

/// A table for the terminal or for HTML. Its cells are plain text.
struct Table {
    std::string title;
    std::vector<std::string> headings;
    std::size_t label_columns = 1;  ///< The first columns, which are set to the left.
    std::vector<std::vector<std::string>> rows;
    std::vector<std::string> notes;
    bool ends_with_label = false;  ///< The last column is set to the left too.

    bool is_label(std::size_t column) const {
        return column < label_columns || (ends_with_label && column + 1 == headings.size());
    }

    /// Adds a note, once.
    void note(const std::string& text);
    /// In aligned columns, with the notes wrapped below.
    std::string text() const;
};

/// With control characters replaced, so that a file's name cannot steer the terminal.
std::string printable(const std::string& text);

/// Broken into lines at spaces, each ending in a newline. They stand to the right of `label`.
std::string wrapped(const std::string& text, const std::string& label = "");

}  // namespace anamo
