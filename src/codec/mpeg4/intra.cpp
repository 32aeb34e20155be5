#include "codec/mpeg4/intra.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <numeric>

#include "codec/mpeg4/code_tables.hpp"

namespace anamo::mpeg4 {
namespace {

constexpr PixelStrip kBlack{};
constexpr std::uint64_t kWithoutDc = ~std::uint64_t{1};

int luma_dc_step(int qp) { return qp < 5 ? 8 : qp < 9 ? 2 * qp : qp < 25 ? qp + 8 : 2 * qp - 16; }
int chroma_dc_step(int qp) { return qp < 5 ? 8 : qp < 25 ? (qp + 13) / 2 : qp - 6; }

Code dc_code(int difference, bool luma) {
    const auto size = static_cast<int>(std::bit_width(static_cast<unsigned>(std::abs(difference))));
    const int offset = difference < 0 ? (1 << size) - 1 : 0;
    return (luma ? kLumaDcSize : kChromaDcSize)[size].then(
        {static_cast<std::uint32_t>(difference + offset), size});
}

/// A floor under a block's AC bits, from the levels that prediction leaves alone.
int least_ac_bits(const QuantizedStrip& strip, int side, bool from_above) {
    std::uint64_t occupied = 0;
    for (int v = 0; v < 8; ++v) occupied |= std::uint64_t{strip.occupied[8 * side + v]} << 8 * v;
    const int count = std::popcount(occupied & (from_above ? ~0xffULL : ~0x0101010101010101ULL));
    return count == 0 ? 0 : kLeastLevelBits * (count - 1) + kLeastLastLevelBits;
}

void subtract_level(QuantizedStrip& strip, int side, int u, int v, int predicted) {
    std::int16_t& level = strip.levels.row(u)[8 * side + v];
    level = static_cast<std::int16_t>(level - predicted);
    std::uint16_t& occupied = strip.occupied[8 * side + v];
    occupied = static_cast<std::uint16_t>((occupied & ~(1 << u)) | static_cast<int>(level != 0) << u);
}

ScannedBlock scanned(const QuantizedStrip& strip, int side, const Scan& scan) {
    return {strip.levels.row(0) + 8 * side, &scan, scan.positions(strip, side) & kWithoutDc};
}

}  // namespace

IntraCoder::IntraCoder(const Kernels& kernels, int qp, int columns)
    : kernels_{kernels}, quantizer_{qp, true}, bit_cost_{bit_cost(qp)}, stored_(columns) {
    for (int block = 0; block < 6; ++block)
        dc_steps_[block] = block < 4 ? luma_dc_step(qp) : chroma_dc_step(qp);
}

void IntraCoder::begin_vop(bool intra_vop, std::span<IntraCostCache::Entry> known_costs) {
    known_costs_ = known_costs;
    intra_vop_ = intra_vop;
    for (auto& column : stored_) column[0].row = column[1].row = kNever;
}

/// The kernel has quantized the DC like any other coefficient; it has a step of its own.
inline void IntraCoder::quantize_dc(int block) {
    QuantizedStrip& strip = strips_[block / 2];
    const int side = block % 2;
    const int step = dc_steps_[block];
    BlockFigures& figures = strip.blocks[side];
    std::int16_t& level = strip.levels.row(0)[8 * side];
    const int old_error = figures.dc - (level == 0 ? 0 : 8 * (level * quantizer_.step + quantizer_.offset));
    level = static_cast<std::int16_t>(std::min((figures.dc + 4 * step) / (8 * step), 2047 / step));
    own_[block].dc = level * step;
    const int new_error = figures.dc - 8 * own_[block].dc;
    figures.error += new_error * new_error - old_error * old_error;
}

/// The block that lies `left` and `up` (each 0 or 1) of `block`, in the same plane.
inline const IntraCoder::Edges& IntraCoder::neighbour(MacroblockPosition position, int block, int left,
                                                      int up) const {
    static constexpr Edges kAbsent;
    const bool luma = block < 4;
    const int column = position.column - (luma && block % 2 == 1 ? 0 : left);
    const int row = position.row - (luma && block / 2 == 1 ? 0 : up);
    const int other = luma ? block ^ left ^ (2 * up) : block;
    if (column == position.column && row == position.row) return own_[other];
    if (column < 0) return kAbsent;
    const Stored& stored = stored_[column][row & 1];
    return stored.row == row ? stored.blocks[other] : kAbsent;
}

inline void IntraCoder::predict_dc(MacroblockPosition position, int block) {
    const Edges& left = neighbour(position, block, 1, 0);
    const Edges& corner = neighbour(position, block, 1, 1);
    const Edges& above = neighbour(position, block, 0, 1);
    from_above_[block] = std::abs(left.dc - corner.dc) < std::abs(corner.dc - above.dc);
    predictors_[block] = from_above_[block] ? &above : &left;

    const QuantizedStrip& strip = strips_[block / 2];
    const int step = dc_steps_[block];
    const int predicted = (predictors_[block]->dc + step / 2) / step;
    dc_codes_[block] = dc_code(strip.levels.row(0)[block % 2 * 8] - predicted, block < 4);
}

void IntraCoder::predict_ac(int block) {
    const QuantizedStrip& strip = strips_[block / 2];
    const int side = block % 2;
    for (int i = 0; i < 8; ++i) {
        own_[block].top[i] = strip.levels.row(i)[8 * side];
        own_[block].left[i] = strip.levels.row(0)[8 * side + i];
    }

    const bool from_above = from_above_[block];
    QuantizedStrip& difference = differences_[block / 2];
    if (side == 0) {
        difference.levels = strip.levels;
        difference.occupied = strip.occupied;
    }
    for (int i = 1; i < 8; ++i) {
        if (from_above) {
            subtract_level(difference, side, i, 0, predictors_[block]->top[i]);
        } else {
            subtract_level(difference, side, 0, i, predictors_[block]->left[i]);
        }
    }
    plain_.blocks[block] = scanned(strip, side, Scan::zigzag());
    predicted_.blocks[block] =
        scanned(difference, side, from_above ? Scan::alternate_horizontal() : Scan::alternate_vertical());
    for (Form* form : {&plain_, &predicted_})
        form->bits += CoefficientCoder::intra().bits(form->blocks[block]);
}

void IntraCoder::finish(Form& form, bool ac_prediction) const {
    unsigned pattern = 0;
    for (int block = 0; block < 6; ++block) {
        pattern = pattern << 1 | (form.blocks[block].positions != 0 ? 1 : 0);
        form.bits += dc_codes_[block].length;
    }
    const Code type = intra_vop_ ? kIntraInIVop[pattern & 3] : Code{0, 1}.then(kIntraInPVop[pattern & 3]);
    form.header = type.then({ac_prediction ? 1U : 0U, 1}).then(kLumaPattern[pattern >> 2]);
    form.bits += form.header.length;
}

inline bool IntraCoder::has_intra_neighbour(MacroblockPosition position) const {
    const auto is_intra = [&](int column, int row) {
        return column >= 0 && stored_[column][row & 1].row == row;
    };
    const auto [column, row] = position;
    return is_intra(column - 1, row) || is_intra(column - 1, row - 1) || is_intra(column, row - 1);
}

std::optional<Cost> IntraCoder::try_macroblock(const MacroblockPixels& source, MacroblockPosition position,
                                               Cost limit) {
    if (known_costs_.empty() || has_intra_neighbour(position)) return prepare(source, position, limit);
    IntraCostCache::Entry& known = known_costs_[position.row * stored_.size() + position.column];
    if (known.load(std::memory_order_relaxed) >= limit) return std::nullopt;
    const Cost cost = prepare(source, position, kNoLimit).value();
    known.store(static_cast<std::uint32_t>(cost), std::memory_order_relaxed);
    return cost < limit ? std::optional{cost} : std::nullopt;
}

std::optional<Cost> IntraCoder::prepare(const MacroblockPixels& source, MacroblockPosition position,
                                        Cost limit) {
    constexpr int kLeastHeaderBits = 9;  // In a P-VOP; an I-VOP has no limit to meet.
    constexpr std::array kLeastDcBits{3, 3, 3, 3, 2, 2};
    int least_bits = std::accumulate(kLeastDcBits.begin(), kLeastDcBits.end(), kLeastHeaderBits);
    Cost error = 0;
    plain_.bits = predicted_.bits = 0;
    // Intra seldom wins, so a floor under its cost rises step by step until it reaches the limit.
    const auto is_hopeless = [&] { return error + bit_cost_ * (least_bits + shorter_form().bits) >= limit; };
    std::array<int, 6> ac_floors{};
    const auto add_blocks = [&](int first, int end) __attribute__((always_inline)) {
#pragma GCC unroll 4
        for (int block = first; block < end; ++block) {
            quantize_dc(block);
            predict_dc(position, block);
            ac_floors[block] = least_ac_bits(strips_[block / 2], block % 2, from_above_[block]);
            least_bits += dc_codes_[block].length - kLeastDcBits[block] + ac_floors[block];
            error += strips_[block / 2].blocks[block % 2].error;
        }
        for (int block = first; block < end; ++block) {
            if (is_hopeless()) return false;
            predict_ac(block);
            least_bits -= ac_floors[block];
        }
        return !is_hopeless();
    };
    if (is_hopeless()) return std::nullopt;
    const MacroblockView black{view_of(kBlack), view_of(kBlack), view_of(kBlack)};
    kernels_.quantize_luma(source, black, quantizer_, strips_);
    if (!add_blocks(0, 4)) return std::nullopt;
    kernels_.quantize_chroma(source, black, quantizer_, strips_);
    if (!add_blocks(4, 6)) return std::nullopt;
    finish(plain_, false);
    finish(predicted_, true);
    const Cost cost = error + bit_cost_ * shorter_form().bits;
    if (cost >= limit) return std::nullopt;
    return cost;
}

Payload IntraCoder::commit(MacroblockPosition position, BitWriter& out, Frame& frame) {
    const Form& form = shorter_form();
    if (out.keeps_bytes()) {
        out.put(form.header);
        for (int block = 0; block < 6; ++block) {
            out.put(dc_codes_[block]);
            CoefficientCoder::intra().write(form.blocks[block], out);
        }
    } else {
        out.skip(form.bits);
    }
    const std::array targets = block_targets(frame, position);
    const auto coded = [&](int block) {
        return CodedBlock{strips_[block / 2].levels.row(0) + block % 2 * 8, view_of(kBlack).block(0),
                          targets[block]};
    };
    for (int block = 0; block < 6; block += 2)
        kernels_.reconstruct(coded(block), coded(block + 1), quantizer_, dc_steps_[block]);
    stored_[position.column][position.row & 1] = {position.row, own_};
    return {0, form.bits - form.header.length};
}

}  // namespace anamo::mpeg4
