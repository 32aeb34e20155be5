#include "digital/searches/common/modes.hpp"

#include "motion/partitioning.hpp"

namespace anamo::searches {
namespace {
/// A run of the 41 blocks that shares a reference frame, and the length of the code that announces it.
struct Part {
    int first;
    int count;
    int header_bits;
};

bool cheaper(const Mode& a, const Mode& b) { return a.cost < b.cost; }

/// Koskinen's Eqs. 5.1 and 5.2, with SAD as the distortion.
class ModeBuilder {
public:
    ModeBuilder(const MacroblockTask& task, std::span<const ForAllBlocks<Candidate>> sads)
        : task_{task}, sads_{sads}, per_bit_{std::llround(kCostScale * std::sqrt(task.query->lambda))} {}

    /// `mode` and then `part`, from the reference frame that suits it best. A still quarter stays whole.
    Mode extended(const Mode& mode, Part part) const {
        const std::int64_t header = per_bit_ * (part.header_bits + (sads_.size() > 1 ? 1 : 0));
        if (const BlockMotion& first = all_blocks()[part.first]; task_.is_still(first)) {
            Mode longer = mode;
            longer.blocks.push_back(block_at(first.x, first.y, 8, 8));
            return longer;
        }
        Mode best{{}, kNoCandidate.cost};
        for (std::size_t reference = 0; reference < sads_.size(); ++reference) {
            Mode longer{mode.blocks, mode.cost + header, mode.header_cost + header};
            for (int index = part.first; index < part.first + part.count; ++index) {
                const Candidate found = sads_[reference][index];
                BlockMotion block = all_blocks()[index];
                block.vector = found.vector;
                block.reference = static_cast<std::int8_t>(-1 - static_cast<int>(reference));
                const VectorPrice price = task_.price(Criterion::sad, block, longer.blocks);
                longer.cost += found.cost + price.of_dx(found.vector.dx) + price.of_dy(found.vector.dy);
                longer.blocks.push_back(block);
            }
            if (cheaper(longer, best)) best = std::move(longer);
        }
        return best;
    }

    /// As many modes of four quarters as a quarter has ways to split.
    std::vector<Mode> quartered(int ways) const {
        std::vector<Mode> modes(ways, Mode{{}, 5 * per_bit_, 5 * per_bit_});
        for (int quarter = 0; quarter < 4; ++quarter) {
            const std::array<Part, 4> splits{{{5 + quarter, 1, 1},
                                              {9 + 2 * quarter, 2, 3},
                                              {17 + 2 * quarter, 2, 3},
                                              {kFirstSmallest + 4 * quarter, 4, 5}}};
            std::vector<std::pair<std::int64_t, int>> order;
            order.reserve(ways);
            for (int way = 0; way < ways; ++way)
                order.emplace_back(extended(modes[0], splits[way]).cost, way);
            std::sort(order.begin(), order.end());
            for (int rank = 0; rank < ways; ++rank)
                modes[rank] = extended(modes[rank], splits[order[rank].second]);
        }
        return modes;
    }

private:
    const MacroblockTask& task_;
    std::span<const ForAllBlocks<Candidate>> sads_;
    std::int64_t per_bit_;
};
}  // namespace

std::vector<Mode> rank_modes(const MacroblockTask& task, const SearchSettings& search,
                             std::span<const ForAllBlocks<Candidate>> sads) {
    const ModeBuilder builder{task, sads};
    const bool all_sizes = search.block == 8 && search.codec.is_h264();
    std::vector<Mode> modes;
    if (task.still == 0) {
        modes.push_back(builder.extended({}, {0, 1, 1}));
        if (search.block == 16) return modes;
        for (int first = 1; first <= 3 && all_sizes; first += 2)
            modes.push_back(builder.extended(builder.extended({}, {first, 1, 3}), {first + 1, 1, 0}));
    }
    for (Mode& mode : builder.quartered(all_sizes ? 4 : 1)) modes.push_back(std::move(mode));
    std::stable_sort(modes.begin(), modes.end(), cheaper);
    return modes;
}

}  // namespace anamo::searches
