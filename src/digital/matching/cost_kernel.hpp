#pragma once
#include <array>
#include <cstdint>

#include "motion/search.hpp"

namespace anamo {

/// The costs of a macroblock's four 8x8 blocks, in raster order.
using QuarterCosts = std::array<std::uint32_t, 4>;

/// Which bits of a macroblock's samples, and of those that they are matched with, take part.
struct SampleMask {
    std::array<std::uint8_t, 256> keep{};
    bool counts_bits = false;  ///< The cost is the number of bits that differ, whatever the criterion.
};

/// Matches a macroblock against `count` candidates, each a row below the last. Rows are 16 samples with no
/// gap, so that a vector of any width loads whole rows: `macroblock` has 16 of them, and `strip` count + 15.
void column_costs(Criterion criterion, const std::uint8_t* macroblock, const std::uint8_t* strip, int count,
                  QuarterCosts* costs, const SampleMask* mask = nullptr);

/// The same in plain C++.
void column_costs_scalar(Criterion criterion, const std::uint8_t* macroblock, const std::uint8_t* strip,
                         int count, QuarterCosts* costs, const SampleMask* mask = nullptr);

}  // namespace anamo
