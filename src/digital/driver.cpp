// Takes any engine's Searcher through frames and macroblocks, in an open or a closed loop.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "digital/price_list.hpp"
#include "digital/searcher.hpp"
#include "motion/partitioning.hpp"

namespace anamo {
namespace {
/// `Interface` is the kind of estimator.
template <class Interface>
class Driver : public Interface {
public:
    Driver(const Recipe& recipe, FrameSize size, Prices prices)
        : recipe_{recipe},
          prices_{std::move(prices)},
          padded_{size.padded()},
          searcher_{recipe.make_searcher(padded_)} {}

    Activity activity() const override {
        const LogicWork all = completed();
        return static_cast<const Activity&>(all);
    }
    std::optional<PowerBudget> power(Frequency frame_rate) const override {
        const LogicWork all = completed();
        std::optional<PowerBudget> published = recipe_.energy.power(
            all, frame_rate, recipe_.chip, searcher_->energy(work_, recipe_.energy.per_operation()));
        if (!published || !prices_) return published;
        PowerBudget simulated = prices_->power(
            all, {recipe_.matching, settings(), recipe_.references, settings().range, padded_}, frame_rate);
        simulated.normalization = published->normalization;
        return simulated;
    }

protected:
    const SearchSettings& settings() const { return recipe_.search; }

    /// The frames that `frame` names are set here.
    void start_frame(const Frame& current, std::span<const Frame* const> references, FrameTask frame) {
        if (references.empty()) throw Failure(recipe_.title + " was given no reference frame");
        planes_.clear();
        for (const Frame* reference : references) {
            if (current.luma.size() != padded_ || reference->luma.size() != padded_)
                throw Failure(recipe_.title + " was given a frame of another size than it was made for");
            if (std::ssize(planes_) < recipe_.references) planes_.push_back(&reference->luma);
        }
        frame.current = &current.luma;
        frame.references = planes_;
        frame_ = frame;
        if (!frame.second_direction) ++work_.frames;
        searcher_->start_frame(frame_);
    }

    void run(int column, int row, const MacroblockQuery* query, const MacroblockGuide* guide,
             std::vector<Partitioning>& offers) {
        ++macroblocks_;
        if (column == 0) previous_column_ = -1;
        MacroblockTask task{frame_, column, row, previous_column_, query};
        offers.clear();
        if (guide != nullptr && guide->is_skipped()) {
            searcher_->skip(task, work_);
            offers.emplace_back(1);
            return;
        }
        if (guide != nullptr) follow(*guide, task);
        searcher_->search(task, offers, work_);
        for (Partitioning& blocks : offers) sort_in_raster_order(blocks);
        previous_column_ = column;
        any_searched_ = true;
    }

    bool has_started() const { return frame_.current != nullptr; }

private:
    LogicWork completed() const {
        LogicWork all = work_;
        if (any_searched_) searcher_->complete(all, macroblocks_);
        return all;
    }

    void follow(const MacroblockGuide& guide, MacroblockTask& task) {
        if (!guide.partitioning.empty()) {
            if (!recipe_.takes_partitions || !settings().codec.is_h264())
                throw Failure(recipe_.title + " cannot search a guide's partitioning");
            given_ = guide.partitioning;
            sort_in_coding_order(given_);
            task.given = given_;
        }
        for (const BlockMotion& block : task.blocks(8)) {
            if (guide.is_still(block)) task.still |= MacroblockGuide::cells(block);
        }
    }

    Recipe recipe_;
    Prices prices_;
    FrameSize padded_;
    std::unique_ptr<Searcher> searcher_;
    std::vector<const Plane*> planes_;
    FrameTask frame_;
    Partitioning given_;
    int previous_column_ = -1;
    LogicWork work_;
    std::int64_t macroblocks_ = 0;
    bool any_searched_ = false;
};

class OpenLoopDriver final : public Driver<OpenLoopEstimator> {
public:
    using Driver::Driver;

