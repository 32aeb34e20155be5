#pragma once
#include <optional>
#include <string_view>
#include <vector>

namespace anamo {

/// The key of [spec] that bounds a measure.
struct LimitKey {
    std::string_view name{};  ///< Empty where the measure has no limit.
    double least = 0;         ///< Of the values that a user may give, as is `most`.
    double most = 0;
    bool negated = false;    ///< The key bounds the measure's negative: a loss in dB.
    double least_scale = 0;  ///< An excess is relative to the bound, or to this if that is more.
};

/// A figure that each die has on each clip at each condition. It is declared once, and the journal, the
/// results files, the limits, the tables and the plots follow from that.
struct Measure {
    std::string_view name;  ///< In every results file. It ends in its unit.
    std::string_view title;
    std::string_view unit;   ///< "%", "dB" and "codes" are printed as they are, and others with an SI prefix.
    int decimals = 2;        ///< Without an SI prefix.
    bool is_change = false;  ///< It is printed with its sign.
    bool less_is_worse = false;
    bool never_negative = false;
    /// Why a die may lack it, and is then not judged by it. If empty, its record says why, and the die fails.
    std::string_view why_missing{};
    LimitKey limit{};
    /// Names its plots. A measure that has them also has a column in the main tables.
    std::string_view plot{};

    bool has_si_prefix() const { return unit != "%" && unit != "dB" && unit != "codes"; }
    /// Turns a value into one of which more is worse.
    double worse() const { return less_is_worse ? -1 : 1; }
};

using Measures = std::vector<const Measure*>;

}  // namespace anamo
