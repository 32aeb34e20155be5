#include "core/csv.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <set>

#include "core/files.hpp"
#include "core/text.hpp"

namespace anamo {
namespace {
constexpr std::size_t kMaxBytes = std::size_t{1} << 30;
constexpr std::size_t kMaxRowBytes = std::size_t{1} << 20;
constexpr int kMaxTitleRows = 50;
constexpr std::size_t kAbsent = std::string::npos;

void tidy(std::string& field) {
    if (std::ranges::any_of(field, [](char c) { return static_cast<unsigned char>(c) > 127; }))
        field = plain_punctuation(field);
    if (const std::string_view inner = trimmed(field); inner.size() < field.size())
        field = std::string{inner};
}

/// A spreadsheet's "#N/A" and "#DIV/0!" are values, if bad ones.
bool is_comment(std::string_view field) {
    const bool error_value =
        field == "#N/A" || (field.find(' ') == kAbsent && (field.ends_with('!') || field.ends_with('?')));
    return field.starts_with('#') && !error_value;
}

/// "PSNR-Y (dB)" gives "psnr_y_db".
std::string heading_key(std::string_view heading) {
    std::string key;
    for (const char c : lower_case(heading)) {
        const bool gap = std::string_view{" \t\n#-_.,:/()[]"}.find(c) != kAbsent;
        if (!gap || !key.ends_with('_')) key += gap ? '_' : c;
    }
    return std::string{trimmed(key, "_")};
}

/// The positions of the headings by their keys, with and without what stands in brackets.
using HeadingIndex = std::map<std::string, std::set<std::size_t>>;

HeadingIndex index_of(const std::vector<std::string>& headings) {
    HeadingIndex index;
    for (std::size_t position = 0; position < headings.size(); ++position) {
        const std::string_view heading = headings[position];
        index[heading_key(heading)].insert(position);
        index[heading_key(heading.substr(0, heading.find_first_of("([")))].insert(position);
    }
    return index;
}

/// The headings with the first of the names that any has. Among "PSNR (Y)" and "PSNR (U)", a later name
/// chooses.
std::set<std::size_t> positions_of(const CsvColumn& column, const HeadingIndex& index) {
    std::set<std::size_t> found;
    for (const std::string& name : column.names) {
        const auto named = index.find(name);
        if (named != index.end() && (found.empty() || std::ranges::includes(found, named->second)))
            found = named->second;
    }
    return found;
}

std::optional<double> parse_plain(std::string_view text) {
    if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
    double value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc{} || end != text.data() + text.size() || !std::isfinite(value))
        return std::nullopt;
    return value;
}

/// Any other mark must stand between groups of three digits.
std::optional<double> parse_number(std::string_view text, char decimal_mark) {
    std::string plain;
    std::size_t run = 0;
    bool fraction = false;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const char c = text[i];
        if (c == decimal_mark) {
            fraction = true;
            plain += '.';
        } else if (c == '.' || c == ',' || c == ' ' || c == '\'') {
            const std::size_t group =
                std::min(text.find_first_not_of("0123456789", i + 1), text.size()) - i - 1;
            if (fraction || run == 0 || run > 3 || group != 3 || plain == "0" || plain == "-0")
                return std::nullopt;
        } else {
            plain += c;
        }
        run = is_digit(c) ? run + 1 : 0;
    }
    return parse_plain(plain);
}
}  // namespace

CsvReader::CsvReader(const std::filesystem::path& file, std::vector<CsvColumn> columns)
    : file_{file.string()}, columns_{std::move(columns)}, text_{read_text_file(file, kMaxBytes)} {
    find_headings();
    row_ = headings_;
}

/// Splits off the next row, without its empty last fields. False at the end of the text.
bool CsvReader::advance(Row& row) const {
    std::size_t at = row.next_offset;
    if (at >= text_.size()) return false;
    row.line = row.next_line++;
    row.fields.assign(1, {});
    bool quoted = false;
    for (; at < text_.size() && (quoted || text_[at] != '\n'); ++at) {
        if (at - row.next_offset > kMaxRowBytes) {
            if (quoted) break;
            throw InputError({file_, row.line}, "the row is longer than the limit of 1 MiB");
        }
        const char c = text_[at];
        std::string& field = row.fields.back();
        if (quoted && c == '"') {
            quoted = text_[at + 1] == '"';
            if (quoted) field += text_[++at];
        } else if (quoted) {
            field += c;
            if (c == '\n') ++row.next_line;
        } else if (c == '"' && field.empty()) {
            quoted = true;
        } else if (c == separator_ || (separator_ == ' ' && c == '\t')) {
            if (separator_ != ' ' || !field.empty()) row.fields.emplace_back();
        } else if (c != ' ' || !field.empty()) {
            field += c;
        }
    }
    if (quoted) throw InputError({file_, row.line}, "a quotation mark is never closed");
    row.next_offset = at + 1;
    for (std::string& field : row.fields) tidy(field);
    while (!row.fields.empty() && row.fields.back().empty()) row.fields.pop_back();
    return true;
}

/// Finds the columns in `headings_`, and returns how many of the required ones it lacks.
std::size_t CsvReader::match_headings() {
    const HeadingIndex index = index_of(headings_.fields);
    positions_.assign(columns_.size(), kAbsent);
    std::size_t missing = 0;
    std::string doubled;
    for (std::size_t column = 0; column < columns_.size(); ++column) {
        const std::set<std::size_t> found = positions_of(columns_[column], index);
        if (!found.empty()) positions_[column] = *found.begin();
        if (found.size() > 1 && !columns_[column].may_repeat) doubled = columns_[column].names.front();
        if (columns_[column].required && positions_[column] == kAbsent) ++missing;
    }
    if (missing == 0 && !doubled.empty()) {
        throw InputError({file_, headings_.line},
                         fmt::format("two columns are named \"{}\"; keep one", doubled));
    }
    return missing;
}

