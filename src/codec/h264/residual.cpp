#include "codec/h264/residual.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <cstring>

#include "codec/h264/syntax/macroblock_layer.hpp"

namespace anamo::h264 {
namespace {

// Levels are dropped where their worth, summed over this part of a macroblock, is less. The rule is that of
// the standard's reference encoder.
constexpr int kLeastQuarterWorth = 4;
constexpr int kLeastLumaWorth = 6;
constexpr int kLeastChromaWorth = 7;

/// A level of 1 is worth less the more zeros come before it. A larger one always stays.
int worth(const Macroblock& macroblock, int block, int first) {
    constexpr std::array<std::uint8_t, 16> kByRun{3, 2, 2, 1, 1, 1};
    int sum = 0;
    int next = first;
    for (unsigned rest = macroblock.positions(block); rest != 0 && sum < kLeastChromaWorth;
         rest &= rest - 1) {
        const int position = std::countr_zero(rest);
        sum += std::abs(macroblock.levels(block)[kZigzag[position]]) > 1 ? kLeastChromaWorth
                                                                         : kByRun[position - next];
        next = position + 1;
    }
    return sum;
}

/// The scan bits of a 2x2 group of blocks, not 0 if any of them has a level.
std::uint32_t any_in_group(const Macroblock& macroblock, int first_block) {
    return macroblock.positions(first_block) | macroblock.positions(first_block + 1) |
           macroblock.positions(first_block + 4) | macroblock.positions(first_block + 5);
}

int group_worth(const Macroblock& macroblock, int first_block, int first) {
    int sum = 0;
    for (const int offset : {0, 1, 4, 5}) {
        if (sum < kLeastChromaWorth) sum += worth(macroblock, first_block + offset, first);
    }
    return sum;
}

void drop_group(Macroblock& macroblock, int first_block) {
    for (const int block : {first_block, first_block + 4}) {
        macroblock.positions(block) = macroblock.positions(block + 1) = 0;
        for (int u = 0; u < 4; ++u) std::fill_n(macroblock.levels(block) + 16 * u, 8, 0);
    }
}

void drop_worthless_luma(Macroblock& macroblock) {
    int total = 0;
    for (int quarter = 0; quarter < 4; ++quarter) {
        if (any_in_group(macroblock, first_cell_of(quarter)) == 0) continue;
        const int own = group_worth(macroblock, first_cell_of(quarter), 0);
        total += own;
        if (own < kLeastQuarterWorth) drop_group(macroblock, first_cell_of(quarter));
    }
    if (total >= kLeastLumaWorth || total < kLeastQuarterWorth) return;
    for (int quarter = 0; quarter < 4; ++quarter) drop_group(macroblock, first_cell_of(quarter));
}

/// Counts the levels of a strip's four blocks at once, and says whether there are any.
bool count_levels(Macroblock& macroblock, int strip) {
    auto bits = std::bit_cast<std::uint64_t>(macroblock.strips[strip].positions);
    bits -= bits >> 1 & 0x5555555555555555;
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
    bits = (bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0f;
    const auto counts = std::bit_cast<std::array<std::uint16_t, 4>>(bits + (bits >> 8));
    for (int i = 0; i < 4; ++i) macroblock.counts[4 * strip + i] = static_cast<std::uint8_t>(counts[i]);
    return bits != 0;
}

using Four = std::array<int, 4>;

Four hadamard_2x2(const Four& a) {
    return {a[0] + a[1] + a[2] + a[3], a[0] - a[1] + a[2] - a[3], a[0] + a[1] - a[2] - a[3],
            a[0] - a[1] - a[2] + a[3]};
}

std::array<int, 16> hadamard_4x4(std::array<int, 16> values) {
    for (int pass = 0; pass < 2; ++pass) {
        const std::array<int, 16> in = values;
        for (int row = 0; row < 4; ++row) {
            const Four out = hadamard_2x2({in[4 * row], in[4 * row + 1], in[4 * row + 2], in[4 * row + 3]});
            values[row] = out[0];
            values[4 + row] = out[2];
            values[8 + row] = out[3];
            values[12 + row] = out[1];
        }
    }
    return values;
}

/// The cell whose place in the transform of the luma DCs is sent at `position`.
int dc_cell(int position) { return kZigzag[position] % 4 * 4 + kZigzag[position] / 16; }

void set_level(DcLevels& dc, int position, int level) {
    dc.levels[position] = static_cast<std::int16_t>(level);
    dc.positions |= (level != 0 ? 1U : 0U) << position;
}

bool is_codable(int level) { return std::abs(level) <= kLargestLevel; }

}  // namespace

int chroma_qp(int qp) {
    constexpr std::array kFrom30{29, 30, 31, 32, 32, 33, 34, 34, 35, 35, 36,
                                 36, 37, 37, 37, 38, 38, 38, 39, 39, 39, 39};
    return qp < 30 ? qp : kFrom30[qp - 30];
}

ResidualCoder::ResidualCoder(const Kernels& kernels, int qp)
    : kernels_{kernels},
      inter_{qp, false, false},
      intra_4x4_{qp, true, false},
      intra_16x16_{qp, true, true},
      inter_chroma_{chroma_qp(qp), false, true},
      intra_chroma_{chroma_qp(qp), true, true} {}

void ResidualCoder::quantize_luma(const Pixels& source, Macroblock& macroblock) const {
    const Quantizer& quantizer = luma_quantizer(macroblock);
    for (int strip = 0; strip < kLumaStrips; ++strip)
        kernels_.quantize(source.strip(strip), macroblock.pixels.strip(strip), quantizer,
                          macroblock.strips[strip]);
    if (macroblock.kind != Kind::intra_16x16) return drop_worthless_luma(macroblock);

    std::array<int, 16> dc{};
    for (int cell = 0; cell < 16; ++cell) dc[cell] = macroblock.strips[cell / 4].dc[cell % 4];
    dc = hadamard_4x4(dc);
    macroblock.luma_dc.positions = 0;
    for (int position = 0; position < 16; ++position)
        set_level(macroblock.luma_dc, position, quantizer.dc_level(dc[dc_cell(position)], 2));
}

void ResidualCoder::quantize_chroma(const Pixels& source, Macroblock& macroblock) const {
    const Quantizer& quantizer = chroma_quantizer(macroblock);
    for (int strip = kLumaStrips; strip < kStrips; ++strip)
        kernels_.quantize(source.strip(strip), macroblock.pixels.strip(strip), quantizer,
                          macroblock.strips[strip]);
    for (int plane = 0; plane < 2; ++plane) {
        const int first = chroma_block(plane, 0);
        if (!macroblock.is_intra() && any_in_group(macroblock, first) != 0 &&
            group_worth(macroblock, first, 1) < kLeastChromaWorth) {
            drop_group(macroblock, first);
        }
        const std::int16_t* upper = &macroblock.strips[kLumaStrips].dc[2 * plane];
        const std::int16_t* lower = &macroblock.strips[kLumaStrips + 1].dc[2 * plane];
        const Four dc = hadamard_2x2({upper[0], upper[1], lower[0], lower[1]});
        macroblock.chroma_dc[plane].positions = 0;
        for (int i = 0; i < 4; ++i) set_level(macroblock.chroma_dc[plane], i, quantizer.dc_level(dc[i], 1));
    }
}

bool ResidualCoder::reconstruct_luma(Macroblock& macroblock) const {
    const Quantizer& quantizer = luma_quantizer(macroblock);
    const bool dc_apart = macroblock.kind == Kind::intra_16x16;
    if (dc_apart) {
        if (!std::ranges::all_of(macroblock.luma_dc.levels, is_codable)) return false;
        std::array<int, 16> dc{};
        for (int position = 0; position < 16; ++position)
            dc[dc_cell(position)] = macroblock.luma_dc.levels[position];
        dc = hadamard_4x4(dc);
        for (int cell = 0; cell < 16; ++cell)
            *macroblock.levels(cell) = static_cast<std::int16_t>((dc[cell] * quantizer.dc_scale + 2) >> 2);
    }
    for (int strip = 0; strip < kLumaStrips; ++strip) {
        if (!count_levels(macroblock, strip) && !dc_apart) continue;
        if (!kernels_.reconstruct(macroblock.strips[strip].levels, quantizer, macroblock.pixels.strip(strip)))
            return false;
    }
    int quarters = 0;
    for (int quarter = 0; quarter < 4; ++quarter)
        quarters |= (any_in_group(macroblock, first_cell_of(quarter)) != 0 ? 1 : 0) << quarter;
    macroblock.pattern = macroblock.pattern / 16 * 16 + (dc_apart && quarters != 0 ? 15 : quarters);
    return true;
}

bool ResidualCoder::reconstruct_chroma(Macroblock& macroblock) const {
    const bool upper_ac = count_levels(macroblock, kLumaStrips);
    const bool lower_ac = count_levels(macroblock, kLumaStrips + 1);
    const bool any_dc = (macroblock.chroma_dc[0].positions | macroblock.chroma_dc[1].positions) != 0;
    macroblock.pattern = macroblock.pattern % 16 + (upper_ac || lower_ac ? 32 : any_dc ? 16 : 0);
    if (macroblock.pattern < 16) return true;

    const Quantizer& quantizer = chroma_quantizer(macroblock);
    for (int plane = 0; plane < 2; ++plane) {
        const auto& levels = macroblock.chroma_dc[plane].levels;
        if (!std::all_of(levels.begin(), levels.begin() + 4, is_codable)) return false;
        const Four dc = hadamard_2x2({levels[0], levels[1], levels[2], levels[3]});
        for (int i = 0; i < 4; ++i)
            *macroblock.levels(chroma_block(plane, i)) =
                static_cast<std::int16_t>(dc[i] * quantizer.dc_scale >> 1);
    }
    for (int strip = kLumaStrips; strip < kStrips; ++strip) {
        if (!kernels_.reconstruct(macroblock.strips[strip].levels, quantizer, macroblock.pixels.strip(strip)))
            return false;
    }
    return true;
}

bool ResidualCoder::code_intra_block(const std::uint8_t* source, std::uint8_t* prediction, int lane,
                                     int block, Macroblock& macroblock) const {
    StripLevels strip;
    kernels_.quantize(source, prediction, intra_4x4_, strip);
    macroblock.positions(block) = strip.positions[lane];
    macroblock.counts[block] = static_cast<std::uint8_t>(std::popcount(strip.positions[lane]));
    if (strip.positions[lane] == 0) return true;
    macroblock.pattern |= 1 << quarter_of(block);
    for (int u = 0; u < 4; ++u)
        std::copy_n(&strip.levels[16 * u + 4 * lane], 4, macroblock.levels(block) + 16 * u);
    return kernels_.reconstruct(strip.levels, intra_4x4_, prediction);
}

}  // namespace anamo::h264
