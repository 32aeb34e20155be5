#include "digital/full_search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "digital/cost_table.hpp"
#include "digital/energy.hpp"
#include "digital/full_cell_table.hpp"
#include "digital/refiner.hpp"

namespace anamo {
namespace {
struct FullSearchSettings {
    SearchSettings search;
    EnergyModel energy;
};

int smallest_side(const SearchSettings& search) {
    return !search.all_partitions ? search.block : search.codec.is_h264() ? 4 : 8;
}

/// Finds the vectors of one macroblock's blocks in one reference frame.
class ReferenceSearch {
public:
    explicit ReferenceSearch(const SearchSettings& search)
        : smallest_{smallest_side(search)},
          quarters_{search.criterion, search.range},
          cells_{search.criterion, search.range},
          refiner_{search} {}

    void load(const Plane& current, const Plane& reference, int column, int row) {
        if ((column == 0 && row == 0) || &reference != reference_) refiner_.start(reference);
        current_ = &current;
        reference_ = &reference;
        smallest_ == 4 ? cells_.fill(current, reference, column, row)
                       : quarters_.fill(current, reference, column, row);
    }

    Candidate best(PixelBox block, const VectorPrice& price, Activity& activity) {
        const Square square{block.x, block.y, block.width};
        const std::int64_t candidates =
            smallest_ == 4 ? cells_.candidates(block) : quarters_.candidates(square);
        activity.block_costs += candidates;
        // A larger block's cost is the sum of the smallest blocks' costs.
        if (block.width == smallest_ && block.height == smallest_)
            activity.pixel_operations += candidates * smallest_ * smallest_;
        const Candidate whole = smallest_ == 4 ? cells_.best(block, price) : quarters_.best(square, price);
        return refiner_.refine(*current_, block, whole, price, activity);
    }

private:
    int smallest_;
    CostTable quarters_;
    FullCellTable cells_;
    Refiner refiner_;
    const Plane* current_ = nullptr;
    const Plane* reference_ = nullptr;
};

/// What both kinds of estimator do with a macroblock. `Interface` is the kind.
template <class Interface>
class FullSearch : public Interface {
public:
    FullSearch(const FullSearchSettings& settings, FrameSize size)
        : settings_{settings},
          size_{size},
          references_(settings.search.codec.references, ReferenceSearch{settings.search}) {}

    Activity activity() const override {
        Activity counted = activity_;
        counted.cycles = (counted.pixel_operations + 255) / 256;  // A processing element for each pixel.
        return counted;
    }
    std::optional<PowerBudget> power(Frequency frame_rate) const override {
        return settings_.energy.power(activity_, frame_rate);
    }

protected:
    const FullSearchSettings& settings() const { return settings_; }

    void load_macroblock(const Frame& current, std::span<const Frame* const> references, int column,
                         int row) {
        if (column == 0 && row == 0) ++activity_.frames;
        activity_.memory_bits += kMacroblockBits;
        loaded_ = static_cast<int>(std::min(references.size(), references_.size()));
        for (int i = 0; i < loaded_; ++i) {
            if (current.luma.size() != size_.padded() || references[i]->luma.size() != size_.padded()) {
                throw Failure("full search was given a frame of another size than it was made for");
            }
            activity_.memory_bits += window_bits(size_.padded(), column, row, settings_.search.range);
            references_[i].load(current.luma, references[i]->luma, column, row);
        }
        left_ = 16 * column;
        top_ = 16 * row;
    }

    /// Gives each block of this size its best vector and reference, and returns their summed cost. Without a
    /// query, vectors are free.
    std::int64_t partition(FrameSize size, const MacroblockQuery* query, Partitioning& blocks) {
        std::int64_t cost = 0;
        blocks.clear();
        blocks.reserve(256 / size.pixels());
        for (int y = 0; y < 16; y += size.height) {
            for (int x = 0; x < 16; x += size.width)
                cost += add_part({x, y, size.width, size.height}, size, query, blocks);
        }
        return cost;
    }

    /// Tiles `part` of the macroblock with blocks of `size`, which share the reference that serves them best.
    std::int64_t add_part(PixelBox part, FrameSize size, const MacroblockQuery* query, Partitioning& blocks) {
        const auto start = std::ssize(blocks);
        const std::int64_t least = add_blocks(part, size, 0, query, blocks);
        if (loaded_ == 1) return least;
        spare_.assign(blocks.begin(), blocks.begin() + start);
        const std::int64_t other = add_blocks(part, size, 1, query, spare_);
        if (other < least) std::swap(blocks, spare_);
        return std::min(least, other);
    }

