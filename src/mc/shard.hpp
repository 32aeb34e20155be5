#pragma once
#include <cstddef>
#include <string>

namespace anamo {

/// One of `count` parts of a study. Shards 0 and `count` are the same, so they may be numbered from 0 or 1.
struct Shard {
    static constexpr std::size_t kMaxCount = 1000;

    std::size_t number = 1;
    std::size_t count = 1;

    bool valid() const { return count >= 1 && count <= kMaxCount && number <= count; }
    bool owns(std::size_t item) const { return item % count == number % count; }
    /// "2/4"
    std::string text() const { return std::to_string(number) + "/" + std::to_string(count); }
};

/// From "2/4". Anything else is an InputError.
Shard parse_shard(const std::string& text);

}  // namespace anamo
