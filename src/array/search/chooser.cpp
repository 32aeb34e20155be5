#include "array/search/chooser.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "array/search/screen.hpp"
#include "core/hash.hpp"

namespace anamo {
namespace {
/// Sigmas of noise by which a cost may still win. The screen's own margin comes on top.
constexpr float kNoiseReach = 1.5;

ReadoutCurve narrowed(const Polynomial& curve, double more = 0) {
    ReadoutCurve narrow{};
    std::ranges::transform(curve.coefficients, narrow.begin(),
                           [](double term) { return static_cast<float>(term); });
    narrow[0] = static_cast<float>(curve.coefficients[0] + more);
    return narrow;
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
    : path_{path},
      noise_{noise},
      readouts_{readouts},
      die_{die},
      bias_{path, shift},
      levels_{done_levels(path, path.routes.front())},
      readout_variance_{readouts == nullptr ? 0
                                            : std::pow(readouts->model().noise / path.lab.signal.lsb(), 2)},
      noise_steps_(kWidestGap + 1),
      compare_sigmas_(path.trim.size()),
      write_sigmas_(path.trim.size()),
      offers_(path.routes.size()),
      admitted_(path.routes.size()) {
    const bool keeps_minimum = readouts != nullptr && readouts->is_running_minimum();
    const bool holds_noisily = keeps_minimum && !readouts->model().memory_variance.empty();
    for (int step = 0; step <= kWidestGap; ++step) {
        const double cost = middle_of_gap(step);
        if (noise != nullptr) noise_steps_[step].array = noise->at_cost(cost / path.windows());
        if (!holds_noisily) continue;
        const ReadoutModel& model = readouts->model();
        noise_steps_[step].hold_variance =
            std::max(model.memory_variance(std::clamp(cost, model.memory.low, model.memory.high)), 0.0);
    }
    job_.compare_sigmas = compare_sigmas_;
    job_.write_sigmas = write_sigmas_;
    if (noise != nullptr || readout_variance_ > 0 || holds_noisily) job_.noise = &source_;
    if (readouts == nullptr) return;
    const ReadoutModel& model = readouts->model();
    const Curve& taker = keeps_minimum || !model.sample ? model.memory : *model.sample;
    job_.limits = {static_cast<float>(taker.low), static_cast<float>(taker.high)};
    if (model.sample) job_.sample = &sample_;
    if (keeps_minimum) job_.memory = &memory_;
    if (keeps_minimum && levels_.first) job_.test_sigma = static_cast<float>(std::sqrt(readout_variance_));
}

void Chooser::turn_to(const ScannedBlock& block) {
    if (std::exchange(listed_, block.candidates.serial) != block.candidates.serial) {
        entrants_.clear();
        for (const Route* route : block.candidates.routes) {
            entrants_.push_back({static_cast<float>(bias_.of(*route)),
                                 static_cast<std::uint16_t>(route->hops()),
                                 static_cast<std::uint16_t>(route - path_.routes.data())});
        }
        job_.entrants = entrants_;
    }
    job_.costs = block.costs.found();
    source_.key = RandomStream{die_, name_hash("cost noise"), static_cast<std::uint64_t>(block.corner.x),
                               static_cast<std::uint64_t>(block.corner.y)}();
    if (readouts_ == nullptr) return;
    readout_ = &readouts_->at(block.corner);
    memory_ = narrowed(readout_->memory, readout_->offset / path_.lab.signal.lsb());
    if (readout_->sample) sample_ = narrowed(*readout_->sample);
}

Chooser::Choices Chooser::choose(const ScannedBlock& block, std::span<const FramePair> pairs,
                                 std::span<const Gaps> gaps) {
    turn_to(block);
    const bool screened = !gaps.empty();
    entry_.gaps = screened ? gaps.first(entrants_.size()) : block.candidates.gaps;
    entry_.limit.frame.fill(-1);
    for (int lane = 0; lane < block.lanes; ++lane) {
        entry_.limit.frame[lane] = 0;
        source_.frames.frame[lane] = pairs[block.first_pair + lane].index;
    }
    if (noise_ != nullptr) level_ = block.costs.mean_level();
    Choices choices{};
    for (int lane = 0; lane < block.lanes; lane += kernels_.slice_lanes)
        choose_in(block, {lane, std::min(lane + kernels_.slice_lanes, block.lanes)}, screened, choices);
    return choices;
}

/// Computes the costs of those that are new to the race, and returns them.
std::span<const int> Chooser::admit(const ScannedBlock& block, Slice slice) {
    field_ = {admitted_.data(), kernels_.admit(entry_, slice.first, admitted_.data())};
    const std::size_t before = costed_.size();
    costed_.resize(before + field_.size());
    std::size_t count = before;
    for (const int candidate : field_) {
        costed_[count] = candidate;
        count += 1 - std::exchange(is_costed_[candidate], 1);
    }
    costed_.resize(count);
    const auto fresh = std::span{costed_}.subspan(before);
    block.costs.find(fresh, slice.first);
    return fresh;
}

/// First come the candidates that may be the least. Those within a window above it follow, and the window is
/// widened until no threshold of the race has reached beyond it.
void Chooser::choose_in(const ScannedBlock& block, Slice slice, bool screened, Choices& choices) {
    costed_.clear();
    is_costed_.assign(entrants_.size(), 0);
    admit(block, slice);
    kernels_.find_least(job_, entry_, field_, slice.first, least_);
    if (job_.noise != nullptr) set_sigmas(slice);
    if (screened) {
        for (int lane = slice.first; lane < slice.end; ++lane)
            entry_.limit.frame[lane] = gap_of(first_window(lane));
        admit(block, slice);
    }
    const bool converts = readouts_ != nullptr && !readouts_->is_running_minimum();
    for (std::span<const int> fresh = costed_;; fresh = admit(block, slice)) {
        kernels_.make_offers(job_, fresh, slice.first, offers_.data());
        kernels_.race(offers_.data(), entry_, field_, converts ? DoneLevels{} : levels_, slice.first,
                      result_);
        bool widened = false;
        for (int lane = slice.first; lane < slice.end; ++lane) {
            float needed = result_.ceiling.frame[lane] - result_.least.frame[lane];
            choices[lane] = converts ? least_code(lane, needed)
                                     : Choice{result_.winner.frame[lane], result_.done.frame[lane] != 0};
            const int limit = gap_of(needed + kNoiseReach * compare_sigmas_.back().frame[lane]);
            widened = widened || (screened && limit > entry_.limit.frame[lane]);
            entry_.limit.frame[lane] = std::max(entry_.limit.frame[lane], limit);
        }
        if (!widened) return;
    }
}

/// A write is a new sample of the cost, without the comparator.
void Chooser::set_sigmas(Slice slice) {
    for (int lane = slice.first; lane < slice.end; ++lane) {
        const NoiseStep& step = noise_steps_[gap_of(least_.frame[lane])];
        const int level = std::clamp(static_cast<int>(level_.frame[lane]), 0, 255);
        for (int hops = 0; hops < std::ssize(compare_sigmas_); ++hops) {
            const double variance =
                noise_ == nullptr
                    ? 0
                    : path_.windows() * (step.array.fixed +
                                         step.array.per_pixel_variance * noise_->pixel_variance(hops, level));
            compare_sigmas_[hops].frame[lane] = std::sqrt(static_cast<float>(variance + readout_variance_));
            write_sigmas_[hops].frame[lane] = std::sqrt(static_cast<float>(variance + step.hold_variance));
        }
    }
}

/// A minimum that holds too much lets dearer costs win. One that holds too little can be kept from the least
/// cost by one before it, and that one by another.
float Chooser::first_window(int lane) const {
    const float noise = kNoiseReach * (compare_sigmas_.back().frame[lane] + write_sigmas_.back().frame[lane]);
    if (readouts_ == nullptr) return noise;
    if (!readouts_->is_running_minimum())
        return noise + static_cast<float>(readouts_->model().step() / path_.lab.signal.lsb());
    const double least = least_.frame[lane];
    const auto error = static_cast<float>(readouts_->threshold_of(*readout_, least) - least);
    return noise + std::max(error, -2 * error);
}

/// Codes never fall as costs rise, so only the least sample is converted: the winner is the first candidate
/// under that code's upper edge.
Choice Chooser::least_code(int lane, float& needed_window) const {
    const auto sample_of = [&](int candidate) {
        const bool takes_part = entry_.gaps[candidate].frame[lane] <= entry_.limit.frame[lane];
        return takes_part ? offers_[candidate].compared.frame[lane] : HUGE_VALF;
    };
    const float least = result_.threshold.frame[lane];
    const SarConverter::Conversion best = readouts_->convert(*readout_, least);
    for (const int candidate : levels_.first ? field_ : std::span<const int>{}) {
        const int done_code = readouts_->done_code(path_.routes[entrants_[candidate].route]);
        if (best.code < done_code && readouts_->convert(*readout_, sample_of(candidate)).code < done_code)
            return {candidate, true};
    }
    needed_window = static_cast<float>(best.upper_edge) - least;
    return {*std::ranges::find_if(
        field_, [&](int k) { return sample_of(k) < best.upper_edge || sample_of(k) == least; })};
}

std::vector<OfferedCost> Chooser::offered(const ScannedBlock& block, int lane) const {
    std::vector<OfferedCost> costs;
    for (std::size_t k = 0; k < entrants_.size(); ++k) {
        std::array<std::array<Lanes, 2>, 2> draws{};
        for (std::uint32_t use = 0; use < 2 && job_.noise != nullptr; ++use)
            kernels_.draw_noise(source_, 2U * entrants_[k].route + use, lane & -kernels_.slice_lanes,
                                draws.at(use));
        const int hops = entrants_[k].hops;
        costs.push_back({block.candidates.routes[k], offers_[k].clean.frame[lane],
                         compare_sigmas_[hops].frame[lane] * draws[0][0].frame[lane],
                         write_sigmas_[hops].frame[lane] * draws[0][1].frame[lane],
                         job_.test_sigma * draws[1][0].frame[lane]});
    }
    return costs;
}

}  // namespace anamo
