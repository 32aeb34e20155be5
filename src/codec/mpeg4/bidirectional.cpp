#include "codec/mpeg4/bidirectional.hpp"

#include <bit>

namespace anamo::mpeg4 {
namespace {

constexpr unsigned kDirect = 0;
constexpr unsigned kBoth = 3;
constexpr Code kNothingSent{1, 1};
/// By directions: direct, forward, backward, interpolated.
constexpr std::array<Code, 4> kTypes{{{1, 1}, {1, 4}, {1, 3}, {1, 2}}};
/// Direct mode's correction to its vectors, which we leave at zero.
constexpr Code kNoCorrection{3, 2};

/// All that comes before the vectors.
Code header(unsigned directions, const InterMacroblock& macroblock) {
    const unsigned pattern = pattern_of(macroblock.coded_blocks);
    if (pattern == 0) return directions == kDirect ? kNothingSent : Code{1, 2}.then(kTypes[directions]);
    constexpr Code kSameQp{0, 1};
    return Code{0, 2}
        .then(kTypes[directions])
        .then({pattern, 6})
        .then(directions == kDirect ? kNoCorrection : kSameQp);
}

int side_of(const BlockMotion& block) { return block.reference < 0 ? 0 : 1; }

/// Towards the earlier anchor or the later, rounded towards zero.
MacroblockVectors direct_vectors(const AnchorMacroblock& later, int side) {
    MacroblockVectors vectors = later.vectors;
    const int divisor = side == 0 ? 2 : -2;
    for (HalfPixels& vector : vectors)
        vector = {static_cast<std::int16_t>(vector.x / divisor),
                  static_cast<std::int16_t>(vector.y / divisor)};
    return vectors;
}

void average(const MacroblockPixels& a, const MacroblockPixels& b, MacroblockPixels& __restrict out) {
    for (int strip = 0; strip < kStrips; ++strip) {
        for (std::size_t i = 0; i < out[strip].samples.size(); ++i)
            out[strip].samples[i] =
                static_cast<std::uint8_t>((a[strip].samples[i] + b[strip].samples[i] + 1) >> 1);
    }
}

}  // namespace

void BidirectionalCoder::predict(const Task& task, int side, const MacroblockVectors& vectors, bool four,
                                 MacroblockPixels& out) const {
    for (int strip = 0; strip < kStrips; ++strip)
        predict_strip(kernels_, {task.anchors[side], 0, four}, task.position, vectors, strip, out[strip]);
}

int BidirectionalCoder::vector_bits(int side, HalfPixels vector) const {
    return codes_.code(vector.x - predictors_[side].x).length +
           codes_.code(vector.y - predictors_[side].y).length;
}

bool BidirectionalCoder::choose_vector(const Task& task, int side) {
    Cost least = kNoLimit;
    Side trial;
    for (const BlockMotion& block : task.given) {
        trial.vector = in_half_pixels(block.vector);
        if (side_of(block) != side || (least != kNoLimit && trial.vector == sides_[side].vector)) continue;
        predict(task, side, repeated(trial.vector), false, trial.prediction);
        const Cost cost = inter_.error_of(task.source, view_of(trial.prediction)) +
                          bit_cost_ * vector_bits(side, trial.vector);
        if (cost >= least) continue;
        least = cost;
        sides_[side] = trial;
    }
    return least != kNoLimit;
}

void BidirectionalCoder::predict(const Task& task, Directions directions, MacroblockPixels& out) const {
    if (directions == kBoth) return average(sides_[0].prediction, sides_[1].prediction, out);
    if (directions != kDirect) {
        out = sides_[directions - 1].prediction;
        return;
    }
    std::array<MacroblockPixels, 2> halves;
    for (int side = 0; side < 2; ++side)
        predict(task, side, direct_vectors(task.later, side), !is_single(task.later.vectors), halves[side]);
    average(halves[0], halves[1], out);
}

/// Of equal costs the earlier wins: direct without levels, then each type in the order of its number.
BidirectionalCoder::Directions BidirectionalCoder::choose_cheapest(const Task& task, Directions given) {
    predict(task, kDirect, trials_[best_].pixels);
    trials_[best_].take_pixels();
    Cost least = inter_.error_of(task.source, trials_[best_].prediction) + bit_cost_ * kNothingSent.length;
    Directions best = kDirect;
    for (Directions directions = 0; directions <= kBoth; ++directions) {
        if ((directions & ~given) != 0) continue;
        InterMacroblock& trial = trials_[1 - best_];
        if (directions == kDirect) {
            trial.pixels = trials_[best_].pixels;
        } else {
            predict(task, directions, trial.pixels);
        }
        inter_.quantize(task.source, trial);
        int bits = header(directions, trial).length;
        for (int side = 0; side < 2; ++side)
            bits += (directions >> side & 1) != 0 ? vector_bits(side, sides_[side].vector) : 0;
        const Cost cost = inter_.residual_cost(trial) + bit_cost_ * bits;
        if (cost >= least) continue;
        least = cost;
        best = directions;
        best_ = 1 - best_;
    }
    return best;
}

Payload BidirectionalCoder::write(Directions directions, const InterMacroblock& macroblock, BitWriter& out) {
    out.put(header(directions, macroblock));
    const std::int64_t before_vectors = out.bit_count();
    for (int side = 0; side < 2; ++side) {
        if ((directions >> side & 1) == 0) continue;
        out.put(codes_.code(sides_[side].vector.x - predictors_[side].x));
        out.put(codes_.code(sides_[side].vector.y - predictors_[side].y));
        predictors_[side] = sides_[side].vector;
    }
    return {out.bit_count() - before_vectors, inter_.write_levels(macroblock, out)};
}

int BidirectionalCoder::count_overridden(const Task& task, Directions directions) const {
    unsigned overridden = 0;
    for (const BlockMotion& block : task.given) {
        const int side = side_of(block);
        const MacroblockVectors coded =
            directions == kDirect ? direct_vectors(task.later, side) : repeated(sides_[side].vector);
        const bool used = directions == kDirect || (directions >> side & 1) != 0;
        for (int i = 0; i < 4; ++i) {
            const bool covers = block.width == 16 || i == block.y / 8 * 2 + block.x / 8;
            if (covers && (!used || coded[i] != in_half_pixels(block.vector))) overridden |= 1U << i;
        }
    }
    return std::popcount(overridden);
}

BidirectionalCoder::Result BidirectionalCoder::code(const Task& task, bool weigh_modes, BitWriter& out,
                                                    Frame& frame) {
    if (task.position.column == 0) predictors_ = {};
    if (task.later.skipped) {
        // The standard then sends nothing here either, and copies the earlier anchor.
        constexpr Directions kForward = 1;
        sides_[0].vector = {};
        read_macroblock(kernels_, *task.anchors[0], task.position, trials_[best_].pixels);
        trials_[best_].take_pixels();
        inter_.reconstruct(trials_[best_], task.position, frame);
        return {{}, count_overridden(task, kForward)};
    }
    Directions directions = 0;
    for (int side = 0; side < 2; ++side) directions |= (choose_vector(task, side) ? 1U : 0U) << side;
    if (weigh_modes) {
        directions = choose_cheapest(task, directions);
    } else {
        predict(task, directions, trials_[best_].pixels);
        inter_.quantize(task.source, trials_[best_]);
    }
    inter_.reconstruct(trials_[best_], task.position, frame);
    return {write(directions, trials_[best_], out), count_overridden(task, directions)};
}

}  // namespace anamo::mpeg4
