// Tries every displacement in range. With a vector cost it is closed-loop.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "digital/matching/cell_table.hpp"
#include "digital/matching/quarter_table.hpp"
#include "digital/matching/refiner.hpp"
#include "digital/readers.hpp"
#include "digital/searcher.hpp"

namespace anamo {
namespace {
/// Finds the vectors of one macroblock's blocks in one reference frame.
class ReferenceSearch {
public:
    explicit ReferenceSearch(const SearchSettings& search)
        : quarters_{search.criterion, search.range},
          cells_{search.criterion, search.range},
          refiner_{search} {}

    void start_frame(const Plane& reference) {
        reference_ = &reference;
        refiner_.start(reference);
    }

    /// Blocks other than 16x16 and 8x8 need it `by_cells`.
    void load(const MacroblockTask& task, bool by_cells) {
        current_ = &task.current();
        by_cells_ = by_cells;
        by_cells ? cells_.fill(*current_, *reference_, task.column, task.row)
                 : quarters_.fill(*current_, *reference_, task.column, task.row);
    }

    /// If `summed`, its whole-pixel costs are sums of smaller blocks', and take no operations.
    Candidate best(PixelBox block, const VectorPrice& price, bool summed, LogicWork& work) {
        const Square square{block.x, block.y, block.width};
        const std::int64_t candidates = by_cells_ ? cells_.candidates(block) : quarters_.candidates(square);
        work.block_costs += candidates;
        if (summed) work.sums += candidates;
        if (!summed) work.pixel_operations += candidates * block.width * block.height;
        const Candidate whole = by_cells_ ? cells_.best(block, price) : quarters_.best(square, price);
        return refiner_.refine(*current_, block, whole, price, work);
    }

private:
    QuarterTable quarters_;
    CellTable cells_;
    Refiner refiner_;
    const Plane* current_ = nullptr;
    const Plane* reference_ = nullptr;
    bool by_cells_ = false;
};

class FullSearcher final : public Searcher {
public:
    explicit FullSearcher(const SearchSettings& search)
        : search_{search}, references_(search.codec.references, ReferenceSearch{search}) {}

    void start_frame(const FrameTask& frame) override {
        for (std::size_t i = 0; i < frame.references.size(); ++i)
            references_[i].start_frame(*frame.references[i]);
    }

    void search(const MacroblockTask& task, std::vector<Partitioning>& offers, LogicWork& work) override {
        work.memory_bits += task.memory_bits(search_.range);
        work.buffer_bits += 8 * std::ssize(task.frame.references) * task.swept_pixels(search_.range);
        const bool all = search_.all_partitions && task.query != nullptr && task.given.empty();
        smallest_pixels_ = !all ? 256 : search_.codec.is_h264() ? 16 : 64;
        for (std::size_t i = 0; i < task.frame.references.size(); ++i)
            references_[i].load(task, smallest_pixels_ == 16 || !task.given.empty());
        if (!all) return offer_one_partition(task, offers, work);
        search_.codec.is_h264() ? offer_seven_partitions(task, offers, work)
                                : offer_two_partitions(task, offers, work);
    }

    /// The array has a processing element for each pixel of a macroblock.
    void complete(LogicWork& work, std::int64_t /*macroblocks*/) const override {
        work.cycles = (work.pixel_operations + 255) / 256;
    }

private:
    using Blocks = std::span<const BlockMotion>;

    void offer_one_partition(const MacroblockTask& task, std::vector<Partitioning>& offers, LogicWork& work) {
        const Blocks blocks = task.blocks(search_.block);
        add_parts(task, blocks, offers.emplace_back(), work);
        if (task.query == nullptr || search_.half_pixel) return;

        // A price pulls all vectors to the predictor, which leaves a rate-distortion choice less to try than
        // plain SAD does: alone, it lost up to 4 % to that. Whole-pixel costs are known already, so the
        // vectors of least distortion are offered too, for free.
        MacroblockTask unpriced = task;
        unpriced.query = nullptr;
        LogicWork uncounted;
        add_parts(unpriced, blocks, offers.emplace_back(), uncounted);
        if (offers.back() == offers.front()) offers.pop_back();
    }

    void offer_two_partitions(const MacroblockTask& task, std::vector<Partitioning>& offers,
                              LogicWork& work) {
        const std::int64_t cost = add_parts(task, tiling({8, 8}), offers.emplace_back(), work);
        if (task.still == 0 && add_parts(task, tiling({16, 16}), offers.emplace_back(), work) <= cost)
            std::swap(offers[0], offers[1]);
    }

