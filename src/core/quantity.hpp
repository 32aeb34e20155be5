#pragma once
#include <string>
#include <string_view>

#include "core/units.hpp"

namespace anamo {

struct ParsedQuantity {
    double si = 0;
    std::string unit;   ///< The SI unit that was written, or empty.
    bool bare = false;  ///< Written with neither prefix nor unit.
};

/// Reads "2.88um", "2.88 µm", "2.88u", "6mV um", "0.2fF/um", "1% um" or "85°C" as a value in `unit`: a
/// unit_symbol(), any other product of SI units, or "" for a plain number, of which "1%" is 0.01.
/// Throws an InputError that gives the cause but no place.
ParsedQuantity parse_quantity(std::string_view text, std::string_view unit);

/// The same where any one of m, V, A, F, s, Hz and ohm may be written, or none.
ParsedQuantity parse_any_quantity(std::string_view text);

/// "2.88 um", "14.7 mW", "0.35 mm2", to `digits` significant digits. parse_quantity() reads it back.
std::string format_si(double si, std::string_view unit, int digits = 3);

template <int M, int S, int A, int V, int K>
std::string format_quantity(Quantity<M, S, A, V, K> value, int digits = 3) {
    return format_si(value.si, unit_symbol<Quantity<M, S, A, V, K>>(), digits);
}

/// The prefix that suits a value, for an axis or a column: {1e-6, "um"}.
struct ScaledUnit {
    double factor = 1;
    std::string symbol;
};
ScaledUnit scaled_unit(double si, std::string_view unit);

}  // namespace anamo
