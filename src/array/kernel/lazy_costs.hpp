#pragma once
#include <span>
#include <vector>

#include "array/kernel/kernels.hpp"

namespace anamo {

/// One block's costs in a batch of frames, computed no further than a question needs. A cost is a sum over
/// 3x3 groups, and each group has a floor, so the groups done so far bound a cost from below. A candidate is
/// dropped once that bound loses in every frame. The answers are those of computing everything, bit for bit.
class LazyCosts {
public:
    /// Begins a block. The jobs are in the order of summation; their `shares` and `bounds` are filled in
    /// here.
    void start(std::span<const GroupJob> groups, std::size_t candidates);

    /// The least cost + offset in each frame. There is an offset for each candidate.
    Leaders least(std::span<const Lanes> offsets);

    /// Values between which that least one lies, for a small part of the work.
    std::array<Lanes, 2> bracket(std::span<const Lanes> offsets);

    /// Every candidate's cost.
    std::span<const Lanes> all();

private:
    /// Does the group at `depth` in the order of evaluation, for those of `candidates` that have come so far.
    void deepen(std::span<const int> candidates, int depth);
    void finish(std::span<const int> candidates);
    void lower_limit(std::span<const Lanes> offsets);
    void drop_hopeless(std::span<const Lanes> offsets);
    void revive_all();
    float slack(float value) const;

    ArrayKernels kernels_ = array_kernels();
    std::vector<GroupJob> groups_;
    std::vector<int> order_;  ///< The heaviest groups first, since they tell most.
    float magnitude_ = 0;     ///< Of the terms that rounding acts on.
    std::vector<Lanes> shares_;
    std::vector<Lanes> bounds_;  ///< The cost itself for a finished candidate.
    std::vector<int> depths_;
    bool all_finished_ = false;

    std::vector<int> live_;
    std::vector<int> due_;
    Lanes limit_{};
};

}  // namespace anamo