    /// A price pulls all vectors to the predictor, which leaves a rate-distortion choice less to try than
    /// plain SAD does: alone, it lost up to 4 % to that. Whole-pixel costs are known already, so this offer
    /// is free.
    void offer_least_distortions(int side, std::vector<Partitioning>& offers) {
        if (settings_.search.half_pixel || settings_.search.quarter_pixel) return;
        const Activity counted = activity_;
        partition({side, side}, nullptr, offers.emplace_back());
        activity_ = counted;
        if (offers.back() == offers.front()) offers.pop_back();
    }

    int loaded_references() const { return loaded_; }

private:
    std::int64_t add_blocks(PixelBox part, FrameSize size, int reference, const MacroblockQuery* query,
                            Partitioning& blocks) {
        const auto byte = [](int value) { return static_cast<std::uint8_t>(value); };
        std::int64_t cost = 0;
        for (int y = part.y; y < part.y + part.height; y += size.height) {
            for (int x = part.x; x < part.x + part.width; x += size.width) {
                BlockMotion block{byte(x),           byte(y), byte(size.width),
                                  byte(size.height), {},      static_cast<std::int8_t>(-1 - reference)};
                const VectorPrice price = query == nullptr
                                              ? VectorPrice{}
                                              : VectorPrice{*query, settings_.search.criterion,
                                                            query->coding.predictor(block, blocks)};
                const Candidate best = references_[reference].best(
                    {left_ + x, top_ + y, size.width, size.height}, price, activity_);
                block.vector = best.vector;
                blocks.push_back(block);
                cost += best.cost;
            }
        }
        return cost;
    }

    FullSearchSettings settings_;
    FrameSize size_;
    std::vector<ReferenceSearch> references_;
    int loaded_ = 0;
    int left_ = 0;
    int top_ = 0;
    Activity activity_;
    Partitioning spare_;
};

class PlainSearch final : public FullSearch<OpenLoopEstimator> {
public:
    using FullSearch::FullSearch;

    std::vector<MotionField> estimate(std::span<const FramePair> pairs) override {
        std::vector<MotionField> fields;
        for (const FramePair& pair : pairs) {
            MotionField& field = fields.emplace_back(pair.current->visible);
            for (int row = 0; row < field.rows(); ++row) {
                for (int column = 0; column < field.columns(); ++column) {
                    load_macroblock(*pair.current, {&pair.reference, 1}, column, row);
                    partition({settings().search.block, settings().search.block}, nullptr,
                              field.at(column, row));
                }
            }
        }
        return fields;
    }
};

class PricedSearch final : public FullSearch<ClosedLoopEstimator> {
public:
    using FullSearch::FullSearch;

