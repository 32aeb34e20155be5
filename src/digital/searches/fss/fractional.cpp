#include "digital/searches/fss/fractional.hpp"

#include "digital/searches/common/walk.hpp"

namespace anamo::searches {
namespace {
/// A block's samples or coefficients, row after row with no gap.
using Residue = std::array<std::int16_t, 256>;

void butterflies(std::int16_t* at, std::ptrdiff_t stride) {
    const int sum_first = at[0] + at[stride];
    const int sum_last = at[2 * stride] + at[3 * stride];
    const int difference_first = at[0] - at[stride];
    const int difference_last = at[2 * stride] - at[3 * stride];
    at[0] = static_cast<std::int16_t>(sum_first + sum_last);
    at[stride] = static_cast<std::int16_t>(sum_first - sum_last);
    at[2 * stride] = static_cast<std::int16_t>(difference_first + difference_last);
    at[3 * stride] = static_cast<std::int16_t>(difference_first - difference_last);
}

class FractionalSearch {
public:
    FractionalSearch(const Plane& current, const Plane& reference, PixelBox block, const VectorPrice& price)
        : reference_{reference}, block_{block}, area_{block.width * block.height}, price_{price} {
        copy_with_edges(current, block, wanted_.data(), block.width);
    }

    Candidate best() const { return best_; }

    /// Offers a candidate, and returns its transformed residue.
    Residue match(MotionVector vector) {
        std::array<std::uint8_t, 256> predicted;
        interpolate_h264(reference_, block_, vector, predicted.data(), block_.width);
        Residue residue;
        for (int i = 0; i < area_; ++i) residue[i] = static_cast<std::int16_t>(predicted[i] - wanted_[i]);
        for (int i = 0; i < area_; i += 4) butterflies(&residue[i], 1);
        for (int top = 0; top < area_; top += 4 * block_.width) {
            for (int x = 0; x < block_.width; ++x) butterflies(&residue[top + x], block_.width);
        }
        offer(vector, residue, residue);
        return residue;
    }

    /// Eq. 5: the transform is linear, so a prediction midway between two has the mean of their coefficients.
    void offer(MotionVector vector, const Residue& a, const Residue& b) {
        int sum = 0;
        for (int i = 0; i < area_; ++i) sum += std::abs((a[i] + b[i] + 1) >> 1);
        const Candidate candidate{vector,
                                  kCostScale * sum / 2 + price_.of_dx(vector.dx) + price_.of_dy(vector.dy)};
        if (candidate.beats(best_)) best_ = candidate;
    }

private:
    const Plane& reference_;
    PixelBox block_;
    int area_;
    const VectorPrice& price_;
    std::array<std::uint8_t, 256> wanted_;
    Candidate best_ = kNoCandidate;
};
}  // namespace

void count_pass(LogicWork& work, PixelBox block, int candidates) {
    work.add_refining(block, candidates);
    work.interpolate(block, {"h264"});
    work.cycles += std::int64_t{block.width / 4} * (block.height + 6);
}

Candidate search_fractions(Fractional method, const Plane& current, const Plane& reference, PixelBox block,
                           MotionVector whole, const VectorPrice& price, LogicWork& work) {
    FractionalSearch search{current, reference, block, price};
    std::array<Residue, 9> halves;
    const auto half = [&](int x, int y) -> Residue& { return halves[3 * (y + 1) + x + 1]; };
    half(0, 0) = search.match(whole);
    for (const Step step : kSquare) half(step.x, step.y) = search.match(moved(whole, step, 2));
    count_pass(work, block, method == Fractional::one_pass ? 25 : 9);
    // The transform takes four additions a pixel, and each quarter pixel a mean.
    const int area = block.width * block.height;
    work.sums += 4 * area * (method == Fractional::two_step ? 17 : 9);
    work.quarter_samples += area * (method == Fractional::one_pass   ? 16
                                    : method == Fractional::two_step ? 8
                                                                     : 0);

    if (method == Fractional::two_step) {
        const MotionVector centre = search.best().vector;
        for (const Step step : kSquare) search.match(moved(centre, step, 1));
        count_pass(work, block, 8);
    } else if (method == Fractional::one_pass) {
        // Each quarter pixel lies between the same two samples as in the standard.
        for (const auto [x, y] : kSquare) {
            search.offer(moved(whole, {x, y}, 1), half(x, 0), half(0, y));
            if (x == 0 || y == 0) continue;
            search.offer(moved(whole, {2 * x, y}, 1), half(x, 0), half(x, y));
            search.offer(moved(whole, {x, 2 * y}, 1), half(0, y), half(x, y));
        }
    }
    return search.best();
}

}  // namespace anamo::searches
