#include "codec/h264/syntax/macroblock_layer.hpp"

#include "codec/h264/syntax/cavlc.hpp"
#include "codec/h264/syntax/golomb.hpp"

namespace anamo::h264 {
namespace {

class BitCounter {
public:
    void put(Code code) { count_ += code.length; }
    int bit_count() const { return count_; }

private:
    int count_ = 0;
};

constexpr std::array<Code, 48> pattern_codes(const PatternTable& patterns) {
    std::array<Code, 48> codes{};
    for (int number = 0; number < 48; ++number) codes[patterns[number]] = golomb(number);
    return codes;
}
constexpr auto kIntraPatternCodes = pattern_codes(kIntraPatterns);
constexpr auto kInterPatternCodes = pattern_codes(kInterPatterns);
constexpr std::array<std::uint8_t, 16> kInOrder{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

/// In a predicted frame, the intra types follow five inter ones.
Code intra_type(int type, const Surroundings& surroundings) {
    return golomb(surroundings.references > 0 ? type + 5 : type);
}

template <class Sink>
void write_vector(const Motion& motion, Part part, const Surroundings& surroundings, Sink& out) {
    const MotionVector predicted = surroundings.predicted_vector(motion, part);
    out.put(signed_golomb(motion.vectors[part.cell()].dx - predicted.dx));
    out.put(signed_golomb(motion.vectors[part.cell()].dy - predicted.dy));
}

/// Returns the bits of the references and vectors.
template <class Sink>
std::int64_t write_motion(const Motion& motion, const Layout& layout, const Surroundings& surroundings,
                          Sink& out) {
    constexpr int kFourFromPreviousFrame = 4;
    const bool four = layout.split == Split::four;
    const bool implied = surroundings.references == 1 || (four && motion.references == Motion{}.references);
    out.put(golomb(implied && surroundings.references > 1 ? kFourFromPreviousFrame
                                                          : static_cast<int>(layout.split)));
    if (four) {
        for (const Split split : layout.quarter_splits) out.put(golomb(static_cast<int>(split)));
    }
    const std::int64_t start = out.bit_count();
    if (!implied) {
        for (const Part part : layout.parts()) {
            if (part.x % 2 == 0 && part.y % 2 == 0)
                out.put({motion.references[quarter_of(part.cell())] == 0 ? 1U : 0U, 1});
        }
    }
    for (const Part part : layout.parts()) write_vector(motion, part, surroundings, out);
    return out.bit_count() - start;
}

template <class Sink>
void write_intra_modes(const Macroblock& macroblock, const Surroundings& surroundings, Sink& out) {
    if (macroblock.kind == Kind::intra_16x16) {
        const int luma_coded = macroblock.pattern % 16 != 0 ? 12 : 0;
        out.put(
            intra_type(1 + macroblock.luma_mode + macroblock.pattern / 16 * 4 + luma_coded, surroundings));
    } else {
        out.put(intra_type(0, surroundings));
        for (const int cell : kCodingOrder) {
            const unsigned predicted = surroundings.predicted_mode(macroblock, cell);
            const unsigned mode = macroblock.block_modes[cell];
            out.put(mode == predicted ? Code{1, 1} : Code{mode < predicted ? mode : mode - 1, 4});
        }
    }
    out.put(golomb(macroblock.chroma_mode));
}

/// `first` is 1 where the DC is sent apart.
template <class Sink>
void write_block(const Macroblock& macroblock, int block, int first, const Surroundings& surroundings,
                 Sink& out) {
    const TokenTable& tokens = tokens_for(surroundings.expected_count(macroblock, block));
    if (macroblock.positions(block) == 0) return out.put(tokens[0][0]);
    write_levels(
        {macroblock.levels(block), &kZigzag[first], macroblock.positions(block) >> first, 16 - first}, tokens,
        out);
}

template <class Sink>
void write_residual(const Macroblock& macroblock, const Surroundings& surroundings, Sink& out) {
    const bool dc_apart = macroblock.kind == Kind::intra_16x16;
    if (dc_apart) {
        write_levels({macroblock.luma_dc.levels.data(), kInOrder.data(), macroblock.luma_dc.positions, 16},
                     tokens_for(surroundings.expected_count(macroblock, 0)), out);
    }
    for (unsigned rest = macroblock.pattern % 16; rest != 0; rest &= rest - 1) {
        const int first = 4 * std::countr_zero(rest);
        for (int i = 0; i < 4; ++i)
            write_block(macroblock, kCodingOrder[first + i], dc_apart ? 1 : 0, surroundings, out);
    }
    if (macroblock.pattern < 16) return;
    for (const DcLevels& dc : macroblock.chroma_dc)
        write_levels({dc.levels.data(), kInOrder.data(), dc.positions, 4}, kChromaDcTokens, out);
    if (macroblock.pattern < 32) return;
    for (int i = 0; i < 8; ++i) write_block(macroblock, chroma_block(i / 4, i % 4), 1, surroundings, out);
}

template <class Sink>
Payload write_predicted(const Macroblock& macroblock, const Surroundings& surroundings, Sink& out) {
    Payload payload;
    if (macroblock.kind == Kind::inter) {
        payload.vector_bits = write_motion(macroblock.motion, macroblock.layout, surroundings, out);
    } else {
        write_intra_modes(macroblock, surroundings, out);
    }
    if (macroblock.kind != Kind::intra_16x16) {
        out.put(
            (macroblock.kind == Kind::inter ? kInterPatternCodes : kIntraPatternCodes)[macroblock.pattern]);
        if (macroblock.pattern == 0) return payload;
    }
    out.put(signed_golomb(0));  // mb_qp_delta
    const std::int64_t start = out.bit_count();
    write_residual(macroblock, surroundings, out);
    payload.coefficient_bits = out.bit_count() - start;
    return payload;
}

Payload write_raw(const Pixels& pixels, const Surroundings& surroundings, BitWriter& out) {
    out.put(intra_type(25, surroundings));
    out.put(0, static_cast<int>(-out.bit_count() & 7));
    for (int i = 0; i < 256; ++i) out.put(pixels.samples[i], 8);
    for (int i = 0; i < 128; ++i) out.put(pixels.row(16 + i % 64 / 8)[i / 64 * 8 + i % 8], 8);
    return {0, 8 * std::ssize(pixels.samples)};
}

}  // namespace

Payload write_layer(const Macroblock& macroblock, const Surroundings& surroundings, BitWriter& out) {
    if (macroblock.kind == Kind::raw) return write_raw(macroblock.pixels, surroundings, out);
    return write_predicted(macroblock, surroundings, out);
}

int layer_bits(const Macroblock& macroblock, const Surroundings& surroundings) {
    BitCounter counter;
    write_predicted(macroblock, surroundings, counter);
    return counter.bit_count();
}

int motion_bits(const Motion& motion, const Layout& layout, const Surroundings& surroundings) {
    BitCounter counter;
    write_motion(motion, layout, surroundings, counter);
    return counter.bit_count();
}

int quarter_bits(const Motion& motion, int quarter, const Surroundings& surroundings) {
    const Layout layout = Layout::of_quarters(motion);
    BitCounter counter;
    counter.put(golomb(static_cast<int>(layout.quarter_splits[quarter])));
    for (const Part part : layout.parts()) {
        if (quarter_of(part.cell()) == quarter) write_vector(motion, part, surroundings, counter);
    }
    return counter.bit_count();
}

int block_bits(const Macroblock& macroblock, int block, const Surroundings& surroundings) {
    BitCounter counter;
    write_block(macroblock, block, 0, surroundings, counter);
    return counter.bit_count();
}

}  // namespace anamo::h264
