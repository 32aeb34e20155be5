#pragma once
// The units that digital engines are made of, as gates. docs/findings/digital-power.md says what each
// computes.
#include <compare>

#include "digital/gates/logic.hpp"

namespace anamo::gates {

/// After each name stand its ports. Where a port has several values, the first has the lowest bits.
enum class UnitKind {
    sad,          ///< Four current pixels; four reference pixels; 0 to start a new cost.
    ssd,          ///< The same.
    xor_count,    ///< Sixteen current bits; sixteen reference bits; 0 to start a new cost.
    minimum,      ///< A cost of 16 bits and its vector of 8; 0 for a block's first candidate.
    sum,          ///< Two costs of 16 bits.
    bilinear,     ///< The next pixels of two rows. It gives the samples across, down and diagonally.
    six_tap,      ///< The next pixel of a row or column.
    mean,         ///< Two samples.
    vector_cost,  ///< A vector's two components; the predictor's; lambda.
    address,      ///< An offset of 8 bits; 0 to count from 1 again.
    binarize,     ///< A pixel and its four neighbours.
    shift,        ///< A pixel.
};

struct UnitSpec {
    UnitKind kind;
    int bits = 8;         ///< Of a pixel that is matched.
    bool slides = false;  ///< The current pixels stay, and the reference moves on by one in each cycle.
    auto operator<=>(const UnitSpec&) const = default;

    int operations_per_cycle() const {
        return kind <= UnitKind::ssd ? 4 : kind == UnitKind::xor_count ? 16 : 1;
    }
};

GateNetlist build_unit(const UnitSpec& unit);

}  // namespace anamo::gates
