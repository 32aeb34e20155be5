#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "array/kernel/scanner.hpp"
#include "array/search/chooser.hpp"
#include "array/search/merge.hpp"
#include "array/search/schedule.hpp"
#include "array/state.hpp"

namespace anamo {
namespace {

class ArrayEstimator final : public OpenLoopEstimator {
public:
    ArrayEstimator(std::shared_ptr<const AnalogArray::State> array, Realism realism, DieId die,
                   FrameSize size)
        : array_{std::move(array)},
          path_{realism == Realism::ideal ? array_->ideal : array_->circuit},
          architecture_{path_.settings.architecture},
          side_{path_.settings.search.block},
          size_{size},
          screens_{(realism == Realism::mismatch || realism == Realism::full) &&
                           path_.settings.search.reference != Reference::reconstructed
                       ? array_->screens.get()
                       : nullptr},
          has_power_{realism != Realism::ideal},
          shift_{realism >= Realism::mismatch ? path_.die_shift(die) : DieShift{}},
          scanner_{path_, realism >= Realism::mismatch ? std::optional{die} : std::nullopt, size,
                   realism == Realism::defective},
          readouts_{realism >= Realism::full && path_.converters.readout
                        ? std::make_unique<Readouts>(path_, *path_.converters.readout, die, size)
                        : nullptr},
          chooser_{path_, realism >= Realism::full && array_->noise ? &*array_->noise : nullptr, die,
                   readouts_.get(), shift_},
          tally_{path_, size},
          predicted_(tally_.plan.sections.size()),
          votes_(predicted_.size(), Votes(path_.routes.size())) {}

    std::vector<MotionField> estimate(std::span<const FramePair> given) override {
        std::vector<FramePair> pairs{given.begin(), given.end()};
        for (FramePair& pair : pairs) {
            if (pair.raw_current != nullptr) pair.current = pair.raw_current;
            if (pair.raw_reference != nullptr) pair.reference = pair.raw_reference;
        }
        if (screens_ != nullptr) screen_ = screens_->of(path_, pairs);
        std::vector<MotionField> fields(pairs.size(), MotionField{size_});
        Batch all;
        for (std::size_t i = 0; i < pairs.size(); ++i) all.add(pairs[i], fields[i]);
        if (architecture_.schedule == ScheduleKind::predicted) {
            search_by_periods(all);
        } else {
            for (std::size_t section = 0; section < votes_.size(); ++section)
                search_section(all, section, Schedule{first_routes(path_)});
        }
        activity_.frames += std::ssize(pairs);
        if (path_.settings.merge > 0) {
            for (MotionField& field : fields) merge_vectors(field, path_.settings.merge);
        }
        return fields;
    }

    Activity activity() const override {
        Activity all = activity_;
        all.pixel_operations = std::llround(tally_.pixel_operations());
        if (!architecture_.has_controller() || all.frames == 0) return all;
        const double blocks = tally_.frames * static_cast<double>(size_.padded().pixels()) / (side_ * side_);
        all.figures.push_back({"candidates_per_block", tally_.block_costs() / blocks});
        // A count of the blocks that are not done says when to stop.
        if (architecture_.ends_early()) all.schedule_sums += std::llround(blocks);
        return all;
    }

    std::optional<PowerBudget> power(Frequency frame_rate) const override {
        if (!has_power_ || !array_->power || tally_.frames == 0) return std::nullopt;
        return array_->power->budget(tally_, frame_rate, shift_);
    }

private:
    struct Outcome {
        std::size_t route = 0;
        bool done = false;
        int offered = 0;
    };
    /// By frame, and then by block of a section.
    using Outcomes = std::vector<std::vector<Outcome>>;

    struct Prediction {
        int period = -1;
        Schedule schedule{};
    };

    /// Frames that are searched side by side.
    struct Batch {
        std::vector<FramePair> pairs;
        std::vector<MotionField*> fields;

        void add(const FramePair& pair, MotionField& field) {
            pairs.push_back(pair);
            fields.push_back(&field);
        }
    };

