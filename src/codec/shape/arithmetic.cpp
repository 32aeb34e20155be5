#include "codec/shape/arithmetic.hpp"

#include <string>

#include "core/error.hpp"

namespace anamo::shape {
namespace {
constexpr std::uint64_t kHalf = std::uint64_t{1} << 31;
constexpr std::uint64_t kQuarter = kHalf / 2;

/// The likelier symbol takes the lower part of the interval, and with it what rounding leaves over.
struct Split {
    bool rare_symbol;
    std::uint64_t lower_range;

    Split(const CodeInterval& interval, unsigned zero_probability)
        : rare_symbol{zero_probability > 32768},
          lower_range{interval.range -
                      (interval.range >> 16) * (rare_symbol ? 65536 - zero_probability : zero_probability)} {}

    void choose(CodeInterval& interval, bool rare) const {
        if (rare) interval.low += lower_range;
        interval.range = rare ? interval.range - lower_range : lower_range;
    }
};

/// Doubles the half of [0, 2^32) that holds the interval, and returns its start: 0, kQuarter or kHalf.
std::uint64_t magnify(CodeInterval& interval) {
    const std::uint64_t start = interval.low >= kHalf                    ? kHalf
                                : interval.low + interval.range <= kHalf ? 0
                                                                         : kQuarter;
    interval = {2 * (interval.low - start), 2 * interval.range};
    return start;
}

/// The first quarter, or else eighth, that lies within the interval and above its low end.
Code closing_bits(const CodeInterval& interval) {
    const auto quarter = static_cast<std::uint32_t>(interval.low / kQuarter + 1);
    if ((quarter + 1) * kQuarter <= interval.low + interval.range) return {quarter, 2};
    return {static_cast<std::uint32_t>(interval.low / (kQuarter / 2) + 1), 3};
}
}  // namespace

void refuse_stream(const char* why) {
    throw InputError(std::string{"the shape's stream is damaged: "} + why);
}

bool BitReader::next() {
    if (left() == 0) refuse_stream("it ends too soon");
    const std::size_t at = position_++;
    return ((bytes_[at / 8] >> (7 - at % 8)) & 1) != 0;
}

bool ZeroRun::stuffs_after(bool bit) {
    if (!bit && --allowed_ > 0) return false;
    allowed_ = kInTheMiddle;
    return !bit;
}

void ArithmeticEncoder::put(bool symbol, unsigned zero_probability) {
    const Split split{interval_, zero_probability};
    split.choose(interval_, symbol == split.rare_symbol);
    while (interval_.range < kQuarter) {
        const std::uint64_t start = magnify(interval_);
        if (start == kQuarter) {
            ++undecided_;
        } else {
            settle(start == kHalf);
        }
    }
}

void ArithmeticEncoder::finish() {
    const Code closing = closing_bits(interval_);
    for (int place = closing.length - 1; place >= 0; --place) settle(((closing.bits >> place) & 1) != 0);
    if (zeros_.stuffs_at_end()) out_.put(1, 1);
}

void ArithmeticEncoder::settle(bool bit) {
    // The interval starts in the lower half, so the first bit is a zero and is not sent.
    if (started_) write(bit);
    started_ = true;
    for (; undecided_ > 0; --undecided_) write(!bit);
}

void ArithmeticEncoder::write(bool bit) {
    out_.put(bit ? 1 : 0, 1);
    if (zeros_.stuffs_after(bit)) out_.put(1, 1);
}

ArithmeticDecoder::ArithmeticDecoder(BitReader& in) : in_{in}, ahead_{in} {
    for (int bit = 0; bit < 31; ++bit) look_ahead();
    if (offset_ >= interval_.range) refuse_stream("an arithmetic code is out of range");
}

bool ArithmeticDecoder::get(unsigned zero_probability) {
    const Split split{interval_, zero_probability};
    const bool rare = offset_ >= split.lower_range;
    if (rare) offset_ -= split.lower_range;
    split.choose(interval_, rare);
    for (; interval_.range < kQuarter; ++doublings_) {
        magnify(interval_);
        look_ahead();
    }
    return rare == split.rare_symbol;
}

void ArithmeticDecoder::finish() {
    const auto stuffing = [&] {
        if (!in_.next()) refuse_stream("a stuffing bit is missing");
    };
    ZeroRun zeros;
    for (int bits = doublings_ + closing_bits(interval_).length - 1; bits > 0; --bits) {
        if (zeros.stuffs_after(in_.next())) stuffing();
    }
    if (zeros.stuffs_at_end()) stuffing();
}

void ArithmeticDecoder::look_ahead() {
    // This runs past the code, and perhaps past the stream; those bits decide nothing.
    const auto next = [&] { return ahead_.left() > 0 && ahead_.next(); };
    const bool bit = next();
    if (zeros_ahead_.stuffs_after(bit)) next();
    offset_ = 2 * offset_ + (bit ? 1 : 0);
}

}  // namespace anamo::shape
