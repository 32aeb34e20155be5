#include "array/cnn/gate.hpp"

#include <algorithm>
#include <limits>
#include <map>

#include "array/cnn/template.hpp"

namespace anamo {
namespace {
/// The words that go through the whole diagram together, and so stay in the cache.
constexpr std::size_t kGateChunk = 128;

/// Far more than rounding can move a sum.
constexpr float kGateGuard = 1e-3F;
}  // namespace

class ThresholdGate::Builder {
public:
    explicit Builder(ThresholdGate& gate) : gate_{gate} {}

    /// The node that decides on the inputs from `input` on, when the earlier ones have come to `sum`.
    int node(std::size_t input, double sum) {
        double least = sum;
        double most = sum;
        for (std::size_t i = input; i < gate_.weights_.size(); ++i)
            (gate_.weights_[i] < 0 ? least : most) += gate_.weights_[i];
        if (least > kCnnTie) {
            gate_.least_on_ = std::min(gate_.least_on_, least);
            return 1;
        }
        if (most <= kCnnTie) {
            gate_.most_off_ = std::max(gate_.most_off_, most);
            return 0;
        }
        const auto [seen, fresh] = by_sum_.try_emplace({input, sum});
        if (!fresh) return seen->second;
        const Node made{input, node(input + 1, sum), node(input + 1, sum + gate_.weights_[input])};
        if (made.if_off == made.if_on) return seen->second = made.if_on;
        const auto [known, first] = numbers_.try_emplace(made, static_cast<int>(gate_.nodes_.size()) + 2);
        if (first) gate_.nodes_.push_back(made);
        return seen->second = known->second;
    }

private:
    ThresholdGate& gate_;
    std::map<std::pair<std::size_t, double>, int> by_sum_;
    std::map<Node, int> numbers_;
};

ThresholdGate::ThresholdGate(double bias, std::vector<double> weights)
    : bias_{bias},
      weights_{std::move(weights)},
      least_on_{std::numeric_limits<float>::max()},
      most_off_{std::numeric_limits<float>::lowest()} {
    root_ = Builder{*this}.node(0, bias_);
    scratch_.resize((nodes_.size() + 2) * kGateChunk);
    std::fill_n(&scratch_[kGateChunk], kGateChunk, ~Word{0});
}

void ThresholdGate::set_cells(FrameSize size, const CellValues& biases, std::span<const CellValues> weights) {
    const int words_per_row = (size.width + BinaryImage::kWordBits - 1) / BinaryImage::kWordBits;
    std::vector<float> lowest(size.width);
    std::vector<float> highest(size.width);
    for (int y = 0; y < size.height; ++y) {
        // How far each cell's sum can be from the ideal one, whatever its inputs.
        const std::ptrdiff_t row = std::ptrdiff_t{y} * size.width;
        for (int x = 0; x < size.width; ++x)
            lowest[x] = highest[x] = biases[row + x] - static_cast<float>(bias_);
        for (std::size_t k = 0; k < weights.size(); ++k) {
            const auto ideal = static_cast<float>(weights_[k]);
            const float* const own = weights[k].data() + row;
            for (int x = 0; x < size.width; ++x) {
                const float error = own[x] - ideal;
                const float gain = error > 0 ? error : 0;
                highest[x] += gain;
                lowest[x] += error - gain;
            }
        }
        for (int x = 0; x < size.width; ++x) {
            const bool may_rise = most_off_ + highest[x] > -kGateGuard;
            const bool may_fall = least_on_ + lowest[x] < kGateGuard;
            if (!may_rise && !may_fall) continue;
            odd_cells_.push_back({static_cast<std::uint32_t>(y * words_per_row + x / BinaryImage::kWordBits),
                                  static_cast<std::uint8_t>(x % BinaryImage::kWordBits),
                                  {may_rise, may_fall}});
            odd_values_.push_back(biases[row + x]);
            for (const CellValues& own : weights) odd_values_.push_back(own[row + x]);
        }
    }
}

void ThresholdGate::evaluate(std::span<const Word* const> inputs, BinaryImage& output) {
    const std::span<Word> words = output.words();
    const auto values = [&](std::ptrdiff_t node) {
        return scratch_.data() + node * std::ptrdiff_t{kGateChunk};
    };
    for (std::size_t first = 0; first < words.size(); first += kGateChunk) {
        const std::size_t count = std::min(kGateChunk, words.size() - first);
        std::ptrdiff_t number = 2;
        for (const Node& node : nodes_) {
            const Word* const input = inputs[node.input] + first;
            const Word* const off = values(node.if_off);
            const Word* const on = values(node.if_on);
            Word* const out = values(number++);
            for (std::size_t i = 0; i < count; ++i) out[i] = off[i] ^ (input[i] & (off[i] ^ on[i]));
        }
        std::copy_n(values(root_), count, &words[first]);
    }
    output.trim();

    const std::size_t stride = inputs.size() + 1;
    for (std::size_t i = 0; i < odd_cells_.size(); ++i) {
        const OddCell cell = odd_cells_[i];
        const Word ideal = (words[cell.word] >> cell.bit) & 1U;
        if (!cell.may_differ[ideal]) continue;
        const float* const own = &odd_values_[i * stride];
        double sum = own[0];
        for (std::size_t k = 0; k < inputs.size(); ++k)
            sum += own[k + 1] * static_cast<float>(static_cast<int>((inputs[k][cell.word] >> cell.bit) & 1U));
        words[cell.word] ^= (ideal ^ static_cast<Word>(sum > kCnnTie)) << cell.bit;
    }
}

}  // namespace anamo
