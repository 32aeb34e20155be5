#pragma once
#include <cstdint>
#include <limits>

#include "codec/macroblock.hpp"
#include "codec/mpeg4/kernels.hpp"

namespace anamo::mpeg4 {

/// Squared error + lambda x bits, times kErrorScale. It is whole, so that ties fall alike on every CPU.
using Cost = std::int64_t;
inline constexpr Cost kNoLimit = std::numeric_limits<Cost>::max();

/// Squared error per bit: Sullivan and Wiegand's rule for this quantizer.
constexpr double lambda(int qp) { return 0.85 * qp * qp; }
constexpr Cost bit_cost(int qp) { return (Cost{85} * kErrorScale * qp * qp + 50) / 100; }

}  // namespace anamo::mpeg4
