#include "array/search/chooser.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "array/search/noise_draws.hpp"
#include "core/hash.hpp"

namespace anamo {
namespace {

int mean_level(const Plane& luma, Offset corner, int block) {
    int sum = 0;
    for (int y = 0; y < block; ++y) {
        const std::uint8_t* row = luma.row(corner.y + y) + corner.x;
        for (int x = 0; x < block; ++x) sum += row[x];
    }
    return sum / (block * block);
}

RandomStream readout_noise(DieId die, const FramePair& pair, Offset corner) {
    const std::uint64_t place =
        static_cast<std::uint64_t>(corner.y) << 32 | static_cast<std::uint64_t>(corner.x);
    return {die, name_hash("cost noise"), static_cast<std::uint64_t>(pair.index), place};
}

}  // namespace

CostBias::CostBias(const Datapath& path, const DieShift& shift)
    : per_pixel{path.settings.length_bias / path.lab.signal.lsb()},
      unshifted{path.clocked.unshifted_offset.at(0, shift)} {}

double CostBias::of_length(const Route& route) const {
    return per_pixel * (std::abs(route.displacement.x) + std::abs(route.displacement.y));
}

Chooser::Chooser(const Datapath& path, const CostNoise* noise, DieId die, Readouts* readouts,
                 const DieShift& shift)
    : noise_{noise},
      readouts_{readouts},
      die_{die},
      block_{path.settings.search.block},
      windows_{block_ * block_ / 64.0},
      bias_{path, shift},
      levels_{done_levels(path, path.routes.front())},
      sigmas_(path.trim.size()),
      lane_sigmas_(sigmas_.size()),
      bias_codes_(path.routes.size()),
      biases_(path.routes.size()),
      noisy_biases_(path.routes.size() + kNoiseDrawsAtOnce),
      clean_(kLanes * path.routes.size()) {}

Chooser::Choices Chooser::choose(const ScannedBlock& block, std::span<const FramePair> pairs) {
    set_biases(block);
    if (readouts_ != nullptr)
        return readouts_->is_running_minimum() ? run_minima(block, pairs) : read_out(block, pairs);
    if (noise_ == nullptr) return take_least(block, biases_);
    draw_noise(block, pairs, least_for_noise(block));
    return take_least(block, noisy_biases_);
}

Chooser::Choices Chooser::take_least(const ScannedBlock& block, std::span<const Lanes> offsets) const {
    Choices choices{};
    const Leaders& leaders = block.costs.least(offsets);
    for (int lane = 0; lane < block.lanes; ++lane) choices[lane].winner = leaders.candidate[lane];
    if (!levels_.first) return choices;

    Lanes limit{};
    limit.frame.fill(static_cast<float>(*levels_.first / block.codes_per_unit));
    const int end = levels_.later ? static_cast<int>(block.candidates.routes.size()) : 1;
    const LazyCosts::Known known = block.costs.up_to(limit, offsets, 0, end);
    for (const int k : known.candidates) {
        const double level = (k == 0 ? levels_.first : levels_.later).value() / block.codes_per_unit;
        for (int lane = 0; lane < block.lanes; ++lane) {
            if (!choices[lane].done && known.costs[k].frame[lane] + offsets[k].frame[lane] < level)
                choices[lane] = {k, true};
        }
    }
    return choices;
}

/// The least costs, or others that are as noisy. In a flat block nearly every candidate is close to the
/// least.
Lanes Chooser::least_for_noise(const ScannedBlock& block) {
    const auto [low, high] = block.costs.bracket(biases_);
    int lane = 0;
    while (lane < block.lanes && noise_step(low.frame[lane] * block.codes_per_unit) ==
                                     noise_step(high.frame[lane] * block.codes_per_unit))
        ++lane;
    return lane == block.lanes ? high : block.costs.least(biases_).value;
}

double Chooser::noise_step(double least) const { return noise_->step_of(least / windows_); }

void Chooser::set_biases(const ScannedBlock& block) {
    if (std::exchange(biased_, block.candidates.serial) == block.candidates.serial) return;
    for (std::size_t k = 0; k < block.candidates.routes.size(); ++k) {
        const Route& route = *block.candidates.routes[k];
        bias_codes_[k] = bias_.of_length(route) + bias_.of_circuit(route);
        biases_[k].frame.fill(static_cast<float>(bias_codes_[k] / block.codes_per_unit));
        for (int lane = 0; block.candidates.left_out[k] != 0 && lane < kLanes; ++lane) {
            if (!block.tries(k, lane)) biases_[k].frame[lane] = HUGE_VALF;
        }
    }
}

void Chooser::draw_noise(const ScannedBlock& block, std::span<const FramePair> pairs, const Lanes& least) {
    std::array<std::uint32_t, kLanes> frames{};
    for (int lane = 0; lane < kLanes; ++lane) {
        const FramePair& pair = pairs[block.first_pair + std::min(lane, block.lanes - 1)];
        frames[lane] = pair.index;
        if (lane < block.lanes) set_sigmas(least.frame[lane] * block.codes_per_unit, pair, block.corner);
        for (std::size_t hops = 0; hops < sigmas_.size(); ++hops)
            lane_sigmas_[hops].frame[lane] = static_cast<float>(sigmas_[hops] / block.codes_per_unit);
    }
    const std::size_t count = block.candidates.routes.size();
    const std::size_t drawn = (count + kNoiseDrawsAtOnce - 1) / kNoiseDrawsAtOnce * kNoiseDrawsAtOnce;
    draw_cost_noise(die_, frames, block.corner, {noisy_biases_.data(), drawn});
    for (std::size_t k = 0; k < count; ++k) {
        const Lanes sigmas = lane_sigmas_[block.candidates.routes[k]->hops()];
        const Lanes bias = biases_[k];
        Lanes& draws = noisy_biases_[k];
        for (int lane = 0; lane < kLanes; ++lane)
            draws.frame[lane] = bias.frame[lane] + sigmas.frame[lane] * draws.frame[lane];
    }
}

Chooser::Choices Chooser::read_out(const ScannedBlock& block, std::span<const FramePair> pairs) {
    const std::size_t count = block.candidates.routes.size();
    const std::span<const Lanes> costs = block.costs.all();
    for (std::size_t k = 0; k < count; ++k) {
        for (int lane = 0; lane < kLanes; ++lane)
            clean_[lane * count + k] = !block.tries(k, lane)
                                           ? HUGE_VAL
                                           : block.codes_per_unit * costs[k].frame[lane] + bias_codes_[k];
    }
    Choices winners{};
    for (int lane = 0; lane < block.lanes; ++lane) {
        const FramePair& pair = pairs[block.first_pair + lane];
        const std::span<const double> clean{clean_.data() + lane * count, count};
        const double least = *std::min_element(clean.begin(), clean.end());
        if (noise_ != nullptr) set_sigmas(least, pair, block.corner);
        RandomStream stream = readout_noise(die_, pair, block.corner);
        winners[lane] =
            readouts_->choose({clean, block.candidates.routes, sigmas_, least, stream}, block.corner);
    }
    return winners;
}

/// As read_out, but with no more costs than the minima need.
Chooser::Choices Chooser::run_minima(const ScannedBlock& block, std::span<const FramePair> pairs) {
    block.costs.least(biases_);
    const LazyCosts::Known known = block.costs.known();
    minima_.clear();
    for (int lane = 0; lane < block.lanes; ++lane) {
        const FramePair& pair = pairs[block.first_pair + lane];
        const auto clean = [&](int k) {
            return !block.tries(k, lane) ? HUGE_VAL
                                         : block.codes_per_unit * known.costs[k].frame[lane] + bias_codes_[k];
        };
        double least = clean(0);
        for (const int candidate : known.candidates) least = std::min(least, clean(candidate));
        if (noise_ != nullptr) set_sigmas(least, pair, block.corner);
        minima_.push_back(readouts_->start_minimum(block.corner, sigmas_,
                                                   readout_noise(die_, pair, block.corner), clean(0), least));
    }
    offer_costs(block, bias_codes_, biases_, minima_);
    Choices winners{};
    for (int lane = 0; lane < block.lanes; ++lane)
        winners[lane] = {minima_[lane].winner(), minima_[lane].done()};
    return winners;
}

void Chooser::set_sigmas(double least, const FramePair& pair, Offset corner) {
    const CostNoise::Terms terms = noise_->at_cost(noise_step(least));
    const int level = mean_level(pair.current->luma, corner, block_);
    for (int hops = 0; hops < std::ssize(sigmas_); ++hops) {
        sigmas_[hops] = std::sqrt(
            windows_ * (terms.fixed + terms.per_pixel_variance * noise_->pixel_variance(hops, level)));
    }
}

}  // namespace anamo
