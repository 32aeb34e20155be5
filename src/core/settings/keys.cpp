#include <fmt/core.h>

#include <algorithm>

#include "core/encoding.hpp"
#include "core/files.hpp"
#include "core/settings/value.hpp"
#include "core/spelling.hpp"

namespace anamo {
namespace {
constexpr std::size_t kMaxKeyBytes = 500;

std::string last_name(const std::string& key) { return key.substr(key.rfind('.') + 1); }
std::string table_of(const std::string& key) { return key.substr(0, key.rfind('.') + 1); }

/// The last `count` names of a dotted key.
std::string tail_of(const std::string& key, std::ptrdiff_t count) {
    for (std::size_t i = key.size(); i-- > 0;) {
        if (key[i] == '.' && --count == 0) return key.substr(i + 1);
    }
    return key;
}

/// Outer tables are often left off, so a key is set against as many names of each candidate as it has.
std::string likeliest(const std::string& key, std::vector<std::string> candidates) {
    const std::ptrdiff_t names = 1 + std::count(key.begin(), key.end(), '.');
    std::vector<std::string> tails;
    tails.reserve(candidates.size());
    for (const std::string& candidate : candidates) tails.push_back(tail_of(candidate, names));
    if (const auto tail = nearest_spelling(key, tails))
        std::erase_if(candidates, [&](const std::string& each) { return tail_of(each, names) != *tail; });
    return nearest_spelling(key, candidates).value_or(candidates.front());
}

std::string advice_on(const std::string& key, const std::vector<std::string>& known) {
    std::vector<std::string> inside;
    std::vector<std::string> beside;
    std::vector<std::string> elsewhere;
    for (const std::string& other : known) {
        if (other.starts_with(key + ".")) inside.push_back(other);
        if (table_of(other) == table_of(key)) beside.push_back(last_name(other));
        if (last_name(other) == last_name(key)) elsewhere.push_back(other);
    }
    const auto meant = [](const std::string& name) { return "; did you mean \"" + name + "\"?"; };
    if (!inside.empty()) return "; it is a table, with keys such as \"" + inside.front() + "\"";
    if (!elsewhere.empty()) {
        const std::string name = likeliest(key, elsewhere);
        return meant(name) + (table_of(name).empty() ? " It goes above the first [table]." : "");
    }
    if (const auto name = nearest_spelling(last_name(key), beside)) return meant(table_of(key) + *name);
    if (!beside.empty()) return "; the keys there are " + join(beside);
    return did_you_mean(key, known);
}
}  // namespace

std::vector<std::string> Settings::State::assign(const std::string& key, const SettingValue& value) {
    if (key.size() > kMaxKeyBytes) {
        throw InputError(value.place, fmt::format("the key {:.40}... is longer than the limit of {} bytes",
                                                  key, kMaxKeyBytes));
    }
    const bool matrix = (last_name(key) == "a" || last_name(key) == "b") && !value.items.empty() &&
                        value.items.front().kind == SettingValue::Kind::list;
    if ((key == "published" || matrix) && value.kind == SettingValue::Kind::list) {
        // Each [[published]] entry, and each row of a CNN template, goes under its number, counted from 1.
        SettingValue numbered = value;
        numbered.kind = SettingValue::Kind::table;
        for (std::size_t i = 0; i < value.items.size(); ++i) numbered.items[i].name = std::to_string(i + 1);
        return assign(key, numbered);
    }
    if (value.kind != SettingValue::Kind::table) {
        entries[key] = {value, next_order++};
        return {key};
    }
    std::vector<std::string> keys;
    std::set<std::string> seen;
    for (const SettingValue& member : value.items) {
        for (const std::string& name : assign(key.empty() ? member.name : key + "." + member.name, member)) {
            // A file can spell one key in two ways: "a.b" in quotes, and b under [a].
            if (!seen.insert(name).second)
                throw InputError(entries[name].value.place, name + " is set twice");
            keys.push_back(name);
        }
    }
    return keys;
}

const SettingValue* Settings::State::find(const std::string& key) {
    asked.insert(key);
    const auto entry = entries.find(key);
    return entry == entries.end() ? nullptr : &entry->second.value;
}

Settings::Settings() : state_{std::make_unique<State>()} {}
Settings::Settings(const Settings& other) : state_{std::make_unique<State>(*other.state_)} {}
Settings::~Settings() = default;

Settings& Settings::operator=(const Settings& other) {
    if (this != &other) *state_ = *other.state_;
    return *this;
}

Settings Settings::from_file(const std::filesystem::path& file) {
    return from_text(read_text_file(file, kMaxFileBytes), file);
}

Settings Settings::from_text(std::string_view toml, const std::filesystem::path& file) {
    Settings settings;
    settings.state_->file = file.string();
    settings.state_->assign("", parse_toml(to_plain_utf8(toml), file));
    return settings;
}

void Settings::set(std::string_view assignment) {
    const Place place{fmt::format("--set {}", assignment)};
    const std::size_t equals = assignment.find('=');
    std::string key{assignment.substr(0, equals)};
    std::erase_if(key, [](char c) { return c == ' ' || c == '"' || c == '\''; });
    if (equals == std::string_view::npos || key.empty()) {
        throw InputError(place, "expected key=value, as in --set dies=20");
    }
    state_->assign(key, parse_flag_value(assignment.substr(equals + 1), place));
}

void Settings::set_texts(const std::string& key, const std::vector<std::string>& values,
                         const std::string& flag) {
    SettingValue item;
    item.place = {flag};
    item.from_flag = true;
    SettingValue list = item;
    list.kind = SettingValue::Kind::list;
    for (const std::string& text : values) {
        item.text = text;
        list.items.push_back(item);
    }
    state_->assign(key, values.size() == 1 ? item : list);
}

bool Settings::has(const std::string& key) const { return state_->find(key) != nullptr; }

Place Settings::place(const std::string& key) const {
    const auto& entries = state_->entries;
    if (const auto entry = entries.find(key); entry != entries.end()) return entry->second.value.place;
    const auto inside = entries.lower_bound(key + ".");
    if (inside != entries.end() && inside->first.starts_with(key + ".")) return inside->second.value.place;
    return {state_->file};
}

std::vector<std::string> Settings::names_in(const std::string& table) const {
    const std::string prefix = table.empty() ? "" : table + ".";
    std::set<std::string> names;
    for (auto entry = state_->entries.lower_bound(prefix);
         entry != state_->entries.end() && entry->first.starts_with(prefix); ++entry) {
        const std::string rest = entry->first.substr(prefix.size());
        names.insert(rest.substr(0, rest.find('.')));
    }
    return {names.begin(), names.end()};
}

std::filesystem::path Settings::resolve(const std::string& key, const std::filesystem::path& path) const {
    const auto entry = state_->entries.find(key);
    if (entry == state_->entries.end()) return std::filesystem::path{state_->file}.parent_path() / path;
    return entry->second.value.folder / path;
}

void Settings::refuse(const std::string& key, const std::string& complaint) const {
    throw InputError(place(key), key + " " + complaint);
}

void Settings::refuse_unread() const {
    const std::pair<const std::string, State::Entry>* first = nullptr;
    for (const auto& entry : state_->entries) {
        if (state_->read.contains(entry.first)) continue;
        if (first == nullptr || entry.second.order < first->second.order) first = &entry;
    }
    if (first == nullptr) return;
    const std::string& key = first->first;
    if (state_->asked.contains(key))
        throw UnreadKey(key, place(key), key + " has no effect with these settings; leave it out");
    throw UnreadKey(key, place(key),
                    fmt::format("unknown key \"{}\"{}", key,
                                advice_on(key, {state_->asked.begin(), state_->asked.end()})));
}

std::vector<Settings::Resolved> Settings::resolved() const {
    std::vector<Resolved> values;
    values.reserve(state_->read.size());
    for (const auto& entry : state_->read) values.push_back(entry.second);
    return values;
}

std::string Settings::fingerprint(const std::function<void()>& read) {
    const std::ptrdiff_t first = std::ssize(state_->used);
    read();
    std::string text;
    for (const std::string& key : std::set<std::string>{state_->used.begin() + first, state_->used.end()})
        text += key + "=" + state_->read.at(key).value.dump() + "\n";
    return text;
}

Settings::Unused::Unused(Settings& settings, const std::string& why)
    : settings_{settings}, outer_{settings.state_->why_unused} {
    if (outer_.empty()) settings.state_->why_unused = why;
}

Settings::Unused::~Unused() { settings_.state_->why_unused = std::move(outer_); }

std::string Settings::why_unused(const std::string& key) const {
    const auto entry = state_->unused.find(key);
    return entry == state_->unused.end() || std::ranges::count(state_->used, key) > 0 ? "" : entry->second;
}

}  // namespace anamo
