#pragma once
#include "digital/searches/common/all_blocks.hpp"

namespace anamo::searches {

/// A number whose digits are -1, 0 or 1: bit k of `plus` less bit k of `minus` has the weight 2^k.
struct SignedDigits {
    std::uint32_t plus = 0;
    std::uint32_t minus = 0;

    /// What the digits down to weight 2^k add up to, in units of that weight.
    int leading(int k) const { return static_cast<int>(plus >> k) - static_cast<int>(minus >> k); }
    int value() const { return leading(0); }
};

/// The digits that an on-line adder puts out, all at once. No carry travels more than two places.
SignedDigits add_on_line(SignedDigits a, SignedDigits b);

/// Li and Leong's adder trees and merger (section 4.3).
ForAllBlocks<SignedDigits> signed_digit_sads(const MacroblockPixels& current,
                                             const MacroblockPixels& candidate);

struct DigitComparison {
    int sign;    ///< Of a - b.
    int weight;  ///< Of the last digit that was needed, as a power of 2.
};
/// Takes digits from the top until the two differ by 2 or more, which the rest cannot undo. It does not stop
/// above `from_weight`.
DigitComparison compare_on_line(SignedDigits a, SignedDigits b, int from_weight);

/// The 41 on-line comparators, with the minima that they hold.
class BitSerialComparators {
public:
    /// Until the first digit of the 16x16 SAD can be compared, and for a candidate that runs to its last.
    static constexpr int kOnLineDelay = 12;
    static constexpr int kMostCycles = 28;

    /// Updates `minima` from the digits alone. Returns the cycles until all comparators have decided, and
    /// every new minimum has had its last digit.
    int match(BlockMinima& minima, MotionVector vector);

private:
    ForAllBlocks<SignedDigits> least_{};
};

}  // namespace anamo::searches
