#include "core/json.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/error.hpp"

namespace anamo {
namespace {
using Library = nlohmann::ordered_json;

const Json& null_value() {
    static const Json null;
    return null;
}

Library to_library(const Json& value) {
    switch (value.kind()) {
        case Json::Kind::null:
            return nullptr;
        case Json::Kind::flag:
            return value.flag();
        case Json::Kind::integer:
            return value.integer();
        case Json::Kind::number:
            return value.number();
        case Json::Kind::text:
            return value.text();
        case Json::Kind::array: {
            Library array = Library::array();
            for (const Json& item : value.items()) array.push_back(to_library(item));
            return array;
        }
        case Json::Kind::object:
            break;
    }
    Library object = Library::object();
    for (std::size_t i = 0; i < value.names().size(); ++i) object[value.names()[i]] = to_library(value[i]);
    return object;
}

/// The library copies values by recursion, without a limit.
void refuse_deep_json(std::string_view text) {
    constexpr int kMaxDepth = 64;
    int depth = 0;
    bool quoted = false;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const char c = text[i];
        if (c == '\\') ++i;
        if (c == '"') quoted = !quoted;
        if (quoted) continue;
        if (c == ']' || c == '}') --depth;
        if ((c == '[' || c == '{') && ++depth > kMaxDepth)
            throw InputError("is nested more than " + std::to_string(kMaxDepth) + " deep");
    }
}

Json from_library(const Library& value) {
    if (value.is_boolean()) return value.get<bool>();
    if (value.is_number_integer()) return value.get<std::int64_t>();
    if (value.is_number()) return value.get<double>();
    if (value.is_string()) return value.get<std::string>();
    if (value.is_null()) return {};
    Json result = value.is_array() ? Json::array() : Json::object();
    for (auto item = value.begin(); item != value.end(); ++item) {
        Json converted = from_library(*item);
        value.is_array() ? result.push(std::move(converted)) : result.set(item.key(), std::move(converted));
    }
    return result;
}
}  // namespace

Json::Json() = default;
Json::Json(bool value) : kind_{Kind::flag}, integer_{value ? 1 : 0} {}
Json::Json(std::int64_t value) : kind_{Kind::integer}, integer_{value}, number_{static_cast<double>(value)} {}
Json::Json(double value) : kind_{std::isfinite(value) ? Kind::number : Kind::null}, number_{value} {}
Json::Json(std::string value) : kind_{Kind::text}, text_{std::move(value)} {}
Json::Json(const char* value) : kind_{Kind::text}, text_{value} {}
Json::Json(const Json& other) = default;
Json::Json(Json&& other) noexcept = default;
Json& Json::operator=(const Json& other) = default;
Json& Json::operator=(Json&& other) noexcept = default;
Json::~Json() = default;

Json Json::array() {
    Json result;
    result.kind_ = Kind::array;
    return result;
}

Json Json::object() {
    Json result;
    result.kind_ = Kind::object;
    return result;
}

Json Json::parse(std::string_view text) {
    refuse_deep_json(text);
    try {
        return from_library(Library::parse(text));
    } catch (const Library::exception& error) {
        throw InputError(std::string{"is not JSON: "} + error.what());
    }
}

Json& Json::set(const std::string& name, Json value) {
    kind_ = Kind::object;
    const auto found = std::find(names_.begin(), names_.end(), name);
    if (found != names_.end()) {
        items_[found - names_.begin()] = std::move(value);
    } else {
        names_.push_back(name);
        items_.push_back(std::move(value));
    }
    return *this;
}

Json& Json::push(Json value) {
    kind_ = Kind::array;
    items_.push_back(std::move(value));
    return *this;
}

double Json::number() const { return is_number() ? number_ : std::nan(""); }

const Json& Json::operator[](std::string_view name) const {
    const auto found = std::find(names_.begin(), names_.end(), name);
    return found == names_.end() ? null_value() : items_[found - names_.begin()];
}

const Json& Json::operator[](std::size_t index) const {
    return index < items_.size() ? items_[index] : null_value();
}

std::string Json::dump(int indent) const {
    return to_library(*this).dump(indent > 0 ? indent : -1, ' ', false, Library::error_handler_t::replace);
}

}  // namespace anamo
