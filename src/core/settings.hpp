#pragma once
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/error.hpp"
#include "core/json.hpp"
#include "core/units.hpp"

namespace anamo {

/// A key is set, but no module has read it.
class UnreadKey : public InputError {
public:
    UnreadKey(std::string name, const Place& place, const std::string& message)
        : InputError{place, message}, key{std::move(name)} {}
    std::string key;
};

/// The keys of a TOML file and of --set flags, by dotted name. Each module reads its own keys and
/// gives their defaults; a wrong type, unit or range is an InputError at the value's place.
/// Every question is recorded, even by a const method, so one object serves one thread.
class Settings {
public:
    static constexpr std::size_t kMaxFileBytes = std::size_t{1} << 20;

    Settings();
    Settings(const Settings& other);
    Settings& operator=(const Settings& other);
    ~Settings();

    static Settings from_file(const std::filesystem::path& file);
    static Settings from_text(std::string_view toml, const std::filesystem::path& file = {});

    /// "key=value", where the value is TOML or bare text. Paths in it are relative to the working folder.
    void set(std::string_view assignment);
    /// The same for a flag of its own, such as --clip, whose values are taken as they are.
    void set_texts(const std::string& key, const std::vector<std::string>& values, const std::string& flag);

    bool has(const std::string& key) const;
    Place place(const std::string& key) const;
    /// The names directly under a table: "n" and "size" for cells.mirror.n.w and cells.mirror.size.
    std::vector<std::string> names_in(const std::string& table) const;

    bool flag(const std::string& key, bool fallback);
    std::int64_t integer(const std::string& key, std::int64_t fallback, std::int64_t least,
                         std::int64_t most);
    /// "1%" is 0.01, but 1 under a key that ends in "percent".
    double number(const std::string& key, double fallback, double least, double most);
    /// A number of `things`, such as "grey levels", from 0 and by default 0. A percentage is refused.
    double amount(const std::string& key, std::string_view things, double most);
    std::string text(const std::string& key, const std::string& fallback);
    /// A list; a single value counts as a list of one.
    std::vector<std::string> texts(const std::string& key, const std::vector<std::string>& fallback);
    std::vector<std::int64_t> integers(const std::string& key, const std::vector<std::int64_t>& fallback,
                                       std::int64_t least, std::int64_t most);
    /// A list such as [[0, 0], [1, -2]]. Nothing, and the key stays unread, where its value is no list.
    std::optional<std::vector<std::vector<std::int64_t>>> integer_pairs(const std::string& key,
                                                                        std::int64_t least,
                                                                        std::int64_t most);
    std::vector<double> si_numbers(const std::string& key, std::string_view unit,
                                   const std::vector<double>& fallback, double least, double most);

    /// One of `names`; an error offers the nearest.
    std::string choice(const std::string& key, const std::string& fallback,
                       const std::vector<std::string>& names);

    /// A value such as "2.88um", "2.88 µm" or "2.88u". A bare number is in SI units.
    template <class Q>
    Q quantity(const std::string& key, Q fallback, Q least, Q most) {
        return Q{si_number(key, unit_symbol<Q>(), fallback.si, least.si, most.si)};
    }
    double si_number(const std::string& key, std::string_view unit, double fallback, double least,
                     double most);

    /// A value whose unit only the user knows, such as a netlist's parameter. The key must be set.
    struct Measure {
        double si;
        std::string unit;  ///< "m", "V", "A", "F", "s", "Hz", "ohm", or empty where none was written.
    };
    Measure measure(const std::string& key);

    /// `path` as written under `key`, made relative to the file that names it.
    std::filesystem::path resolve(const std::string& key, const std::filesystem::path& path) const;

    /// Throws an InputError at the key's place: "<key> <complaint>".
    [[noreturn]] void refuse(const std::string& key, const std::string& complaint) const;

    /// Refuses the first key that no module has read, with the nearest key that one has.
    void refuse_unread() const;

    /// A key's value as a module took it: the default where it is not set, and quantities in SI units.
    struct Resolved {
        std::string key;
        Json value;
        std::string unit;
    };
    /// Every key that has been read, sorted.
    std::vector<Resolved> resolved() const;

    /// Calls `read`, and gives a text that is equal wherever the keys that it used have equal values. What is
    /// built from those keys can so be told apart without a list of them.
    std::string fingerprint(const std::function<void()>& read);

    /// While it lives, keys are checked and recorded, but do not count as used. With an empty `why` they do.
    class Unused {
    public:
        Unused(Settings& settings, const std::string& why);
        ~Unused();
        Unused(const Unused&) = delete;
        Unused& operator=(const Unused&) = delete;

    private:
        Settings& settings_;
        std::string outer_;
    };
    /// Why a key that was read has no effect. Empty if any module used it.
    std::string why_unused(const std::string& key) const;

    /// The points of [sweep], or one where there is none: each of [[sweep.points]] at each node of the grid,
    /// whose last key runs fastest. A key that a flag sets is not swept by the file.
    struct SweepPoint;
    std::vector<SweepPoint> sweep() const;
    /// These settings, less [sweep].
    Settings without_sweep() const;

    /// How many items the list under `key` has; 0 if that is no list.
    std::size_t list_length(const std::string& key) const;
    /// Sets `key` to one item of a list of `other`, with its place and its folder, as a sweep does.
    void set_to_item(const std::string& key, const Settings& other, const std::string& list,
                     std::size_t index);

private:
    struct State;
    std::unique_ptr<State> state_;
};

struct Settings::SweepPoint {
    Settings settings;
    std::vector<std::string> keys;  ///< Those that the sweep has set.
};

}  // namespace anamo
