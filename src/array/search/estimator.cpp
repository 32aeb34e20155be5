#include "array/kernel/scanner.hpp"
#include "array/search/chooser.hpp"
#include "array/search/merge.hpp"
#include "array/search/readout.hpp"
#include "array/state.hpp"

namespace anamo {
namespace {

class ArrayEstimator final : public OpenLoopEstimator {
public:
    ArrayEstimator(std::shared_ptr<const AnalogArray::State> array, Realism realism, DieId die,
                   FrameSize size)
        : array_{std::move(array)},
          path_{realism == Realism::ideal ? array_->ideal : array_->circuit},
          size_{size},
          has_power_{realism != Realism::ideal},
          shift_{realism >= Realism::mismatch ? path_.die_shift(die) : DieShift{}},
          scanner_{path_, realism >= Realism::mismatch ? std::optional{die} : std::nullopt, size},
          readouts_{realism == Realism::full && path_.converters.readout
                        ? std::make_unique<Readouts>(path_, *path_.converters.readout, die, size)
                        : nullptr},
          chooser_{path_, realism == Realism::full && array_->noise ? &*array_->noise : nullptr, die,
                   readouts_.get(), shift_} {}

    std::vector<MotionField> estimate(std::span<const FramePair> pairs) override {
        std::vector<MotionField> fields(pairs.size(), MotionField{size_});
        const int block = path_.settings.search.block;
        const int side = 16 / block;
        scanner_.scan(pairs, [&](const ScannedBlock& scanned) {
            const std::array<int, kLanes> winners = chooser_.choose(scanned, pairs);
            const auto x = static_cast<std::uint8_t>(scanned.corner.x % 16);
            const auto y = static_cast<std::uint8_t>(scanned.corner.y % 16);
            const auto extent = static_cast<std::uint8_t>(block);
            for (int lane = 0; lane < scanned.lanes; ++lane) {
                Partitioning& blocks =
                    fields[scanned.first_pair + lane].at(scanned.corner.x / 16, scanned.corner.y / 16);
                blocks.resize(static_cast<std::size_t>(side) * side);
                const Offset d = scanned.candidates.routes[winners[lane]]->displacement;
                blocks[y / block * side + x / block] = {x, y, extent, extent,
                                                        MotionVector::whole_pixels(d.x, d.y)};
            }
            activity_.block_costs += scanned.lanes * std::ssize(scanned.candidates.routes);
        });
        for (const FramePair& pair : pairs) signals_.add(pair, path_.settings.search.range);
        activity_.frames += std::ssize(pairs);
        // Every cell tries every candidate, offered or not.
        activity_.pixel_operations = activity_.frames * size_.padded().pixels() * std::ssize(path_.routes);
        if (path_.settings.merge > 0) {
            for (MotionField& field : fields) merge_vectors(field, path_.settings.merge);
        }
        return fields;
    }

    Activity activity() const override { return activity_; }

    std::optional<PowerBudget> power(Frequency frame_rate) const override {
        if (!has_power_ || !array_->power || signals_.samples == 0) return std::nullopt;
        return array_->power->budget(signals_, size_, frame_rate, shift_);
    }

private:
    std::shared_ptr<const AnalogArray::State> array_;
    const Datapath& path_;
    FrameSize size_;
    bool has_power_;
    DieShift shift_;
    Scanner scanner_;
    std::unique_ptr<Readouts> readouts_;
    Chooser chooser_;
    SignalStatistics signals_;
    Activity activity_;
};

}  // namespace

std::unique_ptr<OpenLoopEstimator> AnalogArray::estimator(Realism realism, DieId die, FrameSize size) const {
    return std::make_unique<ArrayEstimator>(state_, realism, die, size);
}

}  // namespace anamo
