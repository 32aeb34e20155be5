#include "codec/mpeg4/inter.hpp"

#include "codec/mpeg4/code_tables.hpp"

namespace anamo::mpeg4 {
namespace {

constexpr Code kNotCoded{1, 1};
constexpr Code kCoded{0, 1};

/// All that comes before the vectors.
Code header(const InterMacroblock& macroblock) {
    unsigned pattern = 0;
    for (const std::uint64_t positions : macroblock.positions)
        pattern = pattern << 1 | (positions != 0 ? 1 : 0);
    if (pattern == 0 && macroblock.vectors == MacroblockVectors{}) return kNotCoded;
    const auto& types = is_single(macroblock.vectors) ? kOneVector : kFourVectors;
    return kCoded.then(types[pattern & 3]).then(kLumaPattern[15 - (pattern >> 2)]);
}

bool is_skip(Code header) { return header.length == kNotCoded.length; }

}  // namespace

InterCoder::InterCoder(const Kernels& kernels, int qp)
    : kernels_{kernels}, quantizer_{qp, false}, bit_cost_{bit_cost(qp)} {}

inline ScannedBlock InterCoder::scanned(const InterMacroblock& macroblock, int block) const {
    return {macroblock.residual[block / 2].levels.row(0) + block % 2 * 8, &zigzag_,
            macroblock.positions[block]};
}

inline void InterCoder::prepare_strip(const InterContext& context, int strip, InterMacroblock& out) const {
    QuantizedStrip& residual = out.residual[strip];
    predict_strip(kernels_, context.reference, context.position, out.vectors, strip, out.prediction[strip]);
    kernels_.quantize(context.source[strip], out.prediction[strip], quantizer_, residual);
    for (int side = 0; side < 2; ++side) {
        out.positions[2 * strip + side] = residual.empty ? 0 : zigzag_.positions(residual, side);
    }
}

void InterCoder::prepare(const InterContext& context, const MacroblockVectors& vectors,
                         InterMacroblock& out) const {
    out.vectors = vectors;
    for (int strip = 0; strip < kStrips; ++strip) prepare_strip(context, strip, out);
}

std::optional<Cost> InterCoder::try_vectors(const InterContext& context, const MacroblockVectors& vectors,
                                            Cost limit, InterMacroblock& out) const {
    out.vectors = vectors;
    const int least_header = is_single(vectors) ? 4 : 6;
    Cost cost = bit_cost_ * (least_header + context.vector_coder.bits(vectors));
    for (int strip = 0; strip < kStrips; ++strip) {
        if (cost >= limit) return std::nullopt;
        prepare_strip(context, strip, out);
        cost += out.residual[strip].error;
        if (out.residual[strip].empty) continue;
        if (cost + bit_cost_ * kLeastLastLevelBits >= limit) return std::nullopt;
        cost += bit_cost_ * coefficients_.bits(scanned(out, 2 * strip));
        cost += bit_cost_ * coefficients_.bits(scanned(out, 2 * strip + 1));
    }
    const Code start = header(out);
    cost += bit_cost_ * (start.length - least_header);
    if (cost >= limit || is_skip(start)) return std::nullopt;
    return cost;
}

Cost InterCoder::try_skip(const InterContext& context, InterMacroblock& out) const {
    out.vectors = {};
    out.positions = {};
    read_macroblock(kernels_, *context.reference.frame, context.position, out.prediction);
    Cost cost = bit_cost_ * kNotCoded.length;
    for (int strip = 0; strip < kStrips; ++strip) {
        out.residual[strip].empty = true;
        cost += Cost{kErrorScale} * kernels_.squared_error(context.source[strip], out.prediction[strip]);
    }
    return cost;
}

Payload InterCoder::write(const InterMacroblock& macroblock, const VectorCoder& vector_coder,
                          BitWriter& out) const {
    const Code start = header(macroblock);
    out.put(start);
    if (is_skip(start)) return {};
    const std::int64_t before_vectors = out.bit_count();
    vector_coder.write(macroblock.vectors, out);
    const std::int64_t before_levels = out.bit_count();
    for (int block = 0; block < 6; ++block) {
        if (macroblock.positions[block] != 0) coefficients_.write(scanned(macroblock, block), out);
    }
    return {before_levels - before_vectors, out.bit_count() - before_levels};
}

void InterCoder::reconstruct(const InterMacroblock& macroblock, MacroblockPosition position,
                             Frame& frame) const {
    for (int strip = 0; strip < kStrips; ++strip) {
        if (macroblock.residual[strip].empty) {
            write_strip(macroblock.prediction[strip], position, strip, frame);
            continue;
        }
        PixelStrip pixels;
        kernels_.reconstruct(macroblock.residual[strip].values, macroblock.prediction[strip], pixels);
        write_strip(pixels, position, strip, frame);
    }
}

}  // namespace anamo::mpeg4
