#include "video/curve_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <regex>

#include "core/csv.hpp"
#include "core/text.hpp"

namespace anamo {
namespace {
enum CurveColumn { kRate, kPsnr, kLumaPsnr, kCurveName };

/// Each of `middles` with each start and end. The plainest come first.
std::vector<std::string> compounds(const std::vector<std::string>& starts,
                                   const std::vector<std::string>& middles,
                                   const std::vector<std::string>& ends) {
    std::vector<std::string> names;
    for (const std::string& start : starts) {
        for (const std::string& end : ends) {
            for (const std::string& middle : middles)
                names.push_back(fmt::format("{}{}{}", start, middle, end));
        }
    }
    return names;
}

std::vector<std::string> joined(std::vector<std::string> first, const std::vector<std::string>& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

std::vector<CsvColumn> curve_columns() {
    const std::vector<std::string> means{"", "avg_", "average_", "mean_", "actual_", "total_"};
    const std::vector<std::string> units = joined(
        compounds({"k", "m", ""}, {"bps", "bit_s", "bits_s", "b_s", "bit_per_s", "bits_per_second"}, {""}),
        {"bpp", "bits_per_pixel"});
    const std::vector<std::string> rates{"rate", "bitrate", "bit_rate"};
    std::vector<std::string> rate = compounds(means, rates, {""});
    rate = joined(rate, compounds(means, rates, compounds({"_", "", "_in_"}, units, {""})));
    rate = joined(joined(rate, units), compounds(means, {"bits", "kbits", "bytes", "size_bytes"}, {""}));

    const std::vector<std::string> decibels{"", "_db", "db", "_in_db", "_avg", "_mean"};
    const std::vector<std::string> luma =
        compounds(means, {"psnr_y", "y_psnr", "psnry", "ypsnr", "luma_psnr", "psnr_luma", "snry"}, decibels);
    const std::vector<std::string> psnr = joined(
        joined({"psnr", "psnr_db"}, luma), compounds(means, {"psnr", "psnr_yuv", "yuv_psnr"}, decibels));
    return {{rate},
            {psnr},
            {.names = luma, .required = false, .may_repeat = true},
            {.names = {"clip", "sequence", "seq", "video", "codec", "encoder"},
             .required = false,
             .may_repeat = true}};
}

/// In brackets, or as the heading's end: "bitrate_kbps".
std::string rate_unit_of(const CsvReader& table) {
    if (std::string unit = table.unit(kRate); !unit.empty()) return unit;
    static const std::regex unit{
        R"([km]?(bps|b(its?)?(/|_|[ _]per[ _])s(econd)?|bits|bytes)$|bpp$|bits.per.pixel$)",
        std::regex::icase};
    const std::string heading = table.heading(kRate);
    constexpr std::size_t kLongestUnit = 20;
    const std::string end = heading.substr(heading.size() - std::min(heading.size(), kLongestUnit));
    std::smatch found;
    return std::regex_search(end, found, unit) ? found.str() : "";
}

/// Passes over a row such as "kbit/s, dB" under the headings, and returns its unit of rate.
std::string take_row_of_units(CsvReader& table) {
    constexpr std::string_view kBrackets = "()[] ";
    CsvReader ahead = table;
    if (!ahead.next() || !ahead.has(kPsnr) || lower_case(trimmed(ahead.text(kPsnr), kBrackets)) != "db")
        return "";
    table.next();
    return table.has(kRate) ? std::string{trimmed(table.text(kRate), "()[] -")} : "";
}

/// A unit as a multiple of one that it can be converted to.
struct RateUnit {
    std::string base;
    double factor = 1;
};

RateUnit read_rate_unit(const std::string& written) {
    static const std::regex bits{
        R"(([km]|g)?(?:(bps|b(?:its?)?(?:/|_|[ _]per[ _])s(?:ec|econd)?)|bits?|(bytes?)))"};
    static const std::regex per_pixel{R"(bpp|bits?(/|.per.)(pixel|px))"};
    // The case counts here alone, since B is a byte.
    const bool bytes_a_second =
        written.ends_with("B/s") || written.ends_with("Bps") || written.ends_with("B_s");
    constexpr std::size_t kLongestUnit = 20;
    const std::string unit = lower_case(written);
    if (bytes_a_second || unit.size() > kLongestUnit) return {written};
    if (std::regex_match(unit, per_pixel)) return {"bpp"};
    std::smatch parts;
    if (!std::regex_match(unit, parts, bits)) return {written};
    const double prefix = parts[1] == "k" ? 1e3 : parts[1] == "m" ? 1e6 : parts[1] == "g" ? 1e9 : 1;
    return {parts[2].matched ? "bit/s" : "bit", prefix * (parts[3].matched ? 8 : 1)};
}

double conversion(const std::filesystem::path& file, const std::string& from, const std::string& to) {
    if (from.empty() || to.empty()) return 1;
    const RateUnit own = read_rate_unit(from);
    const RateUnit other = read_rate_unit(to);
    if (own.base == other.base) return own.factor / other.factor;
    throw InputError(
        {file.string()},
        fmt::format("has rates in \"{}\", but the other curve in \"{}\"; give both in one unit", from, to));
}

/// The "Total" or "Average" of a row that sums up the others; else empty.
std::string summary_label(const CsvReader& table) {
    static const std::regex label{
        R"((grand |sub ?)?(totals?|sum|average|avg|mean|median|overall|min|max|std ?dev)( .*|[.:])?)",
        std::regex::icase};
    constexpr std::size_t kLongestLabel = 40;
    for (const std::string& field : table.fields()) {
        if (field.size() <= kLongestLabel && std::regex_match(field, label)) return field;
    }
    return "";
}

/// Whatever it is called.
bool ends_with_sums(const RdCurve& curve) {
    if (curve.size() < 3) return false;
    RdPoint sum;
    for (std::size_t i = 0; i + 1 < curve.size(); ++i)
        sum = {sum.rate + curve[i].rate, sum.psnr_db + curve[i].psnr_db};
    return std::abs(curve.back().rate / sum.rate - 1) < 1e-3 &&
           std::abs(curve.back().psnr_db / sum.psnr_db - 1) < 1e-3;
}

/// In a table of means over clips, every row may be called "Average".
bool has_plain_rows(CsvReader table) {
    while (table.next()) {
        if (summary_label(table).empty()) return true;
    }
    return false;
}

/// Points of two clips can make one rising curve. Names that all differ are those of the points' own files.
void refuse_several_curves(const std::filesystem::path& file,
                           const std::map<std::string, int>& rows_by_name) {
    std::vector<std::string> names;
    for (const auto& [name, rows] : rows_by_name) {
        if (rows > 1) names.push_back(name);
    }
    if (names.size() < 2) return;
    throw InputError({file.string()},
                     fmt::format(R"(holds the curves of both "{:.40}" and "{:.40}"; give each its own file)",
                                 names[0], names[1]));
}
}  // namespace

CurveFile read_curve_file(const std::filesystem::path& file, const std::string& rate_unit) {
    static const std::vector<CsvColumn> columns = curve_columns();
    CsvReader table{file, columns};
    std::string own_unit = take_row_of_units(table);
    if (own_unit.empty()) own_unit = rate_unit_of(table);
    const double factor = conversion(file, own_unit, rate_unit);
    CurveFile result{.curve = {}, .rate_unit = rate_unit.empty() ? own_unit : rate_unit, .warnings = {}};
    if (const std::string luma = table.heading(kLumaPsnr); !luma.empty() && luma != table.heading(kPsnr)) {
        result.warnings.push_back(fmt::format(R"({}: the column "{}" is used, not "{}")", file.string(),
                                              table.heading(kPsnr), luma));
    }

    const bool skip_summaries = has_plain_rows(table);
    std::map<std::string, int> rows_by_name;
    Place last;
    while (table.next()) {
        if (const std::string label = summary_label(table); skip_summaries && !label.empty()) {
            result.warnings.push_back(
                fmt::format("{}: the row \"{}\" is left out", table.place().text(), label));
            continue;
        }
        last = table.place();
        result.curve.push_back({factor * table.number(kRate), table.number(kPsnr)});
        if (result.curve.back().rate <= 0) throw InputError(last, "rate must be positive");
        if (table.has(kCurveName)) ++rows_by_name[table.text(kCurveName)];
    }
    if (ends_with_sums(result.curve)) {
        result.curve.pop_back();
        result.warnings.push_back(last.text() + ": the row is the total of the others, and is left out");
    }
    refuse_several_curves(file, rows_by_name);
    if (const auto fault = curve_fault(result.curve))
        throw InputError({file.string()}, "the curve " + *fault);
    return result;
}

}  // namespace anamo
