#include "report/tables/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/spelling.hpp"
#include "core/text.hpp"

namespace anamo::wording {
namespace {
int share_decimals(std::size_t dies) { return dies > 1000 ? 3 : dies > 100 ? 1 : 0; }

/// What rounds to zero has no sign.
std::string without_sign_of_zero(const std::string& number) {
    const bool is_zero = number.find_first_not_of("+-0.") == std::string::npos;
    return is_zero ? number.substr(number.find('0')) : number;
}
}  // namespace

Row operator+(Row left, const Row& right) {
    left.insert(left.end(), right.begin(), right.end());
    return left;
}

void add_once(Row& texts, const std::string& text) {
    if (!text.empty() && std::find(texts.begin(), texts.end(), text) == texts.end()) texts.push_back(text);
}

std::string si(Number value, std::string_view unit) { return value ? format_si(*value, unit) : kNone; }

std::string digits(double value, int decimals) {
    return without_sign_of_zero(fmt::format("{:.{}f}", value, decimals));
}

std::string fixed(Number value, int decimals, std::string_view unit) {
    return value ? fmt::format("{} {}", digits(*value, decimals), unit) : kNone;
}

std::string change(Number value, int decimals, std::string_view unit) {
    return value ? fmt::format("{} {}", without_sign_of_zero(fmt::format("{:+.{}f}", *value, decimals)), unit)
                 : kNone;
}

std::string count(Number value) {
    if (!value) return kNone;
    return std::abs(*value) >= 1000 ? fmt::format("{:.0f}", *value) : fmt::format("{:.4g}", *value);
}

std::string measured(const Measure& measure, Number value) {
    return measure.is_change ? change(value, measure.decimals, measure.unit) : spread(measure, value);
}

std::string spread(const Measure& measure, Number value) {
    return measure.has_si_prefix() ? si(value, measure.unit) : fixed(value, measure.decimals, measure.unit);
}

std::string between(const Measure& measure, const std::optional<Interval>& interval) {
    if (!interval) return kNone;
    const auto end = [&](double value) {
        const std::string text = measured(measure, value);
        return measure.has_si_prefix() ? text : text.substr(0, text.find(' '));
    };
    return end(interval->low) + " to " + end(interval->high);
}

std::string signed_change(const Measure& measure, double value) {
    if (!measure.has_si_prefix()) return change(value, measure.decimals, measure.unit);
    return (value > 0 ? "+" : "") + format_si(value + 0.0, measure.unit);
}

std::string change_within(const Measure& measure, double value, const std::optional<Interval>& interval) {
    const auto end = [&](double each) {
        const std::string text = signed_change(measure, each);
        return measure.has_si_prefix() ? text : text.substr(0, text.find(' '));
    };
    const bool is_wide = interval && end(interval->low) != end(interval->high);
    return signed_change(measure, value) +
           (is_wide ? " (" + end(interval->low) + " to " + end(interval->high) + ")" : "");
}

std::string stated(const Measure& measure, double value) {
    return measure.has_si_prefix() ? format_si(value, measure.unit)
                                   : fmt::format("{:g} {}", value, measure.unit);
}

ScaledUnit axis_unit(const Measure& measure, double largest) {
    return measure.has_si_prefix() ? scaled_unit(largest, measure.unit)
                                   : ScaledUnit{1, std::string{measure.unit}};
}

std::string percent(double share, std::size_t dies) {
    return fmt::format("{:.{}f}", 100 * share, share_decimals(dies));
}

std::string percent_range(const Interval& interval, std::size_t dies, const char* dash) {
    const double steps = std::pow(10, share_decimals(dies) + 2);
    return percent(std::floor(steps * interval.low) / steps, dies) + dash +
           percent(std::ceil(steps * interval.high) / steps, dies);
}

std::string power_range(const PowerRange& range) {
    if (range.low == range.high) return format_quantity(range.low);
    const ScaledUnit unit = scaled_unit(range.high.si, "W");
    return fmt::format("{:.3g} to {}", range.low.si / unit.factor, format_quantity(range.high));
}

std::string power_range(const std::optional<PowerBudget>& budget) {
    return budget ? power_range(budget->range().value_or(PowerRange{budget->total(), budget->total()}))
                  : kNone;
}

std::string at_lowest_supply(const std::optional<PowerBudget>& budget) {
    if (!budget || !budget->digital || !budget->digital->lowest) return kNone;
    return fmt::format("{} at {:.3g} V", power_range(budget->range_at_lowest_supply().value_or(PowerRange{})),
                       budget->digital->lowest->supply.si);
}

const char* origin(const PowerBudget& budget) { return budget.simulated ? "simulated" : "estimated"; }

std::string technology(const Technology& technology) {
    return format_quantity(technology.feature_size) + ", " + format_quantity(technology.supply);
}

std::string in_words(std::string name) {
    std::replace(name.begin(), name.end(), '_', ' ');
    return name;
}

std::string in_sentence(std::string_view title) {
    const std::string lower = lower_case(title.substr(0, 2));
    return lower[1] == title[1] ? lower.substr(0, 1).append(title.substr(1)) : std::string{title};
}

std::string listed(Row items) {
    if (items.size() < 2) return join(items);
    const std::string last = items.back();
    items.pop_back();
    return join(items) + " and " + last;
}

std::string as_sentence(const std::string& text) { return text.ends_with('.') ? text : text + "."; }

}  // namespace anamo::wording