    /// A period's first frame tries every candidate. Those frames depend on no other, and so go together.
    void search_by_periods(const Batch& all) {
        Batch surveys;
        std::vector<int> surveyed;  // The period of each.
        std::map<int, Batch> periods;
        for (std::size_t i = 0; i < all.pairs.size(); ++i) {
            if (std::exchange(last_index_, all.pairs[i].index) != all.pairs[i].index) ++frame_number_;
            const int period = frame_number_ / kPredictedFrames;
            const bool surveys_all = frame_number_ % kPredictedFrames == 0;
            Batch& own = periods[period];
            (surveys_all ? surveys : own).add(all.pairs[i], *all.fields[i]);
            if (surveys_all) surveyed.push_back(period);
        }
        for (std::size_t section = 0; section < votes_.size(); ++section) {
            const Outcomes seen = search_section(surveys, section, Schedule{all_routes(path_)});
            for (const auto& [period, batch] : periods) {
                for (std::size_t i = 0; i < seen.size(); ++i) {
                    if (surveyed[i] == period) count_votes(seen[i], kPredictedFrames, votes_[section]);
                }
                if (batch.pairs.empty()) continue;
                if (std::exchange(predicted_[section].period, period) != period) predict(section);
                for (const std::vector<Outcome>& blocks :
                     search_section(batch, section, predicted_[section].schedule))
                    count_votes(blocks, 1, votes_[section]);
            }
        }
    }

    /// The logic sums each candidate's neighbours, and then seeks the best that is left, again and again.
    void predict(std::size_t section) {
        predicted_[section].schedule.routes = predicted_routes(path_, votes_[section]);
        std::ranges::fill(votes_[section], 0);
        activity_.schedule_sums += 9 * std::ssize(path_.routes);
        activity_.schedule_comparisons += architecture_.candidate_count * std::ssize(path_.routes);
    }

    Outcomes scan(std::span<const FramePair> pairs, const Section& section, const Schedule& schedule) {
        const int columns = section.box.width / side_;
        Outcomes outcomes(pairs.size(), std::vector<Outcome>(static_cast<std::size_t>(columns) *
                                                             section.box.height / side_));
        scanner_.scan(pairs, section, schedule, [&](const ScannedBlock& scanned) {
            const Chooser::Choices choices =
                chooser_.choose(scanned, pairs, screen_ ? screen_->gaps(scanned) : std::span<const Gaps>{});
            const int block = (scanned.corner.y - section.box.y) / side_ * columns +
                              (scanned.corner.x - section.box.x) / side_;
            for (int lane = 0; lane < scanned.lanes; ++lane) {
                const auto [winner, done] = choices[lane];
                int offered = done ? winner + 1 : static_cast<int>(scanned.candidates.routes.size());
                for (int k = offered; !schedule.left_out.empty() && k-- > 0;)
                    offered -= scanned.tries(k, lane) ? 0 : 1;
                const auto route =
                    static_cast<std::size_t>(scanned.candidates.routes[winner] - path_.routes.data());
                outcomes[scanned.first_pair + lane][block] = {route, done, offered};
            }
        });
        return outcomes;
    }

    void count_votes(const std::vector<Outcome>& blocks, int weight, Votes& votes) {
        for (const Outcome& block : blocks) votes[block.route] += weight;
        activity_.schedule_sums += std::ssize(blocks);
    }

    /// Each frame's own candidates, after its coarse pass. The search that follows repeats that pass, which a
    /// chip would not.
    std::vector<std::vector<std::size_t>> plan_fine_passes(std::span<const FramePair> pairs,
                                                           const Section& section) {
        const Schedule coarse{coarse_routes(path_)};
        std::vector<std::vector<std::size_t>> plans;
        for (std::vector<Outcome>& blocks : scan(pairs, section, coarse)) {
            Votes votes(path_.routes.size());
            std::erase_if(blocks, [](const Outcome& block) { return block.done; });
            count_votes(blocks, 1, votes);
            plans.push_back(coarse_and_fine_routes(path_, votes));
            activity_.schedule_comparisons += std::ssize(coarse.routes) * std::ssize(coarse.routes);
        }
        return plans;
    }

