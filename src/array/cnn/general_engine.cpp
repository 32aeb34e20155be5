#include "array/cnn/general_engine.hpp"

#include <algorithm>
#include <cmath>

namespace anamo {
namespace {
/// The continuous models have settled when no state moves faster than this, in codes a time constant.
constexpr double kSettledSlope = 1e-4;

/// Tells oscillation from a long wave: a wave turns each cell's output a few times at most.
class SwingCounter {
public:
    explicit SwingCounter(const std::vector<double>& outputs) : extremes_{outputs}, swings_(outputs.size()) {}

    bool oscillates(const std::vector<double>& outputs) {
        constexpr double kLeastSwing = 0.5;
        constexpr int kMostSwings = 60;
        for (std::size_t i = 0; i < outputs.size(); ++i) {
            const double onward = (swings_[i] % 2 == 0 ? 1 : -1) * (outputs[i] - extremes_[i]);
            if (onward < -kLeastSwing && ++swings_[i] > kMostSwings) return true;
            if (onward > 0 || onward < -kLeastSwing) extremes_[i] = outputs[i];
        }
        return false;
    }

private:
    std::vector<double> extremes_;
    std::vector<int> swings_;
};

/// Eq. 3.2.
void saturate(const std::vector<double>& state, std::vector<double>& codes) {
    for (std::size_t i = 0; i < state.size(); ++i) codes[i] = std::clamp(kMidCode + state[i], 0.0, 255.0);
}

}  // namespace

GeneralEngine::GeneralEngine(CnnTemplate step, CnnChip& chip) : step_{std::move(step)}, grid_{chip.grid()} {
    const auto connect = [&](CnnSource source, const Tap& tap) {
        Connection connection{tap, {}, {}};
        if (chip.ideal()) return connection;
        if (switches()) {
            connection.switched = chip.switched_weights(step_, source, tap);
        } else {
            connection.grey = chip.weights(step_, source, tap);
        }
        return connection;
    };
    for (const Tap& tap : step_.a) a_.push_back(connect(CnnSource::a, tap));
    for (const Tap& tap : step_.b) b_.push_back(connect(CnnSource::b, tap));
    if (step_.z != 0 && !chip.ideal()) bias_ = chip.switched_weights(step_, CnnSource::z, {{}, step_.z});
}

const std::vector<double>& GeneralEngine::bordered(const std::vector<double>& codes) {
    const int width = grid_.size.width;
    const int height = grid_.size.height;
    const bool fixed = step_.border == CnnBorder::fixed;
    const bool periodic = step_.border == CnnBorder::periodic;
    bordered_.resize(grid_.count(),
                     switches() ? 255 * step_.border_value : kMidCode * (1 + step_.border_value));
    for (int y = fixed ? 0 : -kCnnReach; y < height + (fixed ? 0 : kCnnReach); ++y) {
        const double* const from = codes.data() + std::ptrdiff_t{copied_cell(y, height, periodic)} * width;
        double* const to = bordered_.data() + grid_.at(0, y);
        std::copy_n(from, width, to);
        for (int x = 1; !fixed && x <= kCnnReach; ++x) {
            to[-x] = from[copied_cell(-x, width, periodic)];
            to[width - 1 + x] = from[copied_cell(width - 1 + x, width, periodic)];
        }
    }
    return bordered_;
}

void GeneralEngine::add(const std::vector<Connection>& connections, const std::vector<double>& codes,
                        Sums& sums) {
    if (connections.empty()) return;
    const std::vector<double>& plane = bordered(codes);
    const int width = grid_.size.width;
    std::vector<double> sent(width);
    for (int y = 0; y < grid_.size.height; ++y) {
        const std::ptrdiff_t row = std::ptrdiff_t{y} * width;
        double* const sum = sums.data() + row;
        for (const Connection& one : connections) {
            const std::ptrdiff_t first = grid_.at(one.tap.from.x, y + one.tap.from.y);
            const double* const signal = plane.data() + first;
            const double weight = one.tap.weight;
            if (switches()) {
                for (int x = 0; x < width; ++x) {
                    if (signal[x] > kMidCode) sum[x] += one.switched.empty() ? weight : one.switched[row + x];
                }
            } else if (one.grey) {
                std::copy_n(signal, width, sent.begin());
                one.grey->send(first, sent);
                for (int x = 0; x < width; ++x) sum[x] += sent[x] - weight * kMidCode;
            } else {
                for (int x = 0; x < width; ++x) sum[x] += weight * (signal[x] - kMidCode);
            }
        }
    }
}

GreyImage GeneralEngine::start(const GreyImage& input, const GreyImage& marker) const {
    if (step_.start == CnnStart::black) return {grid_.size, 0};
    if (step_.start == CnnStart::white) return {grid_.size, 255};
    if (step_.start == CnnStart::zero) return {grid_.size, switches() ? 0 : kMidCode};
    GreyImage image = input;
    for (std::size_t i = 0; step_.start == CnnStart::marker && i < image.codes.size(); ++i)
        image.codes[i] = std::min(image.codes[i], marker.codes[i]);
    return image;
}

CnnResult<GreyImage> GeneralEngine::run(const GreyImage& input, const GreyImage& marker) {
    const double unit = switches() ? 1 : kMidCode;
    Sums drive(input.codes.size(), unit * step_.z);
    for (std::size_t i = 0; i < bias_.size(); ++i) drive[i] = unit * bias_[i];
    add(b_, input.codes, drive);
    GreyImage output = start(input, marker);
    if (step_.binary_output()) return iterate(std::move(output), drive);
    if (!a_.empty() || step_.duration) return integrate(std::move(output), drive);
    saturate(drive, output.codes);
    return {std::move(output), true, 1};
}

CnnResult<GreyImage> GeneralEngine::iterate(GreyImage output, const Sums& drive) {
    SettlingWatch watch;
    BinaryImage before = a_.empty() ? BinaryImage{} : output.bright();
    for (std::int64_t steps = 1;; ++steps) {
        Sums sums = drive;
        add(a_, output.codes, sums);
        for (std::size_t i = 0; i < sums.size(); ++i) output.codes[i] = sums[i] > kCnnTie ? 255 : 0;
        if (a_.empty() || step_.duration == static_cast<double>(steps))
            return {std::move(output), true, steps};
        BinaryImage after = output.bright();
        // A grey start is no output that the cells could hold.
        if (!step_.duration && (switches() || steps > 1)) {
            const SettlingWatch::Trend trend = watch.step(before, after);
            if (trend == SettlingWatch::Trend::settled) return {std::move(output), true, steps};
            if (trend == SettlingWatch::Trend::oscillating) return {std::move(output), false, steps};
        }
        before = std::move(after);
    }
}

/// Eq. 3.1. In the full-range model a state that has reached a rail goes no further.
void GeneralEngine::slope(const Sums& state, const Sums& drive, Sums& result) {
    outputs_.resize(state.size());
    saturate(state, outputs_);
    const bool limited = step_.model == CnnModel::full_range;
    for (std::size_t i = 0; i < state.size(); ++i)
        result[i] = drive[i] - (limited ? outputs_[i] - kMidCode : state[i]);
    add(a_, outputs_, result);
    for (std::size_t i = 0; limited && i < state.size(); ++i) {
        if (std::abs(state[i]) >= kMidCode && result[i] * state[i] > 0) result[i] = 0;
    }
}

/// By the classical Runge-Kutta rule, in steps no longer than the fastest time constant that A allows.
CnnResult<GreyImage> GeneralEngine::integrate(GreyImage output, const Sums& drive) {
    double rate = 1;
    for (const Tap& tap : step_.a) rate += std::abs(tap.weight);
    const double end = step_.duration.value_or(1000.0 + 20.0 * (grid_.size.width + grid_.size.height));
    const auto most_steps = static_cast<std::int64_t>(std::ceil(end * std::max(rate, 4.0)));
    const double dt = end / static_cast<double>(std::max<std::int64_t>(most_steps, 1));

    Sums state = output.codes;
    for (double& value : state) value -= kMidCode;
    Sums change(state.size());
    Sums trial(state.size());
    Sums next;
    SwingCounter swings{output.codes};
    const auto advance = [&](Sums& to, const Sums& from, double time) {
        for (std::size_t i = 0; i < to.size(); ++i) to[i] = from[i] + time * change[i];
    };
    // A cell's time constant is no shorter than its mirrors take to settle, so each counts as a step.
    const auto time_constants = [&](std::int64_t steps) {
        return std::max<std::int64_t>(std::llround(static_cast<double>(steps) * dt), 1);
    };
    for (std::int64_t steps = 0; steps < most_steps; ++steps) {
        slope(state, drive, change);
        if (!step_.duration && std::all_of(change.begin(), change.end(),
                                           [](double one) { return std::abs(one) < kSettledSlope; }))
            return {std::move(output), true, time_constants(steps)};
        next = state;
        advance(next, next, dt / 6);
        for (const auto& [reach, share] : {std::pair{0.5, 1 / 3.0}, {0.5, 1 / 3.0}, {1, 1 / 6.0}}) {
            advance(trial, state, reach * dt);
            slope(trial, drive, change);
            advance(next, next, share * dt);
        }
        state.swap(next);
        if (step_.model == CnnModel::full_range) {
            for (double& value : state) value = std::clamp(value, -kMidCode, kMidCode);
        }
        saturate(state, output.codes);
        if (!step_.duration && swings.oscillates(output.codes))
            return {std::move(output), false, time_constants(steps + 1)};
    }
    return {std::move(output), step_.duration.has_value(), time_constants(most_steps)};
}

}  // namespace anamo
