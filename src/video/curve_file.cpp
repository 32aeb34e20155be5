#include "video/curve_file.hpp"

#include <fmt/core.h>

#include <optional>

#include "core/csv.hpp"

namespace anamo {
namespace {
std::optional<double> bits_a_second(std::string_view unit) {
    double factor = 1;
    if (const std::size_t prefix = std::string_view{"kKMG"}.find(unit.front());
        prefix != std::string_view::npos) {
        factor = prefix < 2 ? 1e3 : prefix == 2 ? 1e6 : 1e9;
        unit.remove_prefix(1);
    }
    // The case counts, since B is a byte.
    for (const std::string_view name : {"bit/s", "bits/s", "Bit/s", "b/s", "bps"}) {
        if (unit == name) return factor;
    }
    return std::nullopt;
}

double conversion(const std::filesystem::path& file, const std::string& from, const std::string& to) {
    if (from.empty() || to.empty() || from == to) return 1;
    const std::optional<double> own = bits_a_second(from);
    const std::optional<double> other = bits_a_second(to);
    if (own && other) return *own / *other;
    throw InputError(
        {file.string()},
        fmt::format("has rates in \"{}\", but the other curve in \"{}\"; give both in one unit", from, to));
}
}  // namespace

CurveFile read_curve_file(const std::filesystem::path& file, const std::string& rate_unit) {
    CsvReader table{file,
                    {{{"rate", "bitrate", "bit_rate", "bits"}}, {{"psnr", "psnr_db", "psnr_y", "y_psnr"}}}};
    const double factor = conversion(file, table.unit(0), rate_unit);
    RdCurve curve;
    while (table.next()) {
        curve.push_back({factor * table.number(0), table.number(1)});
        if (curve.back().rate <= 0) throw InputError(table.place(), "rate must be positive");
    }
    if (const auto fault = curve_fault(curve)) throw InputError({file.string()}, "the curve " + *fault);
    return {curve, rate_unit.empty() ? table.unit(0) : rate_unit};
}

}  // namespace anamo
