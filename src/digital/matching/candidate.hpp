#pragma once
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <tuple>

#include "motion/estimator.hpp"
#include "motion/search.hpp"

namespace anamo {

/// Costs count in 1/256 of a unit of distortion, so that they are exact and the same on every machine.
inline constexpr std::int64_t kCostScale = 256;

struct Candidate {
    MotionVector vector;
    std::int64_t cost;

    /// By cost, then by the tie rule of SearchSettings.
    bool beats(const Candidate& other) const { return rank() < other.rank(); }
    std::tuple<std::int64_t, int, int, int> rank() const {
        return {cost, std::abs(vector.dx) + std::abs(vector.dy), vector.dy, vector.dx};
    }
};

/// The term lambda x bits of the cost J = distortion + lambda x bits, for one block. By default vectors are
/// free.
class VectorPrice {
public:
    VectorPrice() = default;
    VectorPrice(const MacroblockQuery& query, Criterion criterion, MotionVector predictor)
        : coding_{&query.coding},
          per_bit_{std::llround(kCostScale *
                                (criterion == Criterion::sad ? std::sqrt(query.lambda) : query.lambda))},
          predictor_{predictor} {}

    std::int64_t per_bit() const { return per_bit_; }
    /// Components are in quarter pixels.
    std::int64_t of_dx(int dx) const { return of_difference(dx - predictor_.dx); }
    std::int64_t of_dy(int dy) const { return of_difference(dy - predictor_.dy); }

private:
    std::int64_t of_difference(int difference) const {
        return coding_ == nullptr ? 0 : per_bit_ * coding_->component_bits(difference);
    }

    const VectorCoding* coding_ = nullptr;
    std::int64_t per_bit_ = 0;
    MotionVector predictor_;
};

/// A square of the frame, in pixels.
struct Square {
    int x;
    int y;
    int side;
};

}  // namespace anamo
