#pragma once
// The binary arithmetic code of MPEG-4's shape. Probabilities are of a zero, from 1 to 65535 in 65536ths.
#include <cstdint>
#include <span>

#include "codec/bit_writer.hpp"

namespace anamo::shape {

/// Throws the InputError for a stream that no encoder writes.
[[noreturn]] void refuse_stream(const char* why);

/// Reads bits, the most significant first.
class BitReader {
public:
    explicit BitReader(std::span<const std::uint8_t> bytes) : bytes_{bytes} {}

    std::size_t left() const { return 8 * bytes_.size() - position_; }
    /// Refuses the stream at its end.
    bool next();

private:
    std::span<const std::uint8_t> bytes_;
    std::size_t position_ = 0;
};

/// A one is stuffed after a run of zeros, so that no code can pass for a start code.
class ZeroRun {
public:
    /// Whether a one follows this bit.
    bool stuffs_after(bool bit);
    /// Whether one follows the code, if it ends here.
    bool stuffs_at_end() const { return allowed_ < kInTheMiddle - kAtTheEnd; }

private:
    static constexpr int kAtTheStart = 3;
    static constexpr int kInTheMiddle = 10;
    static constexpr int kAtTheEnd = 2;
    int allowed_ = kAtTheStart;
};

/// The part of [0, 2^32) that the symbols so far have left.
struct CodeInterval {
    std::uint64_t low = 0;
    std::uint64_t range = (std::uint64_t{1} << 31) - 1;
};

/// Writes one code. The writer needs room for 19 bits a symbol, and 8 more.
class ArithmeticEncoder {
public:
    explicit ArithmeticEncoder(BitWriter& out) : out_{out} {}

    void put(bool symbol, unsigned zero_probability);
    /// Ends the code, so that it is decoded rightly whatever follows.
    void finish();

private:
    void settle(bool bit);
    void write(bool bit);

    BitWriter& out_;
    CodeInterval interval_;
    ZeroRun zeros_;
    int undecided_ = 0;  ///< Bits that will be the opposite of the next one settled.
    bool started_ = false;
};

/// Reads one code.
class ArithmeticDecoder {
public:
    explicit ArithmeticDecoder(BitReader& in);

    bool get(unsigned zero_probability);
    /// Moves the reader to the first bit after the code.
    void finish();

private:
    void look_ahead();

    BitReader& in_;
    BitReader ahead_;
    ZeroRun zeros_ahead_;
    CodeInterval interval_;
    std::uint64_t offset_ = 0;  ///< Of the code's value from the interval's low end.
    int doublings_ = 0;
};

}  // namespace anamo::shape
