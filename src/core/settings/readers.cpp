#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/quantity.hpp"
#include "core/settings/value.hpp"
#include "core/spelling.hpp"

namespace anamo {
namespace {
using Kind = SettingValue::Kind;

[[noreturn]] void refuse_value(const std::string& key, const SettingValue& value,
                               const std::string& complaint) {
    throw InputError(value.place, key + " " + complaint);
}

const std::string& single(const std::string& key, const SettingValue& value) {
    if (value.kind == Kind::table) refuse_value(key, value, "takes a value, not a table");
    if (value.kind == Kind::list) {
        refuse_value(key, value, "takes one value here, not a list; a study's [sweep] tries several");
    }
    return value.text;
}

/// A list's items, or a single value as a list of one.
std::vector<SettingValue> items_of(const SettingValue& value) {
    return value.kind == Kind::list ? value.items : std::vector{value};
}

std::int64_t to_integer(const std::string& key, const SettingValue& value, std::int64_t least,
                        std::int64_t most) {
    const std::string& text = single(key, value);
    std::int64_t result = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), result);
    if (error == std::errc::invalid_argument || end != text.data() + text.size()) {
        refuse_value(key, value, fmt::format("is \"{}\", but must be a whole number", text));
    }
    if (error != std::errc{} || result < least || result > most) {
        refuse_value(key, value, fmt::format("is {}, but must be from {} to {}", text, least, most));
    }
    return result;
}

/// How a bare number that is out of range was probably meant.
std::string advice_on_bare(const std::string& text, double number, std::string_view unit, double least,
                           double most) {
    std::string example;
    const auto fits = [&](double factor) { return number * factor >= least && number * factor <= most; };
    // The last that fits is the likeliest.
    const std::vector<double> factors = unit == "m2" ? std::vector{1e-12, 1e-6}
                                        : unit == "Hz"
                                            ? std::vector{1e3, 1e6}
                                            : std::vector{1e-15, 1e-12, 1e-9, 1e-3, 1e6, 1e3, 1e-6};
    for (const double factor : factors) {
        if (fits(factor)) example = text + scaled_unit(factor, unit).symbol;
    }
    if (unit == "Hz" && least <= 1) example.clear();  // A frame rate is written in plain hertz.
    if (unit == "K") example = text + "C";
    const std::string reading = fmt::format("; a bare number is read in SI units ({})", unit);
    return example.empty() ? reading : fmt::format("{}, so write the unit, as in \"{}\"", reading, example);
}

double to_si(const std::string& key, const SettingValue& value, std::string_view unit, double least,
             double most) {
    std::string text = single(key, value);
    if (key.ends_with("percent") && text.ends_with('%')) text.pop_back();
    ParsedQuantity parsed;
    try {
        parsed = parse_quantity(text, unit);
    } catch (const InputError& error) {
        throw InputError(value.place, key + ": " + error.what());
    }
    if (parsed.si >= least && parsed.si <= most) return parsed.si;
    refuse_value(
        key, value,
        fmt::format("is {}, but must be from {} to {}{}", format_si(parsed.si, unit, 6),
                    format_si(least, unit, 6), format_si(most, unit, 6),
                    parsed.bare && !unit.empty() ? advice_on_bare(text, parsed.si, unit, least, most) : ""));
}
}  // namespace

bool Settings::flag(const std::string& key, bool fallback) {
    bool result = fallback;
    if (const SettingValue* value = state_->find(key)) {
        const std::string& text = single(key, *value);
        if (text != "true" && text != "false")
            refuse(key, fmt::format("is \"{}\", but must be true or false", text));
        result = text == "true";
    }
    return state_->record(key, result);
}

std::int64_t Settings::integer(const std::string& key, std::int64_t fallback, std::int64_t least,
                               std::int64_t most) {
    const SettingValue* value = state_->find(key);
    return state_->record(key, value != nullptr ? to_integer(key, *value, least, most) : fallback);
}

double Settings::number(const std::string& key, double fallback, double least, double most) {
    return si_number(key, "", fallback, least, most);
}

