#include "digital/gates/stimulus.hpp"

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <utility>

#include "core/hash.hpp"
#include "core/random.hpp"
#include "motion/interpolation.hpp"

namespace anamo::gates {
namespace {
constexpr int kSampledFrames = 16;
constexpr int kBlocksOfAFrame = 4;
constexpr int kCyclesOfABlock = 8;
constexpr int kLastCorner = 2 * SampledBlock::kRange;

SampledBlock sample_block(const Frame& current, const Frame& reference, RandomStream& random) {
    const auto below = [&](int count) { return static_cast<int>(random.uniform() * count); };
    const int x = 8 * below((current.visible.width + 7) / 8);
    const int y = 8 * below((current.visible.height + 7) / 8);
    SampledBlock sampled;
    constexpr int kSide = SampledBlock::kWindow;
    copy_with_edges(current.luma, {x, y, 8, 8}, sampled.block.data(), 8);
    copy_with_edges(reference.luma, {x - SampledBlock::kRange, y - SampledBlock::kRange, kSide, kSide},
                    sampled.window.data(), kSide);
    int least = INT_MAX;
    for (int top = 0; top <= kLastCorner; ++top) {
        for (int left = 0; left <= kLastCorner; ++left) {
            const int cost = sampled.sad(left, top);
            if (cost < least) sampled.best = {left, top};
            least = std::min(least, cost);
        }
    }
    for (std::size_t i = 0; i < 2; ++i)
        sampled.near[i] = std::clamp(sampled.best[i] + below(3) - 1, 0, kLastCorner);
    return sampled;
}

template <class ValueOf>
std::uint64_t packed(int count, int bits, const ValueOf& value) {
    std::uint64_t word = 0;
    for (int i = 0; i < count; ++i) word |= static_cast<std::uint64_t>(value(i)) << i * bits;
    return word;
}

std::uint64_t packed(int bits, std::initializer_list<int> values) {
    return packed(static_cast<int>(values.size()), bits, [&](int i) { return values.begin()[i]; });
}

/// A sliding array starts a cost in each cycle. Any other goes down the candidate next to the best.
Cycle matching_cycle(const UnitSpec& unit, const SampledBlock& block, int step) {
    const int left = unit.slides ? step : block.near[0];
    const int row = unit.slides ? 0 : step;
    const std::uint64_t goes_on = row > 0 ? 1 : 0;
    const auto current = [&](int i) { return block.current(i % 8, (row + i / 8) % 8); };
    const auto reference = [&](int i) {
        return block.reference(left + i % 8, block.near[1] + (row + i / 8) % 8);
    };
    if (unit.kind == UnitKind::xor_count) {
        // Binary engines keep whether a pixel is brighter than those around it.
        const auto edges = [](const auto& pixel) {
            return packed(16, 1, [&](int i) { return pixel(i) > pixel((i + 1) % 16) ? 1 : 0; });
        };
        return {edges(current), edges(reference), goes_on};
    }
    const auto high_bits = [&](const auto& pixel) {
        return packed(4, unit.bits, [&](int i) { return pixel(i) >> (8 - unit.bits); });
    };
    return {high_bits(current), high_bits(reference), goes_on};
}

Cycle cycle_of(const UnitSpec& unit, const SampledBlock& block, int step) {
    constexpr std::uint64_t kUsualLambda = 11;
    const int top = block.near[1];
    const int left = std::min(block.near[0], kLastCorner + 1 - kCyclesOfABlock) + step;
    const std::uint64_t goes_on = step > 0 ? 1 : 0;
    const auto pixel = [&](int across, int down) { return block.reference(left + across, top + down); };
    switch (unit.kind) {
        case UnitKind::minimum:
            return {packed(16, {block.sad(left, top), 16 * top + left}), goes_on};
        case UnitKind::sum:
            return {packed(16, {block.sad(left, top), block.sad(left, kLastCorner - top)})};
        case UnitKind::bilinear:
        case UnitKind::mean:
            return {packed(8, {pixel(0, 0), pixel(0, 1)})};
        case UnitKind::six_tap:
        case UnitKind::shift:
            return {packed(8, {pixel(0, 0)})};
        case UnitKind::vector_cost:
            return {packed(8, {4 * left, 4 * top}), packed(8, {4 * block.best[0], 4 * block.best[1]}),
                    kUsualLambda};
        case UnitKind::address:
            return {packed(4, {block.near[0], top}), goes_on};
        case UnitKind::binarize:
            return {packed(8, {pixel(1, 1), pixel(0, 1), pixel(2, 1), pixel(1, 0), pixel(1, 2)})};
        default:
            return matching_cycle(unit, block, step);
    }
}
}  // namespace

int SampledBlock::sad(int left, int top) const {
    int sum = 0;
    for (int y = 0; y < 8; ++y) {
        for (int x = 0; x < 8; ++x) sum += std::abs(current(x, y) - reference(left + x, top + y));
    }
    return sum;
}

std::vector<SampledBlock> sample_blocks(const Clip& clip) {
    RandomStream random{DieId{}, name_hash("gates")};
    std::vector<SampledBlock> blocks;
    const std::unique_ptr<FrameReader> reader = clip.read();
    std::shared_ptr<const Frame> current = reader->next();
    std::shared_ptr<const Frame> reference = current;
    int index = 0;
    for (int sample = 0; sample < kSampledFrames; ++sample) {
        const std::int64_t pairs = clip.frame_count() - 1;
        for (; index < pairs && index <= (2 * sample + 1) * pairs / (2 * kSampledFrames); ++index)
            reference = std::exchange(current, reader->next());
        for (int i = 0; i < kBlocksOfAFrame; ++i)
            blocks.push_back(sample_block(*current, *reference, random));
    }
    return blocks;
}

std::vector<Cycle> stimulus(const UnitSpec& unit, const std::vector<SampledBlock>& blocks) {
    std::vector<Cycle> cycles;
    for (const SampledBlock& block : blocks) {
        for (int step = 0; step < kCyclesOfABlock; ++step) cycles.push_back(cycle_of(unit, block, step));
    }
    return cycles;
}

}  // namespace anamo::gates
