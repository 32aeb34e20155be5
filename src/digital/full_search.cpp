#include "digital/full_search.hpp"

#include <fmt/core.h>

#include <utility>

#include "digital/cost_table.hpp"
#include "digital/energy.hpp"
#include "digital/half_pixel.hpp"

namespace anamo {
namespace {
struct FullSearchSettings {
    SearchSettings search;
    bool also_whole_macroblock;  ///< Offer one 16x16 vector beside the four 8x8 ones.
    EnergyModel energy;
};

/// What both kinds of estimator do with a macroblock. `Interface` is the kind.
template <class Interface>
class FullSearch : public Interface {
public:
    FullSearch(const FullSearchSettings& settings, FrameSize size)
        : settings_{settings}, size_{size}, table_{settings.search.criterion, settings.search.range} {}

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

    void load_macroblock(const Frame& current, const Frame& reference, int column, int row) {
        if (current.luma.size() != size_.padded() || reference.luma.size() != size_.padded()) {
            throw Failure("full search was given a frame of another size than it was made for");
        }
        if (column == 0 && row == 0) ++activity_.frames;
        activity_.memory_bits +=
            kMacroblockBits + window_bits(size_.padded(), column, row, settings_.search.range);
        current_ = &current.luma;
        reference_ = &reference.luma;
        macroblock_ = {16 * column, 16 * row, 16};
        table_.fill(*current_, *reference_, column, row);
    }

    /// Gives each block of this side its best vector, and returns their summed cost. Without a query, vectors
    /// are free.
    std::int64_t partition(int side, const MacroblockQuery* query, Partitioning& blocks) {
        const Criterion criterion = settings_.search.criterion;
        std::int64_t cost = 0;
        blocks.clear();
        blocks.reserve(256 / (side * side));
        for (int y = 0; y < 16; y += side) {
            for (int x = 0; x < 16; x += side) {
                BlockMotion block;
                block.x = static_cast<std::uint8_t>(x);
                block.y = static_cast<std::uint8_t>(y);
                block.width = block.height = static_cast<std::uint8_t>(side);
                const VectorPrice price =
                    query == nullptr ? VectorPrice{}
                                     : VectorPrice{*query, criterion, query->coding.predictor(block, blocks)};
                const Candidate best = best_for({macroblock_.x + x, macroblock_.y + y, side}, price);
                block.vector = best.vector;
                blocks.push_back(block);
                cost += best.cost;
            }
        }
        return cost;
    }

private:
    Candidate best_for(Square block, const VectorPrice& price) {
        const std::int64_t candidates = table_.candidates(block);
        activity_.block_costs += candidates;
        // A macroblock's cost is the sum of its blocks' costs, where those are known.
        if (block.side == settings_.search.block)
            activity_.pixel_operations += candidates * block.side * block.side;
        const Candidate whole = table_.best(block, price);
        if (!settings_.search.half_pixel) return whole;
        return refine_to_half_pixel(*current_, *reference_, block, whole, settings_.search.criterion, price,
                                    activity_);
    }

    FullSearchSettings settings_;
    FrameSize size_;
    CostTable table_;
    Activity activity_;
    const Plane* current_ = nullptr;
    const Plane* reference_ = nullptr;
    Square macroblock_{};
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
                    load_macroblock(*pair.current, *pair.reference, column, row);
                    partition(settings().search.block, nullptr, field.at(column, row));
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
        load_macroblock(query.current, *references.front(), query.column, query.row);
        offers.resize(settings().also_whole_macroblock ? 2 : 1);
        const std::int64_t cost = partition(settings().search.block, &query, offers[0]);
        if (offers.size() == 2 && partition(16, &query, offers[1]) <= cost) std::swap(offers[0], offers[1]);
    }
};

class FullSearchDesign final : public DigitalDesign {
public:
    explicit FullSearchDesign(const FullSearchSettings& settings) : settings_{settings} {}

    std::string description() const override {
        return fmt::format("full search, {0}, {1}{2}x{2}, range {3}{4}{5}{6}",
                           search().criterion == Criterion::sad ? "SAD" : "SSD",
                           settings_.also_whole_macroblock ? "16x16 and " : "", search().block,
                           search().range, search().half_pixel ? ", half pixels" : "",
                           search().vector_cost ? ", vector cost" : "",
                           search().reference == Reference::reconstructed ? ", reconstructed reference" : "");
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
    return std::make_shared<FullSearchDesign>(FullSearchSettings{search, false, EnergyModel{settings}});
}

std::shared_ptr<const DigitalDesign> read_full_encoder_design(Settings& settings, int range) {
    const SearchSettings search{.range = range,
                                .block = 8,
                                .criterion = Criterion::sad,
                                .vector_cost = true,
                                .half_pixel = true,
                                .reference = Reference::reconstructed};
    return std::make_shared<FullSearchDesign>(FullSearchSettings{search, true, EnergyModel{settings}});
}

}  // namespace anamo
