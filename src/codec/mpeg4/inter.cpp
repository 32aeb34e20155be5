// The choice of a mode codes few candidates in full. The luma is transformed once for each distinct vector,
// and a candidate with four vectors borrows its blocks from those. That gives each candidate its luma's error
// and a floor under its bits. Only while that floor is under the best cost are its chroma coded and its bits
// counted.
#include "codec/mpeg4/inter.hpp"

#include <cstring>
#include <utility>

#include "codec/mpeg4/code_tables.hpp"

namespace anamo::mpeg4 {
namespace {

constexpr Code kNotCoded{1, 1};
constexpr Code kCoded{0, 1};

/// `condition ? a : b` without a branch, for conditions that cannot be foreseen.
constexpr int pick(bool condition, int a, int b) { return b + ((a - b) & -static_cast<int>(condition)); }

/// A cost above a place in the order of trials, so that one comparison also settles ties.
constexpr int kPlaceBits = 24;
constexpr Cost ranked(Cost cost, std::ptrdiff_t place) { return cost << kPlaceBits | place; }
constexpr Cost cost_of(Cost rank) { return rank >> kPlaceBits; }
constexpr std::ptrdiff_t place_of(Cost rank) { return rank - ranked(cost_of(rank), 0); }

/// All that comes before the vectors, in a macroblock that is not skipped. Chroma levels only lengthen it.
inline Code coded_header(const InterMacroblock& macroblock) {
    static constexpr auto kHeaders = [] {
        std::array<std::array<Code, 64>, 2> headers{};
        for (unsigned coded = 0; coded < 64; ++coded) {
            const unsigned pattern = pattern_of(coded);
            headers[0][coded] =
                kCoded.then(kFourVectors[pattern & 3]).then(kLumaPattern[15 - (pattern >> 2)]);
            headers[1][coded] = kCoded.then(kOneVector[pattern & 3]).then(kLumaPattern[15 - (pattern >> 2)]);
        }
        return headers;
    }();
    return kHeaders[is_single(macroblock.vectors) ? 1 : 0][macroblock.coded_blocks];
}

inline unsigned blocks_with_levels(const InterMacroblock& macroblock, int first, int end) {
    unsigned blocks = 0;
    for (int block = first; block < end; ++block)
        blocks |= static_cast<unsigned>(macroblock.figures(block).least_bits != 0) << block;
    return blocks;
}

/// A strip without levels has its error from the pixels, free of the transform's rounding.
inline Cost strip_error(const InterMacroblock& macroblock, int strip) {
    const BlockFigures& left = macroblock.figures(2 * strip);
    const BlockFigures& right = macroblock.figures(2 * strip + 1);
    return pick(left.least_bits + right.least_bits != 0, left.error + right.error,
                kErrorScale * (left.energy + right.energy));
}

/// Inlined, it would slow the usual case of no still blocks.
[[gnu::noinline]] MacroblockVectors at_rest_where(std::bitset<4> still, MacroblockVectors vectors) {
    for (int block = 0; block < 4; ++block) {
        if (still[block]) vectors[block] = {};
    }
    return vectors;
}

}  // namespace

InterCoder::InterCoder(const Kernels& kernels, int qp, bool dead_zone)
    : kernels_{kernels},
      quantizer_{qp, false, dead_zone},
      lender_quantizer_{quantizer_},
      bit_cost_{bit_cost(qp)} {
    lender_quantizer_.quiet_energy = 0;
}

inline ScannedBlock InterCoder::scanned(const InterMacroblock& macroblock, int block) const {
    return {macroblock.levels(block), &zigzag_, zigzag_.positions(macroblock.strip_of(block), block % 2)};
}

Cost InterCoder::error_of(const MacroblockPixels& source, const MacroblockView& prediction) const {
    return Cost{kErrorScale} * kernels_.squared_error(source, prediction);
}

void InterCoder::quantize(const MacroblockPixels& source, InterMacroblock& out) const {
    out.take_pixels();
    kernels_.quantize_luma(source, out.prediction, quantizer_, out.residual);
    kernels_.quantize_chroma(source, out.prediction, quantizer_, out.residual);
    out.coded_blocks = blocks_with_levels(out, 0, 6);
}

Cost InterCoder::residual_cost(const InterMacroblock& macroblock) const {
    Cost cost = 0;
    for (int strip = 0; strip < kStrips; ++strip) cost += strip_error(macroblock, strip);
    for (unsigned left = macroblock.coded_blocks; left != 0; left &= left - 1)
        cost += bit_cost_ * coefficients_.bits(scanned(macroblock, std::countr_zero(left)));
    return cost;
}

std::int64_t InterCoder::write_levels(const InterMacroblock& macroblock, BitWriter& out) const {
    const std::int64_t before = out.bit_count();
    for (unsigned left = macroblock.coded_blocks; left != 0; left &= left - 1)
        coefficients_.write(scanned(macroblock, std::countr_zero(left)), out);
    return out.bit_count() - before;
}

inline void InterCoder::code_luma(const InterContext& context, const Quantizer& quantizer,
                                  InterMacroblock& out) const {
    predict_luma(kernels_, context.reference, context.position, out.vectors, out.pixels, out.prediction);
    kernels_.quantize_luma(context.source, out.prediction, quantizer, out.residual);
}

inline void InterCoder::code_chroma(const InterContext& context, InterMacroblock& out) const {
    predict_strip(kernels_, context.reference, context.position, out.vectors, 2, out.pixels[2]);
    out.prediction[2] = view_of(out.pixels[2]);
    kernels_.quantize_chroma(context.source, out.prediction, quantizer_, out.residual);
}

const InterMacroblock& InterCoder::prepare(const InterContext& context, const MacroblockVectors& vectors) {
    untried_.vectors = vectors;
    untried_.take_pixels();
    code_luma(context, quantizer_, untried_);
    code_chroma(context, untried_);
    untried_.coded_blocks = blocks_with_levels(untried_, 0, 6);
    return untried_;
}

inline Cost InterCoder::try_skip(const InterContext& context) {
    untried_.vectors = {};
    untried_.take_pixels();
    view_macroblock(kernels_, *context.reference.frame, context.position, untried_.pixels,
                    untried_.prediction);
    return bit_cost_ * kNotCoded.length + error_of(context.source, untried_.prediction);
}

inline int InterCoder::list_trials(const InterContext& context, std::span<const MacroblockVectors> offers,
                                   std::bitset<4> still) {
    if (trials_.size() < 5 * offers.size()) trials_.resize(5 * offers.size());
    Trial* const trials = trials_.data();
    const auto draft = [](Trial& trial, const MacroblockVectors& vectors) {
        trial.vectors = vectors;
        trial.holders.fill(&trial);
    };
    const auto offer_count = static_cast<int>(offers.size());
    int count = offer_count;
    for (int i = 0; i < offer_count; ++i) {
        const MacroblockVectors offer = offers[i];
        draft(trials[i], offer);
        if (is_single(offer)) continue;
        const bool borrows =
            still.none() && blocks_move_freely(*context.reference.frame, context.position, offer);
        std::array<int, 4> places{};
#pragma GCC unroll 4
        for (int block = 0; block < 4; ++block) {
            const MacroblockVectors alone =
                still.none() ? repeated(offer[block]) : at_rest_where(still, repeated(offer[block]));
            // A repetition's draft is not counted, and the next one takes its place.
            draft(trials[count], alone);
            int place = count;
            for (int other = 0; other < i; ++other)
                place = pick(are_equal(offers[other], alone), other, place);
            for (int other = 0; other < block; ++other)
                place = pick(offer[other] == offer[block], places[other], place);
            places[block] = place;
            count += static_cast<int>(place == count);
            if (borrows) trials[i].holders[block] = &trials[place];
        }
    }
    return count;
}

inline Cost InterCoder::begin_trial(const InterContext& context, Trial& trial) const {
    trial.block_bits = {};
    trial.vector_bits = context.vector_coder.bits(trial.vectors);
    trial.coded_blocks = blocks_with_levels(trial, 0, 4);
    int bits = coded_header(trial).length + trial.vector_bits;
    for (int block = 0; block < 4; ++block) bits += trial.figures(block).least_bits;
    return strip_error(trial, 0) + strip_error(trial, 1) + bit_cost_ * bits;
}

inline Cost InterCoder::finish_trial(const InterContext& context, Trial& trial, Cost floor,
                                     Cost limit) const {
    const int luma_header = coded_header(trial).length;
    code_chroma(context, trial);
    trial.coded_blocks |= blocks_with_levels(trial, 4, 6);
    const int chroma_bits =
        coded_header(trial).length - luma_header + trial.figures(4).least_bits + trial.figures(5).least_bits;
    Cost cost = floor + strip_error(trial, 2) + bit_cost_ * chroma_bits;
    int level_bits = 0;
    for (unsigned left = trial.coded_blocks; left != 0 && cost <= limit; left &= left - 1) {
        const int block = std::countr_zero(left);
        std::int16_t& bits = trial.holder(block).block_bits[block];
        if (bits == 0) bits = static_cast<std::int16_t>(coefficients_.bits(scanned(trial, block)));
        level_bits += bits;
        cost += bit_cost_ * (bits - trial.figures(block).least_bits);
    }
    trial.counted = {trial.vector_bits, level_bits};
    return cost;
}

// A candidate that comes to a skip has the skip's error and is charged more bits, so it never wins.
InterCoder::Choice InterCoder::choose(const InterContext& context, std::span<const MacroblockVectors> offers,
                                      std::bitset<4> still) {
    const int count = list_trials(context, offers, still);
    const std::span trials{trials_.data(), static_cast<std::size_t>(count)};
    // Where one trial borrows, there are at least two more.
    const Quantizer& quantizer = count > 2 ? lender_quantizer_ : quantizer_;
    for (Trial& trial : trials) {
        if (trial.holders[0] == &trial) code_luma(context, quantizer, trial);
    }
    Cost best = ranked(try_skip(context), 0);
    Cost lowest = kNoLimit;
    for (int i = 0; i < count; ++i) {
        trials[i].floor = ranked(begin_trial(context, trials[i]), i + 1);
        lowest = std::min(lowest, trials[i].floor);
    }
    // The lowest floor goes first: it mostly wins, and the others then lose by their floors alone.
    while (lowest < best) {
        const std::ptrdiff_t place = place_of(lowest);
        Trial& next = trials[place - 1];
        const Cost floor = cost_of(std::exchange(next.floor, kNoLimit));
        lowest = kNoLimit;
        for (const Trial& trial : trials) lowest = std::min(lowest, trial.floor);
        best = std::min(best, ranked(finish_trial(context, next, floor, cost_of(best)), place));
    }
    return {place_of(best) == 0 ? untried_ : static_cast<InterMacroblock&>(trials[place_of(best) - 1]),
            cost_of(best)};
}

Payload InterCoder::write(const InterMacroblock& macroblock, const VectorCoder& vector_coder,
                          BitWriter& out) const {
    if (macroblock.is_skipped()) {
        out.put(kNotCoded);
        return {};
    }
    if (macroblock.counted && !out.keeps_bytes()) {
        const Payload payload = *macroblock.counted;
        out.skip(coded_header(macroblock).length + payload.vector_bits + payload.coefficient_bits);
        return payload;
    }
    out.put(coded_header(macroblock));
    const std::int64_t before_vectors = out.bit_count();
    vector_coder.write(macroblock.vectors, out);
    return {out.bit_count() - before_vectors, write_levels(macroblock, out)};
}

void InterCoder::reconstruct(const InterMacroblock& macroblock, MacroblockPosition position,
                             Frame& frame) const {
    const std::array targets = block_targets(frame, position);
    const auto prediction = [&](int block) {
        return macroblock.holder(block).prediction[block / 2].block(block % 2);
    };
    // Copying every block takes less time than asking which have no levels.
#pragma GCC unroll 6
    for (int block = 0; block < 6; ++block) {
        const BlockSource from = prediction(block);
        for (int y = 0; y < 8; ++y)
            std::memcpy(targets[block].corner + y * targets[block].stride, from.corner + y * from.stride, 8);
    }
    const auto coded = [&](int block) {
        return CodedBlock{macroblock.levels(block), prediction(block), targets[block]};
    };
    // The kernel takes any two blocks.
    for (unsigned left = macroblock.coded_blocks; left != 0;) {
        const int first = std::countr_zero(left);
        const int last = std::bit_width(left) - 1;
        kernels_.reconstruct(coded(first), coded(last), quantizer_, 0);
        left &= ~(1U << first | 1U << last);
    }
}

}  // namespace anamo::mpeg4
