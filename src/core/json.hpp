#pragma once
#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace anamo {

/// A JSON value whose objects keep their order. It keeps the JSON library's header out of other files.
class Json {
public:
    enum class Kind { null, flag, integer, number, text, array, object };

    Json();
    Json(bool value);
    Json(std::int64_t value);
    template <std::integral T>
    Json(T value) : Json(static_cast<std::int64_t>(value)) {}
    /// Null unless finite.
    Json(double value);
    Json(std::string value);
    Json(const char* value);
    template <class T>
    Json(const std::optional<T>& value) : Json{value ? Json(*value) : Json()} {}
    template <class T>
    Json(const std::vector<T>& values) : Json{array()} {
        for (const T& value : values) push(value);
    }
    Json(const Json& other);
    Json(Json&& other) noexcept;
    Json& operator=(const Json& other);
    Json& operator=(Json&& other) noexcept;
    ~Json();

    static Json array();
    static Json object();
    /// Throws an InputError that gives the cause but no place.
    static Json parse(std::string_view text);

    /// Adds or replaces a member of an object.
    Json& set(const std::string& name, Json value);
    /// Appends to an array.
    Json& push(Json value);

    Kind kind() const { return kind_; }
    bool is_null() const { return kind_ == Kind::null; }
    bool is_number() const { return kind_ == Kind::integer || kind_ == Kind::number; }
    bool flag() const { return kind_ == Kind::flag && integer_ != 0; }
    std::int64_t integer() const { return integer_; }
    /// NaN for what is not a number.
    double number() const;
    const std::string& text() const { return text_; }
    /// An array's elements, or an object's values in the order of names().
    const std::vector<Json>& items() const { return items_; }
    const std::vector<std::string>& names() const { return names_; }
    /// Null where there is no such member or element.
    const Json& operator[](std::string_view name) const;
    const Json& operator[](std::size_t index) const;

    /// On one line unless `indent` is positive. Bytes that are not UTF-8 become U+FFFD.
    std::string dump(int indent = 0) const;

private:
    Kind kind_ = Kind::null;
    std::int64_t integer_ = 0;
    double number_ = 0;
    std::string text_;
    std::vector<std::string> names_;
    std::vector<Json> items_;
};

}  // namespace anamo
