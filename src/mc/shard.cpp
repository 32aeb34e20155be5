#include "mc/shard.hpp"

#include <fmt/core.h>

#include <charconv>

#include "core/error.hpp"

namespace anamo {

Shard parse_shard(const std::string& text) {
    Shard shard;
    const char* const end = text.data() + text.size();
    std::from_chars_result read = std::from_chars(text.data(), end, shard.number);
    const bool has_count = read.ec == std::errc{} && read.ptr != end && *read.ptr == '/';
    if (has_count) read = std::from_chars(read.ptr + 1, end, shard.count);
    if (!has_count || read.ec != std::errc{} || read.ptr != end || !shard.valid()) {
        throw InputError(
            fmt::format("--shard is \"{}\", but must be I/N, as in 2/4: N from 1 to {}, and I from 1 "
                        "to N or from 0 to N - 1",
                        text, Shard::kMaxCount));
    }
    return shard;
}

}  // namespace anamo
