#include "api/added_engine.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>

#include "digital/matching/reach.hpp"
#include "digital/matching/refiner.hpp"
#include "digital/searcher.hpp"
#include "motion/partitioning.hpp"

namespace anamo {
namespace {
using Parameters = std::map<std::string, double>;

class AddedSearcher final : public Searcher {
public:
    AddedSearcher(std::string name, const v1::EstimatorFactory& make, v1::SearchSetup setup,
                  const SearchSettings& search)
        : name_{std::move(name)}, setup_{std::move(setup)}, estimator_{make(setup_)} {
        if (search.refine_range > 0) refiner_.emplace(search);
        if (!estimator_) throw InputError(fmt::format("the factory of estimator \"{}\" gave none", name_));
    }

    void start_frame(const FrameTask& task) override {
        const auto view = [](const Plane* plane) {
            return v1::Luma{plane->row(0), plane->width(), plane->height()};
        };
        const v1::FrameToSearch frame{task.index, view(task.current), view(task.references.front()),
                                      blocks_to_search(task)};
        index_ = task.index;
        if (refiner_) refiner_->start(*task.references.front());
        v1::Work work;
        const std::vector<v1::BlockVector> vectors = estimator_->estimate(frame, work);
        if (vectors.size() != frame.blocks.size())
            refuse(fmt::format("{} vectors for {} blocks", vectors.size(), frame.blocks.size()));
        add_count(work_.block_costs, work.block_costs);
        add_count(work_.pixel_operations, work.pixel_operations);
        searched_any_ = searched_any_ || !vectors.empty();

        columns_ = frame.current.width / setup_.block;
        vectors_.assign(static_cast<std::size_t>(columns_) * (frame.current.height / setup_.block), {});
        for (std::size_t i = 0; i < vectors.size(); ++i)
            vector_at(frame.blocks[i].x, frame.blocks[i].y) = checked(frame.blocks[i], vectors[i]);
    }

    void search(const MacroblockTask& task, std::vector<Partitioning>& offers, LogicWork& work) override {
        work.memory_bits += task.memory_bits(setup_.range);
        Partitioning& blocks = offers.emplace_back();
        for (BlockMotion block : task.blocks(setup_.block)) {
            const PixelBox box = task.box(block);
            if (!task.is_still(block)) block.vector = vector_at(box.x, box.y);
            if (refiner_ && !task.is_still(block)) {
                const MotionVector whole =
                    Reach{box, task.current().size(), setup_.range}.nearest(block.vector);
                block.vector = refiner_->refine_given(task.current(), box, whole, {}, work);
            }
            blocks.push_back(block);
        }
    }

    void complete(LogicWork& work, std::int64_t /*macroblocks*/) const override {
        work.block_costs += work_.block_costs;
        work.pixel_operations += work_.pixel_operations;
        // It is priced as a search that takes its candidates one at a time.
        work.buffer_bits +=
            8 * std::min(work_.pixel_operations, std::numeric_limits<std::int64_t>::max() / 16);
    }

    std::vector<StageEnergy> energy(const LogicWork& work, Energy per_operation) const override {
        // Frame memory alone would pass for a very good design.
        if (searched_any_ && work_.pixel_operations == 0) return {};
        return {{"block_matching",
                 static_cast<double>(work.pixel_operations + work_.pixel_operations) * per_operation}};
    }

private:
    MotionVector& vector_at(int x, int y) { return vectors_[y / setup_.block * columns_ + x / setup_.block]; }

    std::vector<v1::BlockPosition> blocks_to_search(const FrameTask& task) const {
        std::vector<v1::BlockPosition> blocks;
        const int side = setup_.block;
        for (int y = 0; y < task.current->height(); y += side) {
            for (int x = 0; x < task.current->width(); x += side) {
                if (task.guide == nullptr ||
                    !task.guide->at(x / 16, y / 16).is_still(block_at(x % 16, y % 16, side, side)))
                    blocks.push_back({x, y});
            }
        }
        return blocks;
    }

    MotionVector checked(v1::BlockPosition at, v1::BlockVector vector) const {
        const auto refuse_vector = [&](const std::string& complaint) {
            refuse(fmt::format("({}, {}) for the block at ({}, {}), which {}", vector.dx, vector.dy, at.x,
                               at.y, complaint));
        };
        for (const double pixels : {vector.dx, vector.dy}) {
            if (std::isnan(pixels)) refuse_vector("is not a number");
            if (std::abs(pixels) >= setup_.range + 1)
                refuse_vector(fmt::format("is past the range of {}", setup_.range));
            if (std::fmod(pixels, setup_.step) == 0) continue;
            refuse_vector(fmt::format("is not in steps of {}; half_pixel and quarter_pixel allow fractions",
                                      setup_.step));
        }
        return {static_cast<std::int16_t>(4 * vector.dx), static_cast<std::int16_t>(4 * vector.dy)};
    }

    void add_count(std::int64_t& total, std::int64_t more) const {
        if (more < 0 || more > std::numeric_limits<std::int64_t>::max() - total)
            refuse(fmt::format("{} as a count of its work", more));
        total += more;
    }

    [[noreturn]] void refuse(const std::string& what) const {
        throw InputError(fmt::format("frame {}: estimator \"{}\" gave {}", index_, name_, what));
    }

    std::string name_;
    v1::SearchSetup setup_;
    std::unique_ptr<v1::MotionEstimator> estimator_;
    std::optional<Refiner> refiner_;
    v1::Work work_;
    bool searched_any_ = false;
    int index_ = 0;
    int columns_ = 0;
    std::vector<MotionVector> vectors_;  ///< Of the frame, by block.
};

Parameters read_added_parameters(Settings& settings, const std::string& name, Parameters values) {
    constexpr double kMost = std::numeric_limits<double>::max();
    for (auto& entry : values)
        entry.second =
            settings.number(fmt::format("digital.{}.{}", name, entry.first), entry.second, -kMost, kMost);
    return values;
}

/// A default would count among the settings of every study, which would then refuse its own folder.
void check_parameters_that_are_set(Settings& settings, const std::string& name, Parameters values) {
    std::erase_if(values, [&](const auto& entry) {
        return !settings.has(fmt::format("digital.{}.{}", name, entry.first));
    });
    read_added_parameters(settings, name, std::move(values));
}

v1::SearchSetup setup_for(const SearchSettings& search, Parameters parameters) {
    const double step = search.quarter_pixel ? 0.25 : search.half_pixel ? 0.5 : 1;
    return {search.block, search.range, step, search.criterion == Criterion::sad ? "sad" : "ssd",
            std::move(parameters)};
}
}  // namespace

DigitalEngineReader added_engine(const std::string& name, const v1::EstimatorFactory& make,
                                 const Parameters& defaults) {
    const auto read = [=](Settings& settings, const SearchSettings& search, const std::string& table) {
        if (search.vector_cost) {
            settings.refuse(
                table + ".vector_cost",
                fmt::format("must be false: estimator \"{}\" is not told the encoder's prices", name));
        }
        const v1::SearchSetup setup = setup_for(search, read_added_parameters(settings, name, defaults));
        return make_design(
            {fmt::format("{0} (added), {1}x{1}", name, search.block), search, false, EnergyModel{settings},
             [=](FrameSize) { return std::make_unique<AddedSearcher>(name, make, setup, search); }});
    };
    return {name, read, [=](Settings& settings) { check_parameters_that_are_set(settings, name, defaults); }};
}

}  // namespace anamo
