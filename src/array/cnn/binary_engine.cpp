#include "array/cnn/binary_engine.hpp"

#include <algorithm>
#include <limits>

#include "array/cnn/flood.hpp"

namespace anamo {
namespace {
/// Keeps a cell that rounding could decide out of a flood. The steps between floods then decide it.
constexpr double kFloodGuard = 1e-3;

std::vector<double> weights_of(const std::vector<Tap>& first, const std::vector<Tap>& second = {}) {
    std::vector<double> weights;
    weights.reserve(first.size() + second.size());
    for (const Tap& tap : first) weights.push_back(tap.weight);
    for (const Tap& tap : second) weights.push_back(tap.weight);
    return weights;
}

int count_taps_at(const std::vector<Tap>& taps, int squared_distance) {
    return static_cast<int>(std::count_if(taps.begin(), taps.end(), [&](const Tap& tap) {
        return tap.from.x * tap.from.x + tap.from.y * tap.from.y == squared_distance;
    }));
}

}  // namespace

BinaryEngine::BinaryEngine(CnnTemplate step, CnnChip& chip)
    : step_{std::move(step)},
      size_{chip.size()},
      inputs_{step_, step_.b},
      outputs_{step_, step_.a},
      gate_{step_.z, weights_of(step_.b, step_.a)} {
    monotone_ = std::all_of(step_.a.begin(), step_.a.end(), [](const Tap& tap) { return tap.weight > 0; });
    Cells cells;
    if (!chip.ideal()) {
        cells.bias = step_.z == 0 ? ThresholdGate::CellValues(size_.pixels())
                                  : chip.switched_weights(step_, CnnSource::z, {{}, step_.z});
        for (const Tap& tap : step_.b)
            cells.weights.push_back(chip.switched_weights(step_, CnnSource::b, tap));
        for (const Tap& tap : step_.a) {
            const auto& own = cells.weights.emplace_back(chip.switched_weights(step_, CnnSource::a, tap));
            monotone_ = monotone_ && std::all_of(own.begin(), own.end(), [](float one) { return one >= 0; });
        }
        gate_.set_cells(size_, cells.bias, cells.weights);
    }
    if (!monotone_ || step_.duration || count_taps_at(step_.a, 1) < 4) return;
    diagonal_ = count_taps_at(step_.a, 2) == 4;
    prepare_flood(cells, false);
    prepare_flood(cells, true);
}

/// The worst case is that of the weakest neighbour, with all the others against the wave.
void BinaryEngine::prepare_flood(const Cells& cells, bool rising) {
    const auto worst_sum = [&](double bias, const auto& weight) {
        double weakest = std::numeric_limits<double>::max();
        double all = 0;
        for (std::size_t k = 0; k < step_.a.size(); ++k) {
            all += weight(k);
            if (step_.a[k].from != Offset{}) weakest = std::min<double>(weakest, weight(k));
        }
        return rising ? bias + weakest - kFloodGuard : bias + all - weakest + kFloodGuard;
    };
    const double ideal = worst_sum(step_.z, [&](std::size_t k) { return step_.a[k].weight; });
    double most_helped = ideal;
    for (const Tap& tap : step_.b) most_helped += (tap.weight > 0) == rising ? tap.weight : 0;
    if ((most_helped > 0) != rising) return;

    ThresholdGate& gate = conducts_[rising ? 1 : 0].emplace(ideal, weights_of(step_.b));
    if (cells.bias.empty()) return;
    ThresholdGate::CellValues biases(cells.bias.size());
    const std::size_t inputs = step_.b.size();
    for (std::size_t i = 0; i < biases.size(); ++i) {
        biases[i] = static_cast<float>(
            worst_sum(cells.bias[i], [&](std::size_t k) { return cells.weights[inputs + k][i]; }));
    }
    gate.set_cells(size_, biases, std::span{cells.weights}.first(inputs));
}

BinaryImage BinaryEngine::start(const BinaryImage& input, const BinaryImage& marker) const {
    if (step_.start != CnnStart::input && step_.start != CnnStart::marker)
        return BinaryImage{size_, step_.start == CnnStart::white};
    BinaryImage image = input;
    for (std::size_t i = 0; step_.start == CnnStart::marker && i < image.words().size(); ++i)
        image.words()[i] &= marker.words()[i];
    return image;
}

CnnResult<BinaryImage> BinaryEngine::run(const BinaryImage& input, const BinaryImage& marker, Steps steps) {
    using Trend = SettlingWatch::Trend;
    std::vector<const BinaryImage::Word*> planes;
    inputs_.load(input, planes);
    BinaryImage after{size_};
    if (step_.a.empty()) {
        gate_.evaluate(planes, after);
        return {std::move(after), true, 1};
    }

    BinaryImage before = start(input, marker);
    BinaryImage open;
    SettlingWatch watch;
    for (std::int64_t count = 1;; ++count, std::swap(before, after)) {
        outputs_.load(before, planes);
        gate_.evaluate(planes, after);
        planes.resize(step_.b.size());
        if (step_.duration == static_cast<double>(count)) return {std::move(after), true, count};
        if (step_.duration) continue;
        const Trend trend = watch.step(before, after);
        if (trend == Trend::settled || trend == Trend::oscillating)
            return {std::move(after), trend == Trend::settled, count};

        // A monotone run ends in the same state whatever the order in which its cells turn.
        const bool rising = trend == Trend::rising;
        std::optional<ThresholdGate>& conducts = conducts_[rising ? 1 : 0];
        if (trend == Trend::mixed || steps == Steps::counted || !conducts) continue;
        if (open.words().empty()) {
            open = BinaryImage{size_};
            conducts->evaluate(planes, open);
            for (BinaryImage::Word& word : open.words()) word = rising ? word : ~word;
            open.trim();
        }
        flood(after, rising, open, diagonal_);
    }
}

}  // namespace anamo
