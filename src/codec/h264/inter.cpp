#include "codec/h264/inter.hpp"

#include <algorithm>
#include <cstdlib>
#include <numeric>

#include "codec/h264/syntax/macroblock_layer.hpp"

namespace anamo::h264 {
namespace {

/// Luma SAD, by quarter.
std::array<int, 4> absolute_errors(const Pixels& a, const Pixels& b) {
    std::array<int, 4> errors{};
    for (int half = 0; half < 2; ++half) {
        std::array<std::uint16_t, 16> columns{};
        for (int y = 8 * half; y < 8 * half + 8; ++y) {
#pragma GCC unroll 1
            for (int x = 0; x < 16; ++x) {
                const std::uint8_t p = a.row(y)[x];
                const std::uint8_t q = b.row(y)[x];
                columns[x] += static_cast<std::uint8_t>(std::max(p, q) - std::min(p, q));
            }
        }
        for (int x = 0; x < 16; ++x) errors[2 * half + x / 8] += columns[x];
    }
    return errors;
}

}  // namespace

Motion InterCoder::choose_partitions(const Task& task, References references,
                                     std::span<const Motion> offers) {
    if (offers.size() == 1) return offers.front();
    const Surroundings& around = task.surroundings;
    Motion best = offers.front();
    Cost least = kNoLimit;
    const auto weigh = [&](const Motion& motion, const Layout& layout, const std::array<int, 4>& errors) {
        const Cost cost = lagrangian_.of_magnitudes(std::accumulate(errors.begin(), errors.end(), 0),
                                                    motion_bits(motion, layout, around));
        if (cost >= least) return;
        least = cost;
        best = motion;
    };
    quartered_.clear();
    for (const Motion& offer : offers) {
        const Layout layout{offer};
        Pixels prediction;
        compensate_luma(references, around.position, offer, layout, prediction);
        const std::array<int, 4> errors = absolute_errors(task.source, prediction);
        weigh(offer, layout, errors);
        if (layout.split == Split::four) quartered_.emplace_back(&offer, errors);
    }
    if (quartered_.size() < 2) return best;

    Motion mixture = *quartered_.front().first;
    std::array<int, 4> errors{};
    for (int quarter = 0; quarter < 4; ++quarter) {
        Motion trial = mixture;
        Cost least_here = kNoLimit;
        for (const auto& [offer, offered_errors] : quartered_) {
            trial.copy_quarter(*offer, quarter);
            const Cost cost =
                lagrangian_.of_magnitudes(offered_errors[quarter], quarter_bits(trial, quarter, around));
            if (cost >= least_here) continue;
            least_here = cost;
            mixture = trial;
            errors[quarter] = offered_errors[quarter];
        }
    }
    weigh(mixture, Layout{mixture}, errors);
    return best;
}

void InterCoder::predict(const Task& task, References references, Macroblock& macroblock) {
    const MacroblockPosition position = task.surroundings.position;
    compensate_luma(references, position, macroblock.motion, macroblock.layout, macroblock.pixels);
    compensate_chroma(references, position, macroblock.motion, macroblock.layout, macroblock.pixels);
}

const Macroblock* InterCoder::as_given(const Task& task, References references, const Motion& motion) {
    Macroblock& macroblock = trials_[0];
    macroblock.kind = Kind::inter;
    macroblock.motion = motion;
    macroblock.layout = Layout{motion};
    predict(task, references, macroblock);
    residual_.quantize_luma(task.source, macroblock);
    residual_.quantize_chroma(task.source, macroblock);
    if (!residual_.reconstruct_luma(macroblock) || !residual_.reconstruct_chroma(macroblock)) return nullptr;
    if (macroblock.pattern == 0 && macroblock.layout.split == Split::none && motion.references[0] == 0 &&
        motion.vectors[0] == task.surroundings.skip_vector()) {
        macroblock.kind = Kind::skip;
    }
    return &macroblock;
}

Cost InterCoder::rough_cost(const Task& task, const Pixels& prediction, int bits) const {
    return lagrangian_.of_magnitudes(hadamard_cost(kernels_, task.source, prediction, 0, kLumaStrips), bits);
}

void InterCoder::consider(const Task& task, References references, const Motion& motion, Rival& rival) {
    if (std::find(tried_.begin(), tried_.end(), motion) != tried_.end()) return;
    tried_.push_back(motion);
    Macroblock& trial = trials_[1 - best_];
    trial.layout = Layout{motion};
    const int bits = motion_bits(motion, trial.layout, task.surroundings);
    // The pattern takes a bit at least.
    if (lagrangian_.of_squares(0, bits + 1) >= rival.cost) return;
    trial.kind = Kind::inter;
    trial.motion = motion;
    const MacroblockPosition position = task.surroundings.position;
    compensate_luma(references, position, motion, trial.layout, trial.pixels);
    rival.rough_cost = std::min(rival.rough_cost, rough_cost(task, trial.pixels, bits));
    if (!residual_.code_luma(task.source, trial)) return;
    int error = squared_error(task.source, trial.pixels, 0, kLumaStrips);
    // So does each level, beside its sign.
    const int levels = std::accumulate(trial.counts.begin(), trial.counts.begin() + 16, 0);
    if (lagrangian_.of_squares(error, bits + 1 + 2 * levels) >= rival.cost) return;
    compensate_chroma(references, position, motion, trial.layout, trial.pixels);
    if (!residual_.code_chroma(task.source, trial)) return;
    error += squared_error(task.source, trial.pixels, kLumaStrips, kStrips);
    if (lagrangian_.of_squares(error, bits + 1 + 2 * levels) >= rival.cost) return;
    const Cost cost = lagrangian_.of_squares(error, layer_bits(trial, task.surroundings));
    if (cost >= rival.cost) return;
    rival.cost = cost;
    best_ = 1 - best_;
}

const Macroblock& InterCoder::uncoded(const Task& task, References references, MotionVector vector) {
    Macroblock& macroblock = trials_[best_];
    macroblock.kind = vector == task.surroundings.skip_vector() ? Kind::skip : Kind::inter;
    macroblock.motion = Motion::uniform(vector, 0);
    macroblock.layout = {};
    macroblock.counts = {};
    macroblock.pattern = 0;
    predict(task, references, macroblock);
    return macroblock;
}

const Macroblock& InterCoder::repeat(const Task& task, References references) {
    return uncoded(task, references, {});
}

const Macroblock& InterCoder::cheapest(const Task& task, References references,
                                       std::span<const Motion> offers, std::uint16_t still, Rival& rival) {
    const Macroblock& first =
        uncoded(task, references, still == 0 ? task.surroundings.skip_vector() : MotionVector{});
    const int bits = first.kind == Kind::skip ? 0 : layer_bits(first, task.surroundings);
    rival = {lagrangian_.of_squares(squared_error(task.source, first.pixels), bits),
             rough_cost(task, first.pixels, bits)};

    tried_.clear();
    for (const Motion& offer : offers) consider(task, references, offer, rival);
    for (int quarter = 0; quarter < 4 && !offers.empty(); ++quarter) {
        const Motion& given = offers.front();
        Motion alone = Motion::uniform(given.vectors[first_cell_of(quarter)], given.references[quarter]);
        alone.hold(still);
        consider(task, references, alone, rival);
    }
    return trials_[best_];
}

}  // namespace anamo::h264
