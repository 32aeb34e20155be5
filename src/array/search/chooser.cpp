#include "array/search/chooser.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "array/budget/timing.hpp"
#include "array/search/readout.hpp"
#include "core/hash.hpp"

namespace anamo {
namespace {

/// A candidate that is this many sigmas behind wins once in 10^6, so its noise is not drawn.
constexpr double kHopeless = 7;

std::array<int, kLanes> least_costs(const ScannedBlock& block) {
    std::array<int, kLanes> winners{};
    Lanes least = block.cost(0);
    for (int candidate = 1; candidate < std::ssize(block.candidates.routes); ++candidate) {
        const Lanes& cost = block.cost(candidate);
        for (int lane = 0; lane < kLanes; ++lane) {
            // Without a branch, so that the compiler vectorizes it.
            const int better = -static_cast<int>(cost.frame[lane] < least.frame[lane]);
            winners[lane] = (winners[lane] & ~better) | (candidate & better);
            least.frame[lane] = std::min(least.frame[lane], cost.frame[lane]);
        }
    }
    return winners;
}

int least_noisy_cost(const BlockCosts& costs) {
    const double limit = costs.least + kHopeless * costs.sigmas.back();
    int winner = 0;
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t candidate = 0; candidate < costs.clean.size(); ++candidate) {
        if (costs.clean[candidate] > limit) continue;
        const double cost = costs.noisy(candidate);
        if (cost < least) {
            least = cost;
            winner = static_cast<int>(candidate);
        }
    }
    return winner;
}

int mean_level(const Plane& luma, Offset corner, int block) {
    int sum = 0;
    for (int y = 0; y < block; ++y) {
        const std::uint8_t* row = luma.row(corner.y + y) + corner.x;
        for (int x = 0; x < block; ++x) sum += row[x];
    }
    return sum / (block * block);
}

}  // namespace

Chooser::Chooser(const Datapath& path, const CostNoise* noise, DieId die, Readouts* readouts)
    : noise_{noise},
      readouts_{readouts},
      die_{die},
      block_{path.settings.search.block},
      lag_{Timing{path}.lag()},
      bias_per_pixel_{path.settings.length_bias / path.lab.signal.lsb()},
      costs_(kLanes * path.routes.size()),
      sigmas_(path.trim.size()) {}

void Chooser::gather(const ScannedBlock& block) {
    const std::size_t count = block.candidates.routes.size();
    std::array<double, kLanes> settled{};
    for (std::size_t candidate = 0; candidate < count; ++candidate) {
        const Offset d = block.candidates.routes[candidate]->displacement;
        const double bias = bias_per_pixel_ * (std::abs(d.x) + std::abs(d.y));
        // The first candidate has all the time between two frames.
        const double lag = candidate == 0 ? 0 : lag_;
        const Lanes& cost = block.cost(candidate);
        for (int lane = 0; lane < kLanes; ++lane) {
            settled[lane] = (1 - lag) * block.codes_per_unit * cost.frame[lane] + lag * settled[lane];
        }
        for (int lane = 0; lane < kLanes; ++lane) costs_[lane * count + candidate] = settled[lane] + bias;
    }
}

void Chooser::set_sigmas(double least, const FramePair& pair, Offset corner) {
    const double windows = block_ * block_ / 64.0;
    const CostNoise::Terms terms = noise_->at_cost(least / windows);
    const int level = mean_level(pair.current->luma, corner, block_);
    for (int hops = 0; hops < std::ssize(sigmas_); ++hops) {
        sigmas_[hops] = std::sqrt(
            windows * (terms.fixed + terms.per_pixel_variance * noise_->pixel_variance(hops, level)));
    }
}

std::array<int, kLanes> Chooser::choose(const ScannedBlock& block, std::span<const FramePair> pairs) {
    if (noise_ == nullptr && readouts_ == nullptr && lag_ == 0 && bias_per_pixel_ == 0)
        return least_costs(block);
    gather(block);
    const std::size_t count = block.candidates.routes.size();
    std::array<int, kLanes> winners{};
    for (int lane = 0; lane < block.lanes; ++lane) {
        const FramePair& pair = pairs[block.first_pair + lane];
        const std::span<const double> clean{costs_.data() + lane * count, count};
        const double least = *std::min_element(clean.begin(), clean.end());
        if (noise_ != nullptr) set_sigmas(least, pair, block.corner);
        const std::uint64_t place =
            static_cast<std::uint64_t>(block.corner.y) << 32 | static_cast<std::uint64_t>(block.corner.x);
        RandomStream stream{die_, name_hash("cost noise"), static_cast<std::uint64_t>(pair.index), place};
        const BlockCosts costs{clean, block.candidates.routes, sigmas_, least, stream};
        winners[lane] =
            readouts_ != nullptr ? readouts_->choose(costs, block.corner) : least_noisy_cost(costs);
    }
    return winners;
}

}  // namespace anamo