void CsvReader::find_headings() {
    std::string wanted;
    for (const CsvColumn& column : columns_) {
        if (column.required) wanted += (wanted.empty() ? "" : ",") + column.names.front();
    }
    std::size_t fewest_missing =
        static_cast<std::size_t>(std::ranges::count(columns_, true, &CsvColumn::required));
    Place nearest{file_};
    std::string complaint = "has no row of headings";
    std::size_t offset = 0;
    for (int line = 1; line <= kMaxTitleRows && offset < text_.size(); ++line) {
        for (const char separator : {',', ';', '\t', '|', ' '}) {
            separator_ = separator;
            headings_ = {{}, line, line, offset};
            try {
                advance(headings_);
            } catch (const InputError&) {
                continue;  // A stray quotation mark in a title, or an endless line.
            }
            const std::size_t missing = match_headings();
            // A sentence that happens to name the columns is a title.
            if (missing == 0 && (separator != ' ' || heads_numbers())) return;
            if (missing == 0 || missing >= fewest_missing) continue;
            fewest_missing = missing;
            nearest.line = line;
            std::size_t column = 0;
            while (!columns_[column].required || positions_[column] != kAbsent) ++column;
            complaint = fmt::format("has no column \"{}\"", columns_[column].names.front());
        }
        offset = std::min(text_.find('\n', offset), text_.size()) + 1;
    }
    throw InputError(nearest, fmt::format("{}; the table must start with {}", complaint, wanted));
}

std::string CsvReader::heading(int column) const {
    return positions_[column] == kAbsent ? "" : headings_.fields[positions_[column]];
}

std::string CsvReader::unit(int column) const {
    const std::string_view heading = headings_.fields[positions_[column]];
    return std::string{
        trimmed(heading.substr(std::min(heading.find_first_of("(["), heading.size())), "()[] \t")};
}

bool CsvReader::heads_numbers() const {
    Row row = headings_;
    while (advance(row) && row.fields.empty()) {
    }
    return row.fields.size() > 1 && std::ranges::any_of(row.fields, [](const std::string& field) {
               return parse_number(field, '.') || parse_number(field, ',');
           });
}

bool CsvReader::next() {
    while (advance(row_)) {
        if (row_.fields.empty() || row_.fields == headings_.fields) continue;
        if (is_comment(row_.fields.front())) continue;
        if (row_.fields.size() > headings_.fields.size()) {
            throw InputError(
                place(),
                fmt::format("has {} values under {} headings{}", row_.fields.size(), headings_.fields.size(),
                            separator_ == ','
                                ? "; write decimals with a point, or separate the columns with semicolons"
                                : ""));
        }
        return true;
    }
    return false;
}

bool CsvReader::has(int column) const {
    return positions_[column] < row_.fields.size() && !row_.fields[positions_[column]].empty();
}

const CsvReader::Marks& CsvReader::marks() const {
    if (marks_) return *marks_;
    Marks seen;
    for (Row row = headings_; advance(row);) {
        for (const std::size_t position : positions_) {
            if (position >= row.fields.size()) continue;
            const bool point = parse_number(row.fields[position], '.').has_value();
            const bool comma = parse_number(row.fields[position], ',').has_value();
            seen.point |= point && !comma;
            seen.comma |= comma && !point;
        }
    }
    return marks_.emplace(seen);
}

/// Settles "1,234" and "1.234" by the file's other numbers.
char CsvReader::decimal_mark(int column, std::string_view number) const {
    const Marks& seen = marks();
    if (number.find('.') != kAbsent) {
        if (!seen.comma) return '.';
    } else if (seen.point != seen.comma) {
        return seen.point ? '.' : ',';
    } else if (!seen.point && separator_ == ';') {
        return ',';
    }
    refuse(column,
           "could have a decimal mark or a thousands separator; write numbers without thousands separators, "
           "and with one kind of decimal mark");
}

double CsvReader::number(int column) const {
    if (!has(column)) throw InputError(place(), columns_[column].names.front() + " has no value");
    const std::string& text = row_.fields[positions_[column]];
    const auto with_point = parse_number(text, '.');
    if (with_point && text.find_first_of(".,") == kAbsent) return *with_point;
    const auto with_comma = parse_number(text, ',');
    if (with_point && with_comma) return decimal_mark(column, text) == '.' ? *with_point : *with_comma;
    if (with_point) return *with_point;
    if (with_comma) return *with_comma;
    refuse(column, "is not a finite number");
}

int CsvReader::integer(int column, int least, int most) const {
    const double value = number(column);
    if (value != std::floor(value) || value < least || value > most) {
        refuse(column, fmt::format("must be a whole number from {} to {}", least, most));
    }
    return static_cast<int>(value);
}

void CsvReader::refuse(int column, const std::string& complaint) const {
    throw InputError(place(), fmt::format("{} \"{:.40}\" {}", columns_[column].names.front(),
                                          row_.fields[positions_[column]], complaint));
}

std::string csv_field(std::string_view text) {
    const std::size_t first = text.find_first_not_of(" \t\r\n");
    const bool formula =
        first != kAbsent && std::string_view{"=+-@"}.find(text[first]) != kAbsent && !parse_plain(text);
    if (!formula && text.find_first_of(",;\t\"\r\n") == kAbsent && !text.starts_with(' ') &&
        !text.ends_with(' ')) {
        return std::string{text};
    }
    std::string field = formula ? "\"'" : "\"";
    for (const char c : text) field.append(c == '"' ? 2 : 1, c);
    return field + '"';
}

}  // namespace anamo
