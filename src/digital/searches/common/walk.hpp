#pragma once
#include <algorithm>
#include <array>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "digital/matching/candidate.hpp"
#include "digital/matching/reach.hpp"

namespace anamo::searches {

inline constexpr Candidate kNoCandidate{{}, std::numeric_limits<std::int64_t>::max()};

struct Step {
    int x;
    int y;
};
/// The points around a centre. The square's go round it, each next to the last.
inline constexpr std::array<Step, 8> kSquare{
    {{-1, 0}, {-1, -1}, {0, -1}, {1, -1}, {1, 0}, {1, 1}, {0, 1}, {-1, 1}}};
inline constexpr std::array<Step, 4> kSmallDiamond{{{0, -1}, {-1, 0}, {1, 0}, {0, 1}}};
inline constexpr std::array<Step, 8> kLargeDiamond{
    {{0, -2}, {-1, -1}, {1, -1}, {-2, 0}, {2, 0}, {-1, 1}, {1, 1}, {0, 2}}};

inline MotionVector moved(MotionVector from, Step step, int quarters) {
    return {static_cast<std::int16_t>(from.dx + quarters * step.x),
            static_cast<std::int16_t>(from.dy + quarters * step.y)};
}

/// A search pattern's way downhill over whole pixels. No point is matched twice.
class Walk {
public:
    using Cost = std::function<std::int64_t(MotionVector)>;
    Walk(Reach reach, Cost cost) : reach_{reach}, cost_{std::move(cost)} {}

    /// Matches the nearest point within reach.
    void start_at(MotionVector vector) { visit(reach_.nearest(vector)); }
    /// Matches the pattern around the best point so far, and says whether one of its points is better.
    bool step(std::span<const Step> pattern, int pixels = 1);
    /// Steps until the centre wins.
    void descend(std::span<const Step> pattern, int pixels = 1) {
        while (step(pattern, pixels)) {
        }
    }
    Candidate best() const { return best_; }

private:
    void visit(MotionVector vector);

    Reach reach_;
    Cost cost_;
    Candidate best_ = kNoCandidate;
    std::vector<MotionVector> visited_;
};

/// The step sizes of a logarithmic search: halving from at least half the range. 4, 2 and 1 for range 7.
std::vector<int> halving_steps(int range);

/// The whole-pixel vectors found so far in a frame, by 4x4 block.
class VectorMap {
public:
    explicit VectorMap(FrameSize padded) : size_{padded}, cells_(padded.pixels() / 16) {}

    void clear() { std::fill(cells_.begin(), cells_.end(), std::nullopt); }
    void set(PixelBox block, MotionVector vector);
    /// At a pixel. Nothing outside the frame, or where no vector has been set.
    std::optional<MotionVector> at(int x, int y) const;
    /// Left, above, above right and above left.
    std::array<std::optional<MotionVector>, 4> neighbours(PixelBox block) const {
        return {at(block.x - 1, block.y), at(block.x, block.y - 1), at(block.x + block.width, block.y - 1),
                at(block.x - 1, block.y - 1)};
    }

private:
    FrameSize size_;
    std::vector<std::optional<MotionVector>> cells_;
};

}  // namespace anamo::searches