    std::vector<MotionField> estimate(std::span<const FramePair> pairs) override {
        std::vector<MotionField> fields;
        fields.reserve(pairs.size());
        for (const FramePair& pair : pairs) fields.push_back(field_of(pair));
        return fields;
    }

private:
    MotionField field_of(const FramePair& pair) {
        MotionField field{pair.current->visible};
        if (pair.guide != nullptr &&
            (pair.guide->columns() != field.columns() || pair.guide->rows() != field.rows()))
            throw Failure("the guide and the frame differ in size");
        const std::optional<int> last = std::exchange(index_, pair.index);
        start_frame(*pair.current, {&pair.reference, 1},
                    {.references = {},
                     .follows = last == pair.index - 1,
                     .is_new = last != pair.index,
                     .second_direction = pair.second_direction,
                     .index = pair.index,
                     .guide = pair.guide});
        for (int row = 0; row < field.rows(); ++row) {
            for (int column = 0; column < field.columns(); ++column) {
                run(column, row, nullptr, pair.guide != nullptr ? &pair.guide->at(column, row) : nullptr,
                    offers_);
                field.at(column, row) = std::move(offers_.front());
            }
        }
        return field;
    }

    std::optional<int> index_;
    std::vector<Partitioning> offers_;
};

class ClosedLoopDriver final : public Driver<ClosedLoopEstimator> {
public:
    using Driver::Driver;

    void search(const MacroblockQuery& query, std::vector<Partitioning>& offers) override {
        if ((query.column == 0 && query.row == 0) || !has_started()) {
            // A B frame comes twice in a row. The frame after it may have the same address, but no other.
            second_ = settings().codec.b_frames > 0 && !second_ && &query.current == current_;
            current_ = &query.current;
            start_frame(query.current,
                        settings().reference == Reference::original ? query.originals : query.reconstructions,
                        {.references = {}, .is_new = !second_, .second_direction = second_});
        }
        run(query.column, query.row, &query, query.guide, offers);
    }

private:
    const Frame* current_ = nullptr;
    bool second_ = false;
};

class RecipeDesign final : public DigitalDesign {
public:
    explicit RecipeDesign(Recipe recipe) : recipe_{std::move(recipe)} {}

    std::string description() const override {
        return fmt::format("{}, range {}{}{}{}{}", recipe_.title, search().range, search().refinement_text(),
                           search().vector_cost ? ", vector cost" : "",
                           search().reference == Reference::reconstructed ? ", reconstructed reference" : "",
                           recipe_.references > 1 ? ", two frames" : "");
    }
    const SearchSettings& search() const override { return recipe_.search; }
    bool closed_loop() const override { return recipe_.closed_loop; }

    std::string why_not_given_partitions() const override {
        if (!recipe_.takes_partitions) return DigitalDesign::why_not_given_partitions();
        return search().codec.is_h264()
                   ? ""
                   : "MPEG-4 has only 16x16 and 8x8 blocks; set encoder.codec = \"h264\"";
    }

    std::unique_ptr<OpenLoopEstimator> make_open_loop(FrameSize size, const Prices& prices) const override {
        if (closed_loop()) throw Failure(description() + " needs an encoder");
        return std::make_unique<OpenLoopDriver>(recipe_, size, prices);
    }
    std::unique_ptr<ClosedLoopEstimator> make_closed_loop(FrameSize size,
                                                          const Prices& prices) const override {
        if (!closed_loop()) throw Failure(description() + " is open-loop");
        return std::make_unique<ClosedLoopDriver>(recipe_, size, prices);
    }

private:
    Recipe recipe_;
};
}  // namespace

std::shared_ptr<const DigitalDesign> make_design(Recipe recipe) {
    return std::make_shared<RecipeDesign>(std::move(recipe));
}

void add_figure(LogicWork& work, const std::string& name, double value) {
    work.figures.push_back({name, value});
}

}  // namespace anamo
