#pragma once
#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.hpp"

namespace anamo {

/// Where a netlist can be read in two ways, or holds something that we pass over. An extraction may do the
/// same on a thousand lines, so each kind is told once.
class NetlistWarnings {
public:
    void add(std::string_view kind, const Place& place, std::string_view text) {
        auto entry = std::ranges::find(entries_, kind, &Entry::kind);
        if (entry == entries_.end()) {
            if (entries_.size() == kMaxKinds) return;
            entry =
                entries_.insert(entry, {std::string{kind}, fmt::format("{}: {}", place.text(), text), {}});
        }
        entry->places.insert(place.text());
    }

    std::vector<std::string> texts() const {
        std::vector<std::string> texts;
        for (const Entry& entry : entries_) {
            const std::size_t more = entry.places.size() - 1;
            texts.push_back(entry.first);
            if (more > 0)
                texts.back() += fmt::format(" (and likewise on {} more line{})", more, more > 1 ? "s" : "");
        }
        return texts;
    }

private:
    static constexpr std::size_t kMaxKinds = 100;
    struct Entry {
        std::string kind;
        std::string first;
        std::set<std::string> places;
    };
    std::vector<Entry> entries_;
};

}  // namespace anamo
