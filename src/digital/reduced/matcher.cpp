#include "digital/reduced/matcher.hpp"

#include <fmt/core.h>

#include <utility>

#include "digital/refiner.hpp"

namespace anamo::reduced {
namespace {
/// The MPEG-4 verification model takes four vectors only if they save this much absolute difference.
constexpr int kFourVectorBias = 129;

Square square_of(Square macroblock, const BlockMotion& block) {
    return {macroblock.x + block.x, macroblock.y + block.y, block.width};
}

std::int64_t distortion(const Search& search, Square block, MotionVector whole, Criterion criterion) {
    std::int64_t sum = 0;
    for (int y = block.y; y < block.y + block.side; ++y) {
        const std::uint8_t* wanted = search.current->row(y) + block.x;
        const std::uint8_t* found = search.reference->row(y + whole.dy / 4) + block.x + whole.dx / 4;
        for (int x = 0; x < block.side; ++x) {
            const int error = wanted[x] - found[x];
            sum += criterion == Criterion::sad ? std::abs(error) : error * error;
        }
    }
    return sum;
}

/// Takes a matcher through frames and macroblocks. `Interface` is the kind of estimator.
template <class Interface>
class Driver : public Interface {
public:
    Driver(const Recipe& recipe, FrameSize size)
        : recipe_{recipe},
          padded_{size.padded()},
          matcher_{recipe.make_matcher(padded_)},
          refiner_{recipe.search} {}

    Activity activity() const override {
        Activity all = work_;
        all.block_costs += refinement_.block_costs;
        all.pixel_operations += refinement_.pixel_operations;
        all.memory_bits += refinement_.memory_bits;
        all.cycles += (refinement_.pixel_operations + 255) / 256;
        if (work_.frames > 0) all.figures = matcher_->figures(work_);
        return all;
    }

    std::optional<PowerBudget> power(Frequency frame_rate) const override {
        std::vector<StageEnergy> spent = matcher_->energy(work_);
        if (recipe_.search.half_pixel) {
            spent.push_back({"refinement", static_cast<double>(refinement_.pixel_operations) *
                                               recipe_.energy.per_operation()});
        }
        return recipe_.energy.power(activity(), frame_rate, recipe_.chip, spent);
    }

protected:
    const SearchSettings& settings() const { return recipe_.search; }

    void start(const Search& search) {
        if (search.current->size() != padded_ || search.reference->size() != padded_) {
            throw Failure(recipe_.title + " was given a frame of another size than it was made for");
        }
        if (!search.second_direction) ++work_.frames;
        search_ = search;
        matcher_->start(search);
        refiner_.start(*search.reference);
    }

    /// Without a query, vectors are free and there is one offer.
    void offer(int column, int row, const MacroblockQuery* query, std::vector<Partitioning>& offers) {
        const Square macroblock{16 * column, 16 * row, 16};
        const CostUnit unit = matcher_->load(macroblock, work_);
        const bool both = recipe_.both_sizes && settings().block == 8;
        offers.resize(both ? 2 : 1);
        const std::int64_t cost = partition(macroblock, both ? 16 : settings().block, query, unit, offers[0]);
        if (both) {
            const std::int64_t bias =
                query == nullptr ? std::llround(kCostScale * kFourVectorBias * unit.per_distortion) : 0;
            if (partition(macroblock, 8, query, unit, offers[1]) + bias < cost)
                std::swap(offers[0], offers[1]);
            if (query == nullptr) offers.pop_back();
        }
        if (!settings().half_pixel) return;
        for (Partitioning& blocks : offers) refine(macroblock, query, blocks);
    }

private:
    static VectorPrice price(const MacroblockQuery* query, CostUnit unit, const BlockMotion& block,
                             std::span<const BlockMotion> earlier) {
        if (query == nullptr) return {};
        MacroblockQuery scaled = *query;
        scaled.lambda *= unit.per_distortion * (unit.criterion == Criterion::sad ? unit.per_distortion : 1);
        return {scaled, unit.criterion, query->coding.predictor(block, earlier)};
    }

    std::int64_t partition(Square macroblock, int side, const MacroblockQuery* query, CostUnit unit,
                           Partitioning& blocks) {
        const auto size = static_cast<std::uint8_t>(side);
        std::int64_t cost = 0;
        blocks.clear();
        for (int at = 0; at < 256 / (side * side); ++at) {
            BlockMotion block{
                static_cast<std::uint8_t>(at % 2 * 8), static_cast<std::uint8_t>(at / 2 * 8), size, size, {}};
            const Candidate best =
                matcher_->best(square_of(macroblock, block), price(query, unit, block, blocks), work_);
            block.vector = best.vector;
            blocks.push_back(block);
            cost += best.cost;
        }
        return cost;
    }

