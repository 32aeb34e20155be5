#include "digital/searches/vbs/bit_serial.hpp"

namespace anamo::searches {
namespace {
/// One operand for each of the sixteen 4x4 blocks, so that their trees vectorize.
using Operands = std::array<std::uint16_t, 16>;

std::uint32_t majority(std::uint32_t a, std::uint32_t b, std::uint32_t c) { return (a & b) | (c & (a | b)); }

/// Full adders turn three operands into two, level by level, until the first two hold the sum.
void carry_save_tree(std::array<Operands, 16>& operands) {
    for (int count = 16; count > 2;) {
        int kept = 0;
        int next = 0;
        for (; next + 3 <= count; next += 3, kept += 2) {
            const Operands a = operands[next];
            const Operands b = operands[next + 1];
            const Operands c = operands[next + 2];
            for (int block = 0; block < 16; ++block) {
                operands[kept][block] = static_cast<std::uint16_t>(a[block] ^ b[block] ^ c[block]);
                operands[kept + 1][block] =
                    static_cast<std::uint16_t>(majority(a[block], b[block], c[block]) << 1);
            }
        }
        while (next < count) operands[kept++] = operands[next++];
        count = kept;
    }
}

/// The cycle in which a block's comparator has dealt with its last digit: Table 2's delay, and the three
/// cycles by which the paper's worst case of 28 passes the 16x16 block's.
int last_cycle(int block) {
    const int delay = block == 0 ? 25 : block < 5 ? 23 : block < 9 ? 21 : block < kFirstSmallest ? 19 : 16;
    return delay + 3;
}
}  // namespace

SignedDigits add_on_line(SignedDigits a, SignedDigits b) {
    // Two rows of full adders, each with one input and one output of the other sign.
    const std::uint32_t owed = a.plus ^ b.plus ^ a.minus;
    const std::uint32_t carried = majority(a.plus, b.plus, ~a.minus) << 1;
    return {owed ^ b.minus ^ carried, majority(owed, b.minus, ~carried) << 1};
}

ForAllBlocks<SignedDigits> signed_digit_sads(const MacroblockPixels& current,
                                             const MacroblockPixels& candidate) {
    // The paper rectifies a difference by swapping its two pixels from their first unequal bit on, if it is
    // negative. The bits before are equal, so that leaves the larger pixel as the positive digits.
    std::array<Operands, 16> plus;
    std::array<Operands, 16> minus;
    for (int pixel = 0; pixel < 16; ++pixel) {
        for (int block = 0; block < 16; ++block) {
            const int at = 16 * (block / 4 * 4 + pixel / 4) + block % 4 * 4 + pixel % 4;
            plus[pixel][block] = current[at];
            minus[pixel][block] = candidate[at];
        }
        for (int block = 0; block < 16; ++block) {
            const std::uint16_t larger = std::max(plus[pixel][block], minus[pixel][block]);
            minus[pixel][block] = std::min(plus[pixel][block], minus[pixel][block]);
            plus[pixel][block] = larger;
        }
    }
    carry_save_tree(plus);
    carry_save_tree(minus);
    ForAllBlocks<SignedDigits> sads;
    for (int block = 0; block < 16; ++block) {
        sads[smallest_block(block % 4, block / 4)] =
            add_on_line({plus[0][block], minus[0][block]}, {plus[1][block], minus[1][block]});
    }
    merge_blocks(sads, add_on_line);
    return sads;
}

DigitComparison compare_on_line(SignedDigits a, SignedDigits b, int from_weight) {
    for (int weight = from_weight;; --weight) {
        const int difference = a.leading(weight) - b.leading(weight);
        if (std::abs(difference) >= 2 || weight == 0) return {std::clamp(difference, -1, 1), weight};
    }
}

int BitSerialComparators::match(BlockMinima& minima, MotionVector vector) {
    const ForAllBlocks<SignedDigits> sads = signed_digit_sads(minima.current(), minima.candidate(vector));
    const bool all_in_frame = minima.in_frame(0, vector);
    int cycles = kOnLineDelay + 2;  // A comparison takes at least two.
    for (int block = 0; block < kBlockCount; ++block) {
        if (minima.is_still(block) || (!all_in_frame && !minima.in_frame(block, vector))) continue;
        Candidate& best = minima.best()[block];
        DigitComparison outcome{-1, 0};
        // A decision stands once it is made, so the digits of the cycles already spent are taken in one go.
        if (best.cost != kNoCandidate.cost)
            outcome = compare_on_line(sads[block], least_[block], std::max(0, last_cycle(block) - cycles));
        if (outcome.sign < 0 || (outcome.sign == 0 && Candidate{vector, best.cost}.beats(best))) {
            least_[block] = sads[block];
            best = {vector, kCostScale * sads[block].value()};
            outcome.weight = 0;
        }
        cycles = std::max(cycles, last_cycle(block) - outcome.weight);
    }
    return cycles;
}

}  // namespace anamo::searches
