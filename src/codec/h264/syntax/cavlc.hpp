#pragma once
// One block's levels in H.264's context-adaptive variable-length code.
#include <algorithm>
#include <bit>
#include <cstdlib>

#include "codec/h264/syntax/code_tables.hpp"

namespace anamo::h264 {

struct ScannedBlock {
    const std::int16_t* levels;
    const std::uint8_t* scan;  ///< Where in `levels` each position lies.
    unsigned positions;        ///< Bit n says that the level at position n is not 0.
    int capacity;              ///< 16, 15 without a DC, or 4 for chroma DCs.
};

inline const TokenTable& tokens_for(int expected_count) {
    static constexpr std::array kTables{&kTokensUnder2, &kTokensUnder4, &kTokensUnder8, &kTokensUnder8,
                                        &kTokensFrom8};
    return *kTables[std::min(expected_count / 2, 4)];
}

/// `number` counts 1, -1, 2, -2 and so on from 0.
constexpr Code level_code(unsigned number, int suffix_length) {
    const unsigned prefix = number >> suffix_length;
    if (prefix < (suffix_length == 0 ? 14U : 15U)) [[likely]] {
        return {1U << suffix_length | (number & ((1U << suffix_length) - 1)),
                static_cast<int>(prefix) + 1 + suffix_length};
    }
    if (number < 30) return {16 | (number - 14), 19};
    return {4096 | (number - (15U << std::max(suffix_length, 1))), 28};
}

/// `Sink` has BitWriter's put(Code).
template <class Sink>
void write_levels(const ScannedBlock& block, const TokenTable& tokens, Sink& out) {
    // From the last level to the first. The spare ones end the count of trailing ones.
    std::array<int, 16 + 3> levels;
    std::array<int, 16> places;
    int count = 0;
    for (unsigned rest = block.positions; rest != 0; ++count) {
        places[count] = 31 - std::countl_zero(rest);
        levels[count] = block.levels[block.scan[places[count]]];
        rest ^= 1U << places[count];
    }
    if (count == 0) return out.put(tokens[0][0]);
    levels[count] = levels[count + 1] = 0;

    const auto is_one = [&](int i) { return levels[i] * levels[i] == 1 ? 1 : 0; };
    const auto sign = [&](int i) { return levels[i] < 0 ? 1U : 0U; };
    const int ones = is_one(0) * (1 + is_one(1) * (1 + is_one(2)));
    out.put(tokens[count][ones].then({(4 * sign(0) + 2 * sign(1) + sign(2)) >> (3 - ones), ones}));

    int suffix_length = count > 10 && ones < 3 ? 1 : 0;
    // After fewer than three ones, the next level is known to be larger.
    int least = ones < 3 ? 2 : 1;
    for (int i = ones; i < count; ++i, least = 1) {
        const int magnitude = std::abs(levels[i]);
        out.put(level_code(2 * (magnitude - least) + sign(i), suffix_length));
        suffix_length = std::max(suffix_length, 1);
        suffix_length += magnitude > 3 << (suffix_length - 1) && suffix_length < 6 ? 1 : 0;
    }

    if (count == block.capacity) return;
    int zeros = places[0] + 1 - count;
    out.put(block.capacity == 4 ? kChromaDcTotalZeros[count - 1][zeros] : kTotalZeros[count - 1][zeros]);
    for (int i = 1; i < count && zeros > 0; ++i) {
        const int run = places[i - 1] - places[i] - 1;
        out.put(kRuns[std::min(zeros, 7) - 1][run]);
        zeros -= run;
    }
}

}  // namespace anamo::h264
