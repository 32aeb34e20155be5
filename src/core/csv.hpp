#pragma once
#include <filesystem>
#include <istream>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.hpp"

namespace anamo {

struct CsvColumn {
    /// In lower case; the first is the one that messages use. A heading matches whatever its case, and
    /// with a unit in brackets after it.
    std::vector<std::string> names;
    bool required = true;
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

    /// The column's heading as the file has it.
    const std::string& heading(int column) const;
    Place place() const { return {file_, line_number_}; }

private:
    bool next_line();
    void find_headings();
    bool match_headings(std::vector<std::string>& missing);
    std::string_view field(int column) const;
    [[noreturn]] void refuse(int column, const std::string& complaint) const;

    std::string file_;
    std::vector<CsvColumn> columns_;
    std::unique_ptr<std::istream> stream_;
    std::string line_;
    int line_number_ = 0;
    char separator_ = ',';
    std::vector<std::string> headings_;
    std::vector<int> positions_;  ///< Of each column among the headings; -1 where the file lacks it.
    std::vector<std::string> fields_;
};

/// Text as one field of a CSV file, quoted where needed. Text that a spreadsheet would run as a formula
/// gets a leading apostrophe; a plain number, such as "-1.5", stays as it is.
std::string csv_field(std::string_view text);

}  // namespace anamo