    Schedule joined(const std::vector<std::vector<std::size_t>>& plans) const {
        Schedule all{all_routes(path_), std::vector<std::uint16_t>(path_.routes.size(), 0xffff)};
        for (std::size_t lane = 0; lane < plans.size(); ++lane) {
            for (const std::size_t route : plans[lane])
                all.left_out[route] &= static_cast<std::uint16_t>(~(1U << lane));
        }
        all.left_out.front() = 0;
        return all;
    }

    /// Coarse to fine, each frame makes its own schedule.
    Outcomes search_section(const Batch& batch, std::size_t number, const Schedule& schedule) {
        const Section& section = tally_.plan.sections[number];
        if (architecture_.schedule != ScheduleKind::coarse_to_fine) {
            Outcomes outcomes = batch.pairs.empty() ? Outcomes{} : scan(batch.pairs, section, schedule);
            for (std::size_t i = 0; i < outcomes.size(); ++i)
                record(batch, i, section, schedule.routes, outcomes[i]);
            return outcomes;
        }
        for (std::size_t first = 0; first < batch.pairs.size(); first += kLanes) {
            const auto pairs = std::span{batch.pairs}.subspan(
                first, std::min<std::size_t>(kLanes, batch.pairs.size() - first));
            const std::vector<std::vector<std::size_t>> plans = plan_fine_passes(pairs, section);
            const Outcomes outcomes = scan(pairs, section, joined(plans));
            for (std::size_t i = 0; i < outcomes.size(); ++i)
                record(batch, first + i, section, plans[i], outcomes[i]);
        }
        return {};
    }

    void record(const Batch& batch, std::size_t frame, const Section& section,
                const std::vector<std::size_t>& routes, const std::vector<Outcome>& blocks) {
        std::vector<std::size_t> last_turns;
        last_turns.reserve(blocks.size());
        const PixelBox box = section.box;
        Offset corner{box.x, box.y};
        for (const Outcome& block : blocks) {
            set_vector(*batch.fields[frame], corner, path_.routes[block.route].displacement);
            corner.x += side_;
            if (corner.x == box.x + box.width) corner = {box.x, corner.y + side_};
            last_turns.push_back(block.done ? std::ranges::lower_bound(routes, block.route) - routes.begin()
                                            : routes.size() - 1);
            activity_.block_costs += block.offered;
        }
        tally_.add({batch.pairs[frame], section, routes, last_turns});
    }

    void set_vector(MotionField& field, Offset corner, Offset displacement) const {
        const auto byte = [](int value) { return static_cast<std::uint8_t>(value); };
        Partitioning& blocks = field.at(corner.x / 16, corner.y / 16);
        blocks.resize(side_ == 16 ? 1 : 4);
        blocks[corner.y % 16 / 8 * 2 + corner.x % 16 / 8] = {
            byte(corner.x % 16), byte(corner.y % 16), byte(side_), byte(side_),
            MotionVector::whole_pixels(displacement.x, displacement.y)};
    }

    std::shared_ptr<const AnalogArray::State> array_;
    const Datapath& path_;
    const Architecture& architecture_;
    int side_;  ///< Of a block.
    FrameSize size_;
    Screens* screens_;  ///< Null unless other dies get the same frames, and have the same kind of errors.
    std::shared_ptr<const Screen> screen_;
    bool has_power_;
    DieShift shift_;
    Scanner scanner_;
    std::unique_ptr<Readouts> readouts_;
    Chooser chooser_;
    Tally tally_;
    std::vector<Prediction> predicted_;  ///< By section, as are the votes since.
    std::vector<Votes> votes_;
    int last_index_ = -1;
    int frame_number_ = -1;  ///< In the order in which frames come. One may come several times running.
    Activity activity_;
};

}  // namespace

std::unique_ptr<OpenLoopEstimator> AnalogArray::estimator(Realism realism, DieId die, FrameSize size) const {
    return std::make_unique<ArrayEstimator>(state_, realism, die, size);
}

}  // namespace anamo