    /// Offers 16x16, 16x8 and 8x16 unless part of the macroblock is still, 8x8, and the best split of each
    /// 8x8 block. The cheapest comes first.
    void offer_seven_partitions(const MacroblockTask& task, std::vector<Partitioning>& offers,
                                LogicWork& work) {
        constexpr std::array<FrameSize, 4> kSplits{{{16, 16}, {16, 8}, {8, 16}, {8, 8}}};
        constexpr std::array kTypeBits{1, 3, 3, 5};
        const std::int64_t per_bit = VectorPrice{*task.query, search_.criterion, {}}.per_bit();
        const std::int64_t reference_bits = std::ssize(task.frame.references) - 1;
        std::vector<std::int64_t> costs;
        for (int i = 0; i < 3 && task.still == 0; ++i) {
            const Blocks blocks = tiling(kSplits[i]);
            costs.push_back(add_parts(task, blocks, offers.emplace_back(), work) +
                            per_bit * (kTypeBits[i] + reference_bits * std::ssize(blocks)));
        }

        Partitioning quarters;
        Partitioning mixed;
        std::int64_t quarters_cost = per_bit * (kTypeBits[3] + 4 * reference_bits);
        std::int64_t mixed_cost = quarters_cost;
        for (std::size_t quarter = 0; quarter < 4; ++quarter) {
            const auto start = std::ssize(mixed);
            std::int64_t least = 0;
            for (int i = 0; i < 4; ++i) {
                const Blocks all = tiling({kSplits[i].width / 2, kSplits[i].height / 2});
                trial_.assign(mixed.begin(), mixed.begin() + start);
                const std::int64_t cost =
                    per_bit * kTypeBits[i] +
                    add_part(task, all.subspan(quarter * all.size() / 4, all.size() / 4), trial_, work);
                if (i == 0) {
                    quarters.push_back(trial_.back());
                    quarters_cost += cost;
                } else if (cost >= least) {
                    continue;
                }
                least = cost;
                std::swap(mixed, trial_);
            }
            mixed_cost += least;
        }
        costs.push_back(quarters_cost);
        offers.push_back(std::move(quarters));
        if (mixed != offers.back()) {
            costs.push_back(mixed_cost);
            offers.push_back(std::move(mixed));
        }
        const auto cheapest = offers.begin() + (std::ranges::min_element(costs) - costs.begin());
        std::rotate(offers.begin(), cheapest, cheapest + 1);
    }

    /// Adds `blocks`, which are in coding order, to `found` with their vectors, and returns their summed
    /// cost.
    std::int64_t add_parts(const MacroblockTask& task, Blocks blocks, Partitioning& found, LogicWork& work) {
        found.reserve(blocks.size());
        std::int64_t cost = 0;
        while (!blocks.empty()) {
            const std::size_t count = std::max(1, 64 / (blocks.front().width * blocks.front().height));
            cost += add_part(task, blocks.first(count), found, work);
            blocks = blocks.subspan(count);
        }
        return cost;
    }

    /// The same for a large block or the blocks of one 8x8, which share the reference that serves them best.
    std::int64_t add_part(const MacroblockTask& task, Blocks part, Partitioning& found, LogicWork& work) {
        const auto start = std::ssize(found);
        const std::int64_t least = add_blocks(task, part, 0, found, work);
        const auto is_still = [&](const BlockMotion& block) { return task.is_still(block); };
        if (task.frame.references.size() == 1 || std::ranges::any_of(part, is_still)) return least;
        spare_.assign(found.begin(), found.begin() + start);
        const std::int64_t other = add_blocks(task, part, 1, spare_, work);
        if (other < least) std::swap(found, spare_);
        return std::min(least, other);
    }

    std::int64_t add_blocks(const MacroblockTask& task, Blocks part, int reference, Partitioning& found,
                            LogicWork& work) {
        std::int64_t cost = 0;
        for (BlockMotion block : part) {
            if (!task.is_still(block)) {
                block.reference = static_cast<std::int8_t>(-1 - reference);
                const Candidate best =
                    references_[reference].best(task.box(block), task.price(search_.criterion, block, found),
                                                block.width * block.height > smallest_pixels_, work);
                block.vector = best.vector;
                cost += best.cost;
            }
            found.push_back(block);
        }
        return cost;
    }

    SearchSettings search_;
    std::vector<ReferenceSearch> references_;
    int smallest_pixels_ = 0;  ///< In this macroblock, a larger block's cost is a sum of others'.
    Partitioning spare_;
    Partitioning trial_;
};

std::shared_ptr<const DigitalDesign> full_search_design(Settings& settings, const SearchSettings& search) {
    const std::string blocks = !search.all_partitions   ? fmt::format("{0}x{0}", search.block)
                               : search.codec.is_h264() ? "16x16 to 4x4"
                                                        : "16x16 and 8x8";
    return make_design({.title = fmt::format("full search, {}, {}", criterion_name(search.criterion), blocks),
                        .search = search,
                        .closed_loop = search.vector_cost,
                        .energy = EnergyModel{settings},
                        .make_searcher = [=](FrameSize) { return std::make_unique<FullSearcher>(search); },
                        .matching = kMacroblockArray,
                        .references = search.vector_cost ? search.codec.references : 1,
                        .takes_partitions = true});
}
}  // namespace

std::shared_ptr<const DigitalDesign> read_full_search(Settings& settings, const SearchSettings& search,
                                                      const std::string& /*table*/) {
    return full_search_design(settings, search);
}

std::shared_ptr<const DigitalDesign> read_full_encoder_design(Settings& settings, int range,
                                                              const CodecTools& codec) {
    return full_search_design(settings, {.range = range,
                                         .block = 8,
                                         .criterion = Criterion::sad,
                                         .vector_cost = true,
                                         .half_pixel = true,
                                         .reference = Reference::reconstructed,
                                         .quarter_pixel = codec.finest_step() == 1,
                                         .all_partitions = true,
                                         .codec = codec});
}

}  // namespace anamo
