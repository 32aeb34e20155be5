#include "digital/reduced/pyramid/chip.hpp"

#include <algorithm>

#include "digital/reduced/matcher.hpp"

namespace anamo::reduced {
namespace {
constexpr int kVectorBits = 5 * 16;
constexpr int kPublishedTopCandidates = 8 * 8;

// BBME takes 896 uW where every other frame is searched in both directions, so one search is twice the rise
// from its 763 uW. The rest is charged to the preprocessor. ABME has one published figure, split alike.
constexpr double kSearchShare = 2 * (896 - 763) / 763.0;

int words(int bits) { return (bits + 31) / 32; }
}  // namespace

int PyramidChip::reference_bits(int columns) const {
    // The rest of each level's window is kept. A level has four times the pixels of the one above.
    const int top_side = 4 + 2 * top_reach();
    return (1 + 4 + 16) * std::min(4 * columns, top_side) * top_side;
}

BusTraffic PyramidChip::traffic(int directions) const {
    return {window * window * 8, directions * reference_bits(1), 256 + 64 + 16, directions * kVectorBits};
}

BusTraffic PyramidChip::conventional_traffic(int directions) const {
    return {256 * 8, directions * 16 * (16 + 2 * (4 * top_reach() + 2)) * 8, 0, directions * kVectorBits};
}

int PyramidChip::preprocessing_cycles() const { return bidirectional ? window * words(8 * window) + 17 : 0; }

int PyramidChip::cycles(int directions) const {
    const int top_candidates = 4 * top_reach() * top_reach();
    // Table 3.10 has only ABME's total. We give it a cycle for each candidate of the top level.
    if (!bidirectional) return directions * (283 - kPublishedTopCandidates + top_candidates);

    // Tables 3.8 and 3.9. Two units match sixteen 4x4 blocks each, and the bus runs beside the search.
    const int fetch = window * words(8 * window);
    const int top_level = 2 + (directions * top_candidates + 31) / 32;
    const int rest = directions == 1 ? 148 - 107 - 4 : 177 - 107 - 6;
    const BusTraffic bits = traffic(1);
    const int bus =
        fetch + words(bits.binarized) + directions * (words(bits.reference) + words(bits.vectors));
    return std::max(preprocessing_cycles() + top_level + rest, bus);
}

std::vector<StageEnergy> PyramidChip::energy(std::int64_t macroblocks, std::int64_t compared_bits) const {
    // At the top, middle and bottom level. ABME searches the bottom one again for the 8x8 blocks.
    const int published_bits = 16 * kPublishedTopCandidates + 64 * (bidirectional ? 4 * 4 : 6 + 4) +
                               256 * 25 * (bidirectional ? 1 : 2);
    const int published_window = bidirectional ? kBbmeWindow : kAbmeWindow;
    const Energy per_macroblock = power / kCifMacroblockRate;
    return {{"preprocessing", (1 - kSearchShare) * per_macroblock *
                                  ratio(macroblocks * window * window, published_window * published_window)},
            {"block_matching", kSearchShare * per_macroblock * ratio(compared_bits, published_bits)}};
}

}  // namespace anamo::reduced
