#pragma once
// Structs to JSON and back. A struct lists its members once, in `void fields(JsonFields&, Struct&)`.
#include <array>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "core/json.hpp"

namespace anamo {

template <class T>
Json to_json(const T& value);
/// What the JSON lacks, or has as another kind, is empty, zero or NaN.
template <class T>
T from_json(const Json& json);

/// Either writes the members that it is shown, or reads them.
class JsonFields {
public:
    JsonFields() = default;
    explicit JsonFields(const Json& source) : source_{&source} {}

    bool reading() const { return source_ != nullptr; }
    Json take_written() { return std::move(written_); }

    template <class T>
    void operator()(const std::string& name, T& value) {
        if (reading()) {
            value = from_json<T>((*source_)[name]);
        } else {
            written_.set(name, to_json(value));
        }
    }

    /// The member is left out where it would be null or an empty text.
    template <class T>
    void if_any(const std::string& name, T& value) {
        if (reading()) return (*this)(name, value);
        Json json = to_json(value);
        if (!is_blank(json)) written_.set(name, std::move(json));
    }

    /// An empty text is written as null.
    void text_or_null(const std::string& name, std::string& text) {
        if (reading() || !text.empty()) return (*this)(name, text);
        written_.set(name, {});
    }

    /// A list of named values as an object.
    template <class Item, class Value>
    void named(const std::string& name, std::vector<Item>& items, std::string Item::*key,
               Value Item::*value) {
        if (!reading()) {
            Json object = Json::object();
            for (const Item& item : items) object.set(item.*key, to_json(item.*value));
            written_.set(name, std::move(object));
            return;
        }
        const Json& object = (*source_)[name];
        items.resize(object.names().size());
        for (std::size_t i = 0; i < items.size(); ++i) {
            items[i].*key = object.names()[i];
            items[i].*value = from_json<Value>(object[i]);
        }
    }

    /// Members of this struct that stand in an object of their own, or as null unless `present`.
    template <class Members>
    void inside(const std::string& name, bool present, const Members& members) {
        if (!(reading() ? has(name) : present)) {
            written_.set(name, {});
            return;
        }
        JsonFields inner = reading() ? JsonFields{(*source_)[name]} : JsonFields{};
        members(inner);
        written_.set(name, inner.take_written());
    }

    /// Whether it is reading, and the member is there and not null.
    bool has(const std::string& name) const { return reading() && !(*source_)[name].is_null(); }

private:
    static bool is_blank(const Json& json) {
        return json.is_null() || (json.kind() == Json::Kind::text && json.text().empty());
    }

    const Json* source_ = nullptr;
    Json written_ = Json::object();
};

template <class T>
concept HasFields = requires(JsonFields& json, T& value) {
    fields(json, value);
};

template <class T>
Json to_json(const T& value) {
    if constexpr (requires { value.has_value(); }) {
        return value ? to_json(*value) : Json();
    } else if constexpr (HasFields<T>) {
        JsonFields json;
        fields(json, const_cast<T&>(value));  // Writing changes no member.
        return json.take_written();
    } else if constexpr (requires { value.si; }) {
        return value.si;
    } else if constexpr (requires { value.high; }) {
        return std::vector{value.low, value.high};
    } else if constexpr (!std::is_same_v<T, std::string> && requires { value.begin(); }) {
        Json items = Json::array();
        for (const auto& item : value) items.push(to_json(item));
        return items;
    } else {
        return Json(value);
    }
}

template <class T>
T from_json(const Json& json) {
    T value{};
    if constexpr (requires { value.has_value(); }) {
        if (!json.is_null()) value = from_json<typename T::value_type>(json);
    } else if constexpr (HasFields<T>) {
        JsonFields source{json};
        fields(source, value);
    } else if constexpr (requires { value.si; }) {
        value.si = json.number();
    } else if constexpr (requires { value.high; }) {
        value = {json[std::size_t{0}].number(), json[1].number()};
    } else if constexpr (std::is_same_v<T, std::string>) {
        value = json.text();
    } else if constexpr (requires { value.begin(); }) {
        if constexpr (requires { value.resize(0); }) value.resize(json.items().size());
        for (std::size_t i = 0; i < value.size(); ++i) value[i] = from_json<typename T::value_type>(json[i]);
    } else if constexpr (std::is_same_v<T, bool>) {
        value = json.flag();
    } else if constexpr (std::is_integral_v<T>) {
        value = static_cast<T>(json.integer());
    } else if constexpr (std::is_floating_point_v<T>) {
        value = json.number();
    } else {
        value = json;
    }
    return value;
}

}  // namespace anamo
