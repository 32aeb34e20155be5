#include "report/tables/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/quantity.hpp"

namespace anamo::wording {

Row operator+(Row left, const Row& right) {
    left.insert(left.end(), right.begin(), right.end());
    return left;
}

void add_once(Row& texts, const std::string& text) {
    if (!text.empty() && std::find(texts.begin(), texts.end(), text) == texts.end()) texts.push_back(text);
}

std::string si(const Json& value, const char* unit) {
    return value.is_null() ? kNone : format_si(value.number(), unit);
}

std::string fixed(const Json& value, int decimals, const char* unit) {
    return value.is_null() ? kNone : fmt::format("{:.{}f} {}", value.number(), decimals, unit);
}

std::string change(const Json& value, int decimals, const char* unit) {
    return value.is_null() ? kNone : fmt::format("{:+.{}f} {}", value.number(), decimals, unit);
}

std::string count(const Json& value) {
    if (value.is_null()) return kNone;
    return std::abs(value.number()) >= 1000 ? fmt::format("{:.0f}", value.number())
                                            : fmt::format("{:.4g}", value.number());
}

std::string technology(const Json& json) {
    return json.is_null() ? kNone : si(json["feature_size_m"], "m") + ", " + si(json["supply_v"], "V");
}

std::string in_words(std::string name) {
    std::replace(name.begin(), name.end(), '_', ' ');
    return name;
}

std::string as_sentence(const std::string& text) { return text.ends_with('.') ? text : text + "."; }

}  // namespace anamo::wording
