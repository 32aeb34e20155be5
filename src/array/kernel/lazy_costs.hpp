#pragma once
#include <span>
#include <vector>

#include "array/kernel/kernels.hpp"

namespace anamo {

/// One block's costs in a batch of frames, computed no further than a question needs. Cheap lower bounds are
/// raised group by group, and a candidate is dropped once its bound loses in every frame. Only those that are
/// left get their cost. The answers are those of computing everything, bit for bit.
class LazyCosts {
public:
    /// Begins a block. The groups are in the order of summation, and must outlive the block.
    void start(std::span<const GroupJob> groups, std::size_t candidates);

    /// The least cost + offset in each frame. There is an offset for each candidate.
    Leaders least(std::span<const Lanes> offsets);

    /// Two values between which that least one lies, for next to no work. No offset may be negative.
    std::array<Lanes, 2> bracket(std::span<const Lanes> offsets);

    /// Every candidate's cost.
    std::span<const Lanes> all();

private:
    void screen(std::span<const Lanes> offsets);
    void finish(std::span<const int> candidates);
    Leaders finished_leaders(std::span<const Lanes> offsets);
    void finish_live_leaders(std::span<const Lanes> offsets);
    void drop_hopeless(std::span<const Lanes> offsets);
    void revive_unfinished();
    float slack(float value) const;

    ArrayKernels kernels_ = array_kernels();
    std::span<const GroupJob> groups_;
    std::vector<int> order_;  ///< The heaviest groups first, since they tell most.
    Lanes floor_{};           ///< Of every cost.
    float magnitude_ = 0;     ///< Of the terms that rounding acts on.
    bool screened_ = false;

    std::vector<Lanes> bounds_;  ///< The cost itself for a finished candidate.
    std::vector<char> is_finished_;
    std::vector<int> finished_;
    std::vector<int> live_;
    Lanes limit_{};  ///< No winner is above this.
};

}  // namespace anamo
