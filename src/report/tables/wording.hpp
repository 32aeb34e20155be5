#pragma once
// How tables and sentences write a summary's values. A missing one is written as kNone.
#include <optional>
#include <string>
#include <vector>

#include "core/quantity.hpp"
#include "mc/measure.hpp"
#include "mc/yield.hpp"
#include "motion/power.hpp"

namespace anamo::wording {

using Row = std::vector<std::string>;
using Number = std::optional<double>;

inline constexpr const char* kNone = "-";

Row operator+(Row left, const Row& right);

/// Unless it is empty or already there.
void add_once(Row& texts, const std::string& text);

/// "14.7 mW"
std::string si(Number value, std::string_view unit);
template <class Q>
std::string si(const std::optional<Q>& value) {
    return value ? format_quantity(*value) : kNone;
}
/// "4.50". Here and in the next two, what rounds to zero has no sign.
std::string digits(double value, int decimals);
/// "4.50 %"
std::string fixed(Number value, int decimals, std::string_view unit);
/// "+4.50 %"
std::string change(Number value, int decimals, std::string_view unit);
/// Four significant digits, but every digit before the point.
std::string count(Number value);

/// One of those, as the measure's declaration says.
std::string measured(const Measure& measure, Number value);
/// The same with no sign, for a sigma.
std::string spread(const Measure& measure, Number value);
/// "+4.25 to +4.75"
std::string between(const Measure& measure, const std::optional<Interval>& interval);
/// "+0.50 %" or "-2 mW": a difference between two values of the measure.
std::string signed_change(const Measure& measure, double value);
/// "+0.50 % (+0.25 to +0.75)"
std::string change_within(const Measure& measure, double value, const std::optional<Interval>& interval);
/// "5 %" or "2 mW", with no needless digit.
std::string stated(const Measure& measure, double value);
/// The unit in which values up to `largest` are plotted.
ScaledUnit axis_unit(const Measure& measure, double largest);

/// Of `dies`, in per cent, with no unit. A share is never rounded to 100 unless it is 1, and an interval is
/// rounded outwards, so that it never seems to settle what it does not.
std::string percent(double share, std::size_t dies);
std::string percent_range(const Interval& interval, std::size_t dies, const char* dash);

/// "0.57 to 2.3 mW", or one figure where the ends are the same.
std::string power_range(const PowerRange& range);
/// Its range or, without one, its total.
std::string power_range(const std::optional<PowerBudget>& budget);
/// "0.1 to 0.4 mW at 1 V", with the digital part at its lowest supply.
std::string at_lowest_supply(const std::optional<PowerBudget>& budget);
/// "simulated" or "estimated"
const char* origin(const PowerBudget& budget);

/// "250 nm, 2.5 V"
std::string technology(const Technology& technology);
/// A name in snake_case, with spaces.
std::string in_words(std::string name);
/// A title as it stands within a sentence: "wrong pixels", but "BD-rate".
std::string in_sentence(std::string_view title);
/// "a, b and c"
std::string listed(Row items);
/// With a full stop, unless it has one.
std::string as_sentence(const std::string& text);

}  // namespace anamo::wording