    /// None of the chips does this: it is a unit of its own, which fetches whole pixels around each winner.
    void refine(Square macroblock, const MacroblockQuery* query, Partitioning& blocks) {
        const Criterion criterion = settings().criterion;
        for (std::size_t i = 0; i < blocks.size(); ++i) {
            const Square block = square_of(macroblock, blocks[i]);
            const VectorPrice cost = price(query, {criterion, 1}, blocks[i], {blocks.data(), i});
            const MotionVector whole = blocks[i].vector;
            const Candidate centre{whole, kCostScale * distortion(search_, block, whole, criterion) +
                                              cost.of_dx(whole.dx) + cost.of_dy(whole.dy)};
            ++refinement_.block_costs;
            refinement_.pixel_operations += block.side * block.side;
            const int fetched = block.side + (settings().codec.is_h264() ? 6 : 2);
            refinement_.memory_bits += 8 * fetched * fetched;
            blocks[i].vector = refiner_
                                   .refine(*search_.current, {block.x, block.y, block.side, block.side},
                                           centre, cost, refinement_)
                                   .vector;
        }
    }

    Recipe recipe_;
    FrameSize padded_;
    std::unique_ptr<Matcher> matcher_;
    Refiner refiner_;
    Search search_;
    Activity work_;
    Activity refinement_;
};

class OpenLoop final : public Driver<OpenLoopEstimator> {
public:
    using Driver::Driver;

    std::vector<MotionField> estimate(std::span<const FramePair> pairs) override {
        std::vector<MotionField> fields;
        std::vector<Partitioning> offers;
        for (const FramePair& pair : pairs) {
            const bool new_frame = std::exchange(index_, pair.index) != pair.index;
            start({&pair.current->luma, &pair.reference->luma, new_frame,
                   !new_frame && settings().reference == Reference::original});
            MotionField& field = fields.emplace_back(pair.current->visible);
            for (int row = 0; row < field.rows(); ++row) {
                for (int column = 0; column < field.columns(); ++column) {
                    offer(column, row, nullptr, offers);
                    field.at(column, row) = offers.front();
                }
            }
        }
        return fields;
    }

private:
    int index_ = -1;
};

class ClosedLoop final : public Driver<ClosedLoopEstimator> {
public:
    using Driver::Driver;

    void search(const MacroblockQuery& query, std::vector<Partitioning>& offers) override {
        const auto references =
            settings().reference == Reference::original ? query.originals : query.reconstructions;
        if (references.empty()) throw Failure("the search was given no reference frame");
        if (query.column == 0 && query.row == 0) {
            // A B frame comes twice in a row. The frame after it may have the same address, but no other.
            second_ = settings().codec.b_frames > 0 && !second_ && &query.current == current_;
            current_ = &query.current;
            start({&query.current.luma, &references.front()->luma, !second_, second_});
        }
        offer(query.column, query.row, &query, offers);
    }

private:
    const Frame* current_ = nullptr;
    bool second_ = false;
};

class Design final : public DigitalDesign {
public:
    explicit Design(Recipe recipe) : recipe_{std::move(recipe)} {}

    std::string description() const override {
        return fmt::format("{0}, {1}{2}x{2}, range {3}{4}{5}{6}", recipe_.title,
                           recipe_.both_sizes && search().block == 8 ? "16x16 and " : "", search().block,
                           search().range,
                           search().quarter_pixel ? ", quarter pixels"
                           : search().half_pixel  ? ", half pixels"
                                                  : "",
                           search().vector_cost ? ", vector cost" : "",
                           search().reference == Reference::reconstructed ? ", reconstructed reference" : "");
    }
    const SearchSettings& search() const override { return recipe_.search; }
    bool closed_loop() const override { return search().vector_cost; }

    std::unique_ptr<OpenLoopEstimator> make_open_loop(FrameSize size) const override {
        if (closed_loop()) throw Failure(description() + " needs an encoder");
        return std::make_unique<OpenLoop>(recipe_, size);
    }
    std::unique_ptr<ClosedLoopEstimator> make_closed_loop(FrameSize size) const override {
        if (!closed_loop()) throw Failure(description() + " is open-loop");
        return std::make_unique<ClosedLoop>(recipe_, size);
    }

private:
    Recipe recipe_;
};
}  // namespace

std::shared_ptr<const DigitalDesign> make_design(Recipe recipe) {
    return std::make_shared<Design>(std::move(recipe));
}

void check_block(Settings& settings, const SearchSettings& search, const std::string& table,
                 const std::string& engine) {
    if (search.block != 8 && search.block != 16) {
        settings.refuse(table + ".block", fmt::format("must be 8 or 16 for engine \"{}\"", engine));
    }
}

void check_original_reference(Settings& settings, const SearchSettings& search, const std::string& table,
                              const std::string& engine) {
    if (search.reference == Reference::original) return;
    settings.refuse(table + ".reference",
                    fmt::format("must be \"original\" for engine \"{}\": it searches the bits that it made "
                                "of a frame when that frame was the current one",
                                engine));
}

double read_sad_per_bit(Settings& settings, const std::string& engine) {
    // Wang gives none. Of the powers of two, this serves the default encoder best (docs/engines-reduced.md).
    return settings.number("digital." + engine + ".sad_per_bit", 32, 0.01, 1000);
}

}  // namespace anamo::reduced
