#include "codec/h264/intra.hpp"

#include <algorithm>
#include <cstring>

#include "codec/h264/pixels/intra_prediction.hpp"
#include "codec/h264/syntax/golomb.hpp"
#include "codec/h264/syntax/macroblock_layer.hpp"

namespace anamo::h264 {
namespace {

/// A type, a chroma mode, a QP change and an empty block of DCs.
constexpr int kLeastIntraBits = 8;
/// Intra is not coded on trial where the best 16x16 prediction's rough cost is this many times its rival's.
constexpr Cost kHopelessRatio = 2;

IntraSite site_in(const Plane& plane, int side, const Surroundings& surroundings) {
    return {plane.row(side * surroundings.position.row) + side * surroundings.position.column, plane.width(),
            surroundings.left != nullptr, surroundings.above != nullptr};
}

/// A macroblock's luma with the row above, from one sample before to four after, and the column to the left.
class Canvas {
public:
    static constexpr std::ptrdiff_t kStride = 32;

    Canvas(const IntraSite& site, bool has_above_right) {
        if (site.has_above) std::memcpy(at(0, -1), site.corner - site.stride, has_above_right ? 20 : 16);
        if (!site.has_left) return;
        for (int y = site.has_above ? -1 : 0; y < 16; ++y) *at(-1, y) = site.corner[y * site.stride - 1];
    }
    std::uint8_t* at(int x, int y) { return &samples_[(y + 1) * kStride + x + 4]; }

private:
    std::array<std::uint8_t, 17 * kStride> samples_{};
};

void copy_chroma(const Macroblock& from, Macroblock& to) {
    to.chroma_mode = from.chroma_mode;
    to.pattern = to.pattern % 16 + from.pattern / 16 * 16;
    to.chroma_dc = from.chroma_dc;
    std::copy(from.counts.begin() + 16, from.counts.end(), to.counts.begin() + 16);
    std::copy(from.strips.begin() + kLumaStrips, from.strips.end(), to.strips.begin() + kLumaStrips);
    std::copy_n(from.pixels.row(16), 2 * kStripSamples, to.pixels.row(16));
}

}  // namespace

Cost IntraCoder::choose_luma_direction(const Task& task, const Plane& luma) {
    const IntraSite site = site_in(luma, 16, task.surroundings);
    Cost least = kNoLimit;
    Pixels trial;
    for (int mode = 0; mode < 4; ++mode) {
        if (!allows(site, static_cast<Direction>(mode))) continue;
        predict_luma(site, static_cast<Direction>(mode), trial.row(0));
        const Cost cost = lagrangian_.of_magnitudes(
            hadamard_cost(kernels_, task.source, trial, 0, kLumaStrips), golomb(1 + mode).length);
        if (cost >= least) continue;
        least = cost;
        whole_.luma_mode = mode;
        std::copy_n(trial.row(0), kLumaStrips * kStripSamples, whole_.pixels.row(0));
    }
    return least;
}

void IntraCoder::choose_chroma_direction(const Task& task, const Frame& frame) {
    constexpr std::array kByMode{Direction::dc, Direction::horizontal, Direction::vertical, Direction::plane};
    const IntraSite cb = site_in(frame.cb, 8, task.surroundings);
    const IntraSite cr = site_in(frame.cr, 8, task.surroundings);
    Cost least = kNoLimit;
    Pixels trial;
    for (int mode = 0; mode < 4; ++mode) {
        if (!allows(cb, kByMode[mode])) continue;
        predict_chroma(cb, kByMode[mode], trial.row(16));
        predict_chroma(cr, kByMode[mode], trial.row(16) + 8);
        const Cost cost = lagrangian_.of_magnitudes(
            hadamard_cost(kernels_, task.source, trial, kLumaStrips, kStrips), golomb(mode).length);
        if (cost >= least) continue;
        least = cost;
        whole_.chroma_mode = mode;
        std::copy_n(trial.row(16), 2 * kStripSamples, whole_.pixels.row(16));
    }
}

bool IntraCoder::code_blocks(const Task& task, const Plane& luma, Cost limit) {
    const Surroundings& around = task.surroundings;
    Canvas canvas{site_in(luma, 16, around), around.above_right != nullptr};
    blocks_.pattern = 0;
    // A lower bound: each block's mode takes at least one bit, and empty blocks may take no more.
    Cost cost = lagrangian_.of_squares(0, 16 + 3);
    for (const int cell : kCodingOrder) {
        if (cost >= limit) return false;
        const int x = cell % 4;
        const int y = cell / 4;
        const IntraSite site{canvas.at(4 * x, 4 * y), Canvas::kStride, x > 0 || around.left != nullptr,
                             y > 0 || around.above != nullptr};
        const bool has_above_right =
            y > 0 ? has_cell_above_right(x, y, 1) : (x < 3 ? around.above : around.above_right) != nullptr;
        alignas(32) BlockPredictions predictions;
        const unsigned allowed = predict_block(site, has_above_right, predictions);
        alignas(32) std::array<std::uint8_t, kStripSamples> source;
        for (int i = 0; i < 16; ++i) std::memcpy(&source[4 * i], task.source.row(4 * y + i / 4) + 4 * x, 4);

        const int predicted = around.predicted_mode(blocks_, cell);
        Cost least = kNoLimit;
        for (int first = 0; first < kBlockModes; first += 4) {
            const std::array<int, 4> costs = kernels_.hadamard_costs(source.data(), &predictions[16 * first]);
            for (int mode = first; mode < std::min(first + 4, kBlockModes); ++mode) {
                const Cost own = lagrangian_.of_magnitudes(costs[mode - first], mode == predicted ? 1 : 4);
                least = std::min(least, (allowed >> mode & 1) != 0 ? 16 * own + mode : kNoLimit);
            }
        }
        const auto mode = static_cast<int>(least % 16);
        blocks_.block_modes[cell] = static_cast<std::uint8_t>(mode);
        std::uint8_t* strip = &predictions[mode / 4 * kStripSamples];
        if (!residual_.code_intra_block(source.data(), strip, mode % 4, cell, blocks_)) return false;

        int error = 0;
        for (int row = 0; row < 4; ++row) {
            const std::uint8_t* shown = strip + 16 * row + mode % 4 * 4;
            std::memcpy(canvas.at(4 * x, 4 * y + row), shown, 4);
            for (int i = 0; i < 4; ++i)
                error += (shown[i] - source[16 * row + i]) * (shown[i] - source[16 * row + i]);
        }
        const int level_bits = blocks_.counts[cell] == 0 ? 0 : block_bits(blocks_, cell, around);
        cost += lagrangian_.of_squares(error, level_bits + (mode == predicted ? 0 : 3));
    }
    for (int y = 0; y < 16; ++y) std::memcpy(blocks_.pixels.row(y), canvas.at(0, y), 16);
    return true;
}

Cost IntraCoder::cost_of(const Task& task, const Macroblock& macroblock) const {
    return lagrangian_.of_squares(squared_error(task.source, macroblock.pixels),
                                  layer_bits(macroblock, task.surroundings));
}

const Macroblock* IntraCoder::best(const Task& task, const Frame& frame, Rival rival, IntraKinds kinds) {
    if (!kinds.blocks && !kinds.whole) return nullptr;
    if (rival.cost <= lagrangian_.of_squares(0, kLeastIntraBits)) return nullptr;
    if (choose_luma_direction(task, frame.luma) / kHopelessRatio >= rival.rough_cost) return nullptr;
    whole_.kind = Kind::intra_16x16;
    blocks_.kind = Kind::intra_4x4;
    whole_.motion = blocks_.motion = Motion::uniform({}, Motion::kIntra);
    choose_chroma_direction(task, frame);
    if (!residual_.code_chroma(task.source, whole_)) return nullptr;

    const Macroblock* best = nullptr;
    Cost least = rival.cost;
    const auto consider = [&](const Macroblock& macroblock) {
        const Cost cost = cost_of(task, macroblock);
        if (cost >= least) return;
        least = cost;
        best = &macroblock;
    };
    if (kinds.whole && residual_.code_luma(task.source, whole_)) consider(whole_);
    const Cost chroma =
        lagrangian_.of_squares(squared_error(task.source, whole_.pixels, kLumaStrips, kStrips), 0);
    if (kinds.blocks && code_blocks(task, frame.luma, least - chroma)) {
        copy_chroma(whole_, blocks_);
        consider(blocks_);
    }
    return best;
}

}  // namespace anamo::h264
