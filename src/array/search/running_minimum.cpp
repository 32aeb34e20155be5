#include "array/search/running_minimum.hpp"

#include <algorithm>
#include <cmath>

namespace anamo {

RunningMinimum::RunningMinimum(const ReadoutModel& model, const BlockReadout& readout, Current lsb,
                               Noise noise, double first, double least, DoneLevels levels)
    : model_{model},
      readout_{readout},
      noise_{std::move(noise)},
      offset_{readout.offset / lsb},
      hold_variance_{
          model.memory_variance.empty() ? 0 : std::max(model.memory_variance(within_memory(least)), 0.0)},
      reach_after_write_{kOutOfReach * std::hypot(compare_sigma(noise_.of_cost.size() - 1),
                                                  write_sigma(noise_.of_cost.size() - 1))},
      later_level_{levels.later} {
    write(first, levels.first);
}

double RunningMinimum::within_memory(double cost) const {
    return std::clamp(cost, model_.memory.low, model_.memory.high);
}

double RunningMinimum::compare_sigma(std::size_t hops) const {
    return std::sqrt(noise_.of_cost[hops] * noise_.of_cost[hops] +
                     noise_.of_comparator * noise_.of_comparator);
}

/// A write is a new sample of the cost, without the comparator.
double RunningMinimum::write_sigma(std::size_t hops) const {
    return std::sqrt(noise_.of_cost[hops] * noise_.of_cost[hops] + hold_variance_);
}

void RunningMinimum::write(double clean, std::optional<double> level) {
    const double cost = within_memory(clean);
    const double given = readout_.sample ? (*readout_.sample)(cost) : cost;
    threshold_ = readout_.memory(within_memory(given)) + offset_;
    // Later costs are sampled too, so the threshold is taken back through that curve.
    if (readout_.sample) threshold_ = cost + (threshold_ - given) / readout_.sample->slope(cost);
    reach_ = reach_after_write_;
    write_noise_drawn_ = false;
    if (!level || threshold_ > *level + reach_) return;
    draw_write_noise();
    done_ = threshold_ + noise_.of_comparator * noise_.stream.normal() < *level;
}

void RunningMinimum::draw_write_noise() {
    threshold_ += write_sigma(winner_hops_) * noise_.stream.normal();
    reach_ = kOutOfReach * compare_sigma(noise_.of_cost.size() - 1);
    write_noise_drawn_ = true;
}

void RunningMinimum::offer(int candidate, int hops, double clean) {
    if (clean >= ceiling()) return;
    if (clean > threshold_ - reach_ && !write_noise_drawn_) draw_write_noise();
    const double sigma = std::abs(clean - threshold_) < reach_ ? compare_sigma(hops) : 0;
    if (clean + (sigma > 0 ? sigma * noise_.stream.normal() : 0) >= threshold_) return;
    winner_ = candidate;
    winner_hops_ = hops;
    write(clean, later_level_);
}

void offer_costs(const ScannedBlock& block, std::span<const double> biases, std::span<const Lanes> offsets,
                 std::span<RunningMinimum> minima) {
    const int count = static_cast<int>(block.candidates.routes.size());
    std::array<int, kLanes> next{};
    next.fill(1);
    std::array<double, kLanes> ceilings{};
    // Ceilings fall fastest at first, so the stretches start short. One that rises has its lane wait for a
    // new round.
    for (int first = 1; first < count;) {
        const int end = std::min(count, 3 * first + 20);
        Lanes limit{};
        for (int lane = 0; lane < block.lanes; ++lane) {
            ceilings[lane] = minima[lane].ceiling();
            limit.frame[lane] =
                minima[lane].done() ? -1e30F : static_cast<float>(ceilings[lane] / block.codes_per_unit);
        }
        const LazyCosts::Known known = block.costs.up_to(limit, offsets, first, end);
        first = end;
        for (int lane = 0; lane < block.lanes; ++lane) {
            RunningMinimum& minimum = minima[lane];
            int stop = std::max(end, next[lane]);
            for (const int candidate : known.candidates) {
                const double clean =
                    block.codes_per_unit * known.costs[candidate].frame[lane] + biases[candidate];
                if (clean >= minimum.ceiling() || candidate < next[lane] || !block.tries(candidate, lane))
                    continue;
                minimum.offer(candidate, block.candidates.routes[candidate]->hops(), clean);
                if (minimum.ceiling() <= ceilings[lane]) continue;
                stop = candidate + 1;
                break;
            }
            next[lane] = stop;
            first = std::min(first, stop);
        }
    }
}

}  // namespace anamo
