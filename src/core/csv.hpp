#pragma once
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.hpp"

namespace anamo {

struct CsvColumn {
    /// In lower case; the first is the one that messages use. A heading matches whatever its case and
    /// punctuation, and with a unit in brackets after it.
    std::vector<std::string> names;
    bool required = true;
    bool may_repeat = false;  ///< The first of several such columns is taken.
};

/// Reads a table of numbers row by row, as people and spreadsheets save it: any common encoding and line
/// end; commas, semicolons, tabs or spaces; quotes; decimal commas; blank rows and "#" comments; title rows
/// above the headings; columns in any order, and others among them. A column is named by its index in the
/// list given to the constructor.
class CsvReader {
public:
    CsvReader(const std::filesystem::path& file, std::vector<CsvColumn> columns);

    /// Moves to the next row; false after the last.
    bool next();

    /// Whether the file has this column, and the row a value in it.
    bool has(int column) const;
    /// A finite number, or an InputError.
    double number(int column) const;
    int integer(int column, int least, int most) const;

    /// The row's text in a column that it has.
    const std::string& text(int column) const { return row_.fields[positions_[column]]; }
    /// All of the row, the columns that were not asked for too.
    const std::vector<std::string>& fields() const { return row_.fields; }

    /// As the file writes it; empty if the file lacks the column.
    std::string heading(int column) const;
    /// What stands in brackets in the heading of a column that the file has; else empty.
    std::string unit(int column) const;

    Place place() const { return {file_, row_.line}; }

private:
    struct Row {
        std::vector<std::string> fields;
        int line = 0;
        int next_line = 1;
        std::size_t next_offset = 0;
    };
    /// The decimal marks that the file's unambiguous numbers use.
    struct Marks {
        bool point = false;
        bool comma = false;
    };

    bool advance(Row& row) const;
    void find_headings();
    std::size_t match_headings();
    bool heads_numbers() const;
    const Marks& marks() const;
    char decimal_mark(int column, std::string_view number) const;
    [[noreturn]] void refuse(int column, const std::string& complaint) const;

    std::string file_;
    std::vector<CsvColumn> columns_;
    std::string text_;
    char separator_ = ',';
    Row headings_;
    Row row_;
    std::vector<std::size_t> positions_;  ///< Of each column in a row; past any row where the file lacks it.
    mutable std::optional<Marks> marks_;
};

/// Text as one field of a CSV file, quoted where needed. Text that a spreadsheet would run as a formula
/// gets a leading apostrophe; a plain number, such as "-1.5", stays as it is.
std::string csv_field(std::string_view text);

}  // namespace anamo