    void search(const MacroblockQuery& query, std::vector<Partitioning>& offers) override {
        const auto references =
            settings().search.reference == Reference::original ? query.originals : query.reconstructions;
        if (references.empty()) throw Failure("full search was given no reference frame");
        load_macroblock(query.current, references, query.column, query.row);
        const int side = smallest_side(settings().search);
        if (side == 4) return offer_seven_partitions(query, offers);
        offers.resize(settings().search.all_partitions ? 2 : 1);
        const std::int64_t cost = partition({side, side}, &query, offers[0]);
        if (offers.size() == 2 && partition({16, 16}, &query, offers[1]) <= cost)
            std::swap(offers[0], offers[1]);
        if (offers.size() == 1) offer_least_distortions(side, offers);
    }

private:
    /// Offers 16x16, 16x8, 8x16, 8x8, and the best split of each 8x8 block; the cheapest comes first.
    void offer_seven_partitions(const MacroblockQuery& query, std::vector<Partitioning>& offers) {
        constexpr std::array<FrameSize, 4> kSplits{{{16, 16}, {16, 8}, {8, 16}, {8, 8}}};
        constexpr std::array kTypeBits{1, 3, 3, 5};
        const std::int64_t per_bit = VectorPrice{query, settings().search.criterion, {}}.per_bit();
        const int reference_bits = loaded_references() - 1;
        offers.resize(5);
        std::array<std::int64_t, 5> costs{};
        for (int i = 0; i < 3; ++i)
            costs[i] = partition(kSplits[i], &query, offers[i]) +
                       per_bit * (kTypeBits[i] + reference_bits * std::ssize(offers[i]));

        Partitioning& quarters = offers[3];
        Partitioning& mixed = offers[4];
        quarters.clear();
        mixed.clear();
        costs[3] = costs[4] = per_bit * (kTypeBits[3] + 4 * reference_bits);
        for (int quarter = 0; quarter < 4; ++quarter) {
            const auto start = std::ssize(mixed);
            std::int64_t least = 0;
            for (int i = 0; i < 4; ++i) {
                trial_.assign(mixed.begin(), mixed.begin() + start);
                const std::int64_t cost =
                    per_bit * kTypeBits[i] + add_part({quarter % 2 * 8, quarter / 2 * 8, 8, 8},
                                                      {kSplits[i].width / 2, kSplits[i].height / 2}, &query,
                                                      trial_);
                if (i == 0) {
                    quarters.push_back(trial_.back());
                    costs[3] += cost;
                } else if (cost >= least) {
                    continue;
                }
                least = cost;
                std::swap(mixed, trial_);
            }
            costs[4] += least;
        }
        std::ranges::sort(mixed, {}, [](const BlockMotion& block) { return std::pair{block.y, block.x}; });
        const auto cheapest = offers.begin() + (std::ranges::min_element(costs) - costs.begin());
        const bool unsplit = mixed == quarters;
        std::rotate(offers.begin(), cheapest, cheapest + 1);
        if (unsplit) offers.pop_back();
    }

    Partitioning trial_;
};

class FullSearchDesign final : public DigitalDesign {
public:
    explicit FullSearchDesign(FullSearchSettings settings) : settings_{std::move(settings)} {}

    std::string description() const override {
        const std::string blocks = !search().all_partitions   ? fmt::format("{0}x{0}", search().block)
                                   : search().codec.is_h264() ? "16x16 to 4x4"
                                                              : "16x16 and 8x8";
        return fmt::format("full search, {}, {}, range {}{}{}{}{}",
                           search().criterion == Criterion::sad ? "SAD" : "SSD", blocks, search().range,
                           search().quarter_pixel ? ", quarter pixels"
                           : search().half_pixel  ? ", half pixels"
                                                  : "",
                           search().vector_cost ? ", vector cost" : "",
                           search().reference == Reference::reconstructed ? ", reconstructed reference" : "",
                           closed_loop() && search().codec.references > 1 ? ", two frames" : "");
    }
    const SearchSettings& search() const override { return settings_.search; }
    bool closed_loop() const override { return search().vector_cost; }

    std::unique_ptr<OpenLoopEstimator> make_open_loop(FrameSize size) const override {
        if (closed_loop()) throw Failure("a search with a vector cost needs an encoder");
        return std::make_unique<PlainSearch>(settings_, size);
    }
    std::unique_ptr<ClosedLoopEstimator> make_closed_loop(FrameSize size) const override {
        if (!closed_loop()) throw Failure("a search without a vector cost is open-loop");
        return std::make_unique<PricedSearch>(settings_, size);
    }

private:
    FullSearchSettings settings_;
};
}  // namespace

std::shared_ptr<const DigitalDesign> read_full_search(Settings& settings, const SearchSettings& search,
                                                      const std::string& table) {
    if (search.block != 8 && search.block != 16)
        settings.refuse(table + ".block", "must be 8 or 16 for full search");
    return std::make_shared<FullSearchDesign>(FullSearchSettings{search, EnergyModel{settings}});
}

std::shared_ptr<const DigitalDesign> read_full_encoder_design(Settings& settings, int range,
                                                              const CodecTools& codec) {
    const SearchSettings search{.range = range,
                                .block = 8,
                                .criterion = Criterion::sad,
                                .vector_cost = true,
                                .half_pixel = true,
                                .reference = Reference::reconstructed,
                                .quarter_pixel = codec.finest_step() == 1,
                                .all_partitions = true,
                                .codec = codec};
    return std::make_shared<FullSearchDesign>(FullSearchSettings{search, EnergyModel{settings}});
}

}  // namespace anamo
