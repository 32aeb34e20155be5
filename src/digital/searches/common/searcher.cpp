#include "digital/searches/common/searcher.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace anamo::searches {
namespace {
/// What both kinds of estimator do with a macroblock. `Interface` is the kind.
template <class Interface>
class Driver : public Interface {
public:
    Driver(const Recipe& recipe, FrameSize size)
        : recipe_{recipe}, padded_{size.padded()}, searcher_{recipe.make_searcher(padded_)} {}

    Activity activity() const override {
        Activity counted = work_;
        if (macroblocks_ > 0) counted.figures = searcher_->figures(work_, macroblocks_);
        return counted;
    }
    std::optional<PowerBudget> power(Frequency frame_rate) const override {
        const std::optional<CycleEnergy>& own = recipe_.own_energy;
        if (!own) return recipe_.energy.power(work_, frame_rate);
        return recipe_.energy.power(work_, frame_rate, own->chip,
                                    {{"block_matching", static_cast<double>(work_.cycles) * own->per_cycle}});
    }

protected:
    const Recipe& recipe() const { return recipe_; }

    void start_frame(bool follows) {
        ++work_.frames;
        searcher_->start_frame(follows);
    }

    void run(const Task& task, std::vector<Partitioning>& offers) {
        const auto fits = [&](const Plane* plane) { return plane->size() == padded_; };
        if (task.references.empty()) throw Failure(recipe_.title + " was given no reference frame");
        if (!fits(&task.current) || !std::all_of(task.references.begin(), task.references.end(), fits))
            throw Failure(recipe_.title + " was given a frame of another size than it was made for");
        ++macroblocks_;
        work_.memory_bits +=
            kMacroblockBits + std::ssize(task.references) *
                                  window_bits(padded_, task.x / 16, task.y / 16, recipe_.search.range);
        offers.clear();
        searcher_->search(task, offers, work_);
        // Blocks were found in the order in which they are coded.
        for (Partitioning& blocks : offers) {
            std::sort(blocks.begin(), blocks.end(), [](const BlockMotion& a, const BlockMotion& b) {
                return std::pair{a.y, a.x} < std::pair{b.y, b.x};
            });
        }
    }

private:
    Recipe recipe_;
    FrameSize padded_;
    std::unique_ptr<Searcher> searcher_;
    Activity work_;
    std::int64_t macroblocks_ = 0;
};

class OpenDriver final : public Driver<OpenLoopEstimator> {
public:
    using Driver::Driver;

    std::vector<MotionField> estimate(std::span<const FramePair> pairs) override {
        std::vector<MotionField> fields;
        std::vector<Partitioning> offers;
        for (const FramePair& pair : pairs) {
            start_frame(pair.index == next_index_);
            next_index_ = pair.index + 1;
            const Plane* reference = &pair.reference->luma;
            MotionField& field = fields.emplace_back(pair.current->visible);
            for (int row = 0; row < field.rows(); ++row) {
                for (int column = 0; column < field.columns(); ++column) {
                    run({pair.current->luma, {&reference, 1}, 16 * column, 16 * row, nullptr}, offers);
                    field.at(column, row) = std::move(offers.front());
                }
            }
        }
        return fields;
    }

private:
    int next_index_ = -1;
};

class ClosedDriver final : public Driver<ClosedLoopEstimator> {
public:
    using Driver::Driver;

    void search(const MacroblockQuery& query, std::vector<Partitioning>& offers) override {
        if (query.column == 0 && query.row == 0) start_frame(true);
        planes_.clear();
        for (const Frame* frame :
             recipe().search.reference == Reference::original ? query.originals : query.reconstructions) {
            if (std::ssize(planes_) < recipe().references) planes_.push_back(&frame->luma);
        }
        run({query.current.luma, planes_, 16 * query.column, 16 * query.row, &query}, offers);
    }

private:
    std::vector<const Plane*> planes_;
};

class Design final : public DigitalDesign {
public:
    explicit Design(Recipe recipe) : recipe_{std::move(recipe)} {}

    std::string description() const override {
        const char* fraction = search().quarter_pixel ? ", quarter pixels"
                               : search().half_pixel  ? ", half pixels"
                                                      : "";
        return fmt::format("{}, {}, range {}{}{}{}{}", recipe_.title,
                           search().criterion == Criterion::sad ? "SAD" : "SSD", search().range, fraction,
                           search().vector_cost ? ", vector cost" : "",
                           search().reference == Reference::reconstructed ? ", reconstructed reference" : "",
                           recipe_.references > 1 ? ", two frames" : "");
    }
    const SearchSettings& search() const override { return recipe_.search; }
    bool closed_loop() const override { return recipe_.closed_loop; }

    std::unique_ptr<OpenLoopEstimator> make_open_loop(FrameSize size) const override {
        if (closed_loop()) throw Failure(recipe_.title + " needs an encoder");
        return std::make_unique<OpenDriver>(recipe_, size);
    }
    std::unique_ptr<ClosedLoopEstimator> make_closed_loop(FrameSize size) const override {
        if (!closed_loop()) throw Failure(recipe_.title + " is open-loop");
        return std::make_unique<ClosedDriver>(recipe_, size);
    }

private:
    Recipe recipe_;
};
}  // namespace

std::shared_ptr<const DigitalDesign> make_design(Recipe recipe) {
    return std::make_shared<Design>(std::move(recipe));
}

SearchSettings with_sad(Settings& settings, SearchSettings search, const std::string& table,
                        const std::string& engine) {
    if (settings.has(table + ".criterion") && search.criterion != Criterion::sad)
        settings.refuse(table + ".criterion",
                        "must be \"sad\": the hardware of " + engine + " has no multipliers");
    settings.choice(table + ".criterion", "sad", {"sad"});  // Corrects the default that results record.
    search.criterion = Criterion::sad;
    return search;
}

void add_figure(std::vector<EngineFigure>& figures, const std::string& name, double value) {
    figures.push_back({name, value});
}

void refuse_b_frames(Settings& settings, const SearchSettings& search, const std::string& engine) {
    if (search.codec.b_frames > 0)
        settings.refuse("encoder.b_frames", "must be 0: " + engine + " searches for P frames only");
}

}  // namespace anamo::searches