double Settings::amount(const std::string& key, std::string_view things, double most) {
    if (const SettingValue* value = state_->find(key); value != nullptr && single(key, *value).ends_with('%'))
        refuse_value(key, *value, fmt::format("is {}, but must be a number of {}", value->text, things));
    return number(key, 0, 0, most);
}

double Settings::si_number(const std::string& key, std::string_view unit, double fallback, double least,
                           double most) {
    const SettingValue* value = state_->find(key);
    return state_->record(key, value != nullptr ? to_si(key, *value, unit, least, most) : fallback, unit);
}

std::string Settings::text(const std::string& key, const std::string& fallback) {
    const SettingValue* value = state_->find(key);
    return state_->record(key, value != nullptr ? single(key, *value) : fallback);
}

std::vector<std::string> Settings::texts(const std::string& key, const std::vector<std::string>& fallback) {
    const SettingValue* value = state_->find(key);
    if (value == nullptr) return state_->record(key, fallback);
    std::vector<std::string> result;
    for (const SettingValue& item : items_of(*value)) result.push_back(single(key, item));
    return state_->record(key, result);
}

std::vector<std::int64_t> Settings::integers(const std::string& key,
                                             const std::vector<std::int64_t>& fallback, std::int64_t least,
                                             std::int64_t most) {
    const SettingValue* value = state_->find(key);
    if (value == nullptr) return state_->record(key, fallback);
    // Whole numbers have no decimal comma, so 3,7,11 can only be a list.
    const bool unbracketed = value->kind == Kind::single && value->text.find(',') != std::string::npos;
    std::vector<std::int64_t> result;
    for (const SettingValue& item :
         items_of(unbracketed ? parse_flag_value("[" + value->text + "]", value->place) : *value)) {
        result.push_back(to_integer(key, item, least, most));
    }
    return state_->record(key, result);
}

std::optional<std::vector<std::vector<std::int64_t>>> Settings::integer_pairs(const std::string& key,
                                                                              std::int64_t least,
                                                                              std::int64_t most) {
    const SettingValue* value = state_->find(key);
    if (value == nullptr || value->kind != Kind::list) return std::nullopt;
    std::vector<std::vector<std::int64_t>> pairs;
    for (const SettingValue& item : value->items) {
        if (item.kind != Kind::list || item.items.size() != 2)
            refuse_value(key, item, "must be a list of pairs, such as [[0, 0], [1, -2]]");
        pairs.push_back(
            {to_integer(key, item.items[0], least, most), to_integer(key, item.items[1], least, most)});
    }
    return state_->record(key, pairs);
}

std::vector<double> Settings::si_numbers(const std::string& key, std::string_view unit,
                                         const std::vector<double>& fallback, double least, double most) {
    const SettingValue* value = state_->find(key);
    if (value == nullptr) return state_->record(key, fallback, unit);
    if (value->kind == Kind::single && value->text.find(',') != std::string::npos) {
        refuse(key, "has a comma; write a list in brackets, and decimals with a point");
    }
    std::vector<double> result;
    for (const SettingValue& item : items_of(*value)) result.push_back(to_si(key, item, unit, least, most));
    return state_->record(key, result, unit);
}

std::string Settings::choice(const std::string& key, const std::string& fallback,
                             const std::vector<std::string>& names) {
    std::string result = text(key, fallback);
    if (has(key) && std::find(names.begin(), names.end(), result) == names.end()) {
        refuse(key, fmt::format("is \"{}\", but must be one of {}{}", result, join(names),
                                did_you_mean(result, names)));
    }
    return result;
}

Settings::Measure Settings::measure(const std::string& key) {
    const SettingValue* value = state_->find(key);
    if (value == nullptr) refuse(key, "must be set");
    const std::string& text = single(key, *value);
    try {
        const ParsedQuantity parsed = parse_any_quantity(text);
        return {state_->record(key, parsed.si, parsed.unit), parsed.unit};
    } catch (const InputError& error) {
        throw InputError(value->place, key + ": " + error.what());
    }
}

}  // namespace anamo
