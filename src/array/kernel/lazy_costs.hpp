#pragma once
#include <cstdint>
#include <span>
#include <vector>

#include "array/kernel/kernels.hpp"

namespace anamo {

/// One block's costs in a batch of frames, computed no further than a question needs. Cheap lower bounds are
/// raised group by group, and a candidate is dropped once its bound loses in every frame. Only those that are
/// left get their cost. The answers are those of computing everything, bit for bit.
class LazyCosts {
public:
    /// Begins a block, of whose lanes the first `lanes` count. The groups are in the order of summation, and
    /// must outlive the block.
    void start(std::span<const GroupJob> groups, std::size_t candidates, int lanes);

    /// The least cost + offset in each frame. There is an offset for each candidate. It lasts until the next
    /// question.
    const Leaders& least(std::span<const Lanes> offsets);

    /// Two values between which that least one lies, for next to no work. No offset may be negative.
    std::array<Lanes, 2> bracket(std::span<const Lanes> offsets);

    struct Known {
        std::span<const int> candidates;  ///< Rising.
        std::span<const Lanes> costs;     ///< By candidate. Infinite in the lanes where it was not needed.
    };
    /// What the questions so far have needed.
    Known known() const { return {finished_, costs_}; }

    /// Of the candidates from `first` to before `end`, at least all those whose cost + offset is within the
    /// limit.
    Known up_to(const Lanes& limit, std::span<const Lanes> offsets, int first, int end);

    /// Every candidate's cost.
    std::span<const Lanes> all();

private:
    void enter(int first, int end);
    void raise_bounds(std::size_t from_group, std::size_t to_group);
    void finish_hopeful();
    void set_limit(const Lanes& limit);
    void wake(std::size_t groups_done);
    void order(Slice slice);
    void order_all_slices(int candidate);
    void finish_ordered();
    void finish_live_leaders();
    const Leaders& finished_leaders();
    float slack(float value) const;

    ArrayKernels kernels_ = array_kernels();
    std::span<const GroupJob> groups_;
    std::vector<int> heaviest_first_;  ///< The groups, since the heaviest tell most.
    int lanes_ = 0;
    float floor_ = 0;      ///< Of every cost.
    float magnitude_ = 0;  ///< Of the terms that rounding acts on.

    std::vector<Lanes> costs_;  ///< Of the `finished_` candidates; infinite in the slices that they lack.
    std::vector<int> finished_;
    std::vector<std::uint16_t>
        known_;  ///< For each candidate, a bit at the first lane of each finished slice.
    std::vector<Slice> ordered_;
    bool complete_ = false;
    Leaders leaders_{};  ///< Not returned by value: g++ 12 misaligns a result that the caller ignores.

    Race race_{};
    std::vector<Lanes> bounds_;  ///< Infinite in finished slices, which thus leave the race.
    std::vector<std::uint8_t> groups_done_;
    std::vector<int> live_;
    std::vector<int> waiting_;  ///< Hopeful, but an earlier question has raised them further than `live_`.
    std::vector<Slice> hopeful_;
};

}  // namespace anamo
