#pragma once
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

namespace anamo {

/// A code word, in the low `length` bits.
struct Code {
    std::uint32_t bits = 0;
    int length = 0;

    constexpr Code then(Code next) const { return {bits << next.length | next.bits, length + next.length}; }
};

/// Packs code words, most significant bit first. For speed, put() trusts make_room() to have been called.
class BitWriter {
public:
    /// Without `keeps_bytes` there are none to be had, and callers may skip() what they have counted.
    explicit BitWriter(bool keeps_bytes = true) : keeps_bytes_{keeps_bytes} {}

    bool keeps_bytes() const { return keeps_bytes_; }
    void skip(std::int64_t bits) { count_ += bits; }

    void clear() { count_ = 0; }

    void make_room(std::size_t bytes) {
        const std::size_t needed = count_ / 8 + bytes + sizeof recent_;
        if (buffer_.size() < needed) buffer_.resize(2 * needed);
    }

    /// Up to 56 bits, of which all but the last 32 are zeros.
    void put(Code code) {
        const std::uint64_t count = count_;
        const std::uint64_t recent = recent_ << code.length | code.bits;
        recent_ = recent;
        count_ = count + code.length;
        // Storing a whole word every time is cheaper than a branch that cannot be predicted.
        std::uint64_t word = recent << ((64 - count % 8 - code.length) % 64);
        if constexpr (std::endian::native == std::endian::little) word = __builtin_bswap64(word);
        std::memcpy(buffer_.data() + count / 8, &word, sizeof word);
    }
    void put(std::int64_t value, int length) { put({static_cast<std::uint32_t>(value), length}); }

    /// A place to go back to.
    struct Mark {
        std::uint64_t recent;
        std::uint64_t count;
    };
    Mark mark() const { return {recent_, count_}; }
    void rewind(Mark to) {
        recent_ = to.recent;
        count_ = to.count;
    }

    std::int64_t bit_count() const { return static_cast<std::int64_t>(count_); }
    /// The whole bytes so far.
    std::span<const std::uint8_t> bytes() const { return {buffer_.data(), keeps_bytes_ ? count_ / 8 : 0}; }

private:
    std::vector<std::uint8_t> buffer_;
    std::uint64_t recent_ = 0;
    std::uint64_t count_ = 0;
    bool keeps_bytes_;
};

}  // namespace anamo
