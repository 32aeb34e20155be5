#include "codec/mpeg4/inter.hpp"

#include "codec/mpeg4/code_tables.hpp"

namespace anamo::mpeg4 {
namespace {

constexpr Code kNotCoded{1, 1};
constexpr Code kCoded{0, 1};

/// All that comes before the vectors.
Code header(const InterMacroblock& macroblock) {
    if (macroblock.is_skipped()) return kNotCoded;
    const unsigned pattern = macroblock.pattern();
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

inline void InterCoder::quantize_strip(const MacroblockPixels& source, int strip,
                                       InterMacroblock& out) const {
    QuantizedStrip& residual = out.residual[strip];
    kernels_.quantize(source[strip], out.prediction[strip], quantizer_, residual);
    for (int side = 0; side < 2; ++side) {
        out.positions[2 * strip + side] = residual.empty ? 0 : zigzag_.positions(residual, side);
    }
}

inline void InterCoder::prepare_strip(const InterContext& context, int strip, InterMacroblock& out) const {
    predict_strip(kernels_, context.reference, context.position, out.vectors, strip, out.prediction[strip]);
    quantize_strip(context.source, strip, out);
}

void InterCoder::quantize(const MacroblockPixels& source, InterMacroblock& out) const {
    for (int strip = 0; strip < kStrips; ++strip) quantize_strip(source, strip, out);
}

Cost InterCoder::error_of(const MacroblockPixels& source, const MacroblockPixels& prediction) const {
    Cost cost = 0;
    for (int strip = 0; strip < kStrips; ++strip)
        cost += Cost{kErrorScale} * kernels_.squared_error(source[strip], prediction[strip]);
    return cost;
}

Cost InterCoder::residual_cost(const InterMacroblock& macroblock) const {
    Cost cost = 0;
    for (const QuantizedStrip& strip : macroblock.residual) cost += strip.error;
    for (int block = 0; block < 6; ++block) {
        if (macroblock.positions[block] != 0)
            cost += bit_cost_ * coefficients_.bits(scanned(macroblock, block));
    }
    return cost;
}

std::int64_t InterCoder::write_levels(const InterMacroblock& macroblock, BitWriter& out) const {
    const std::int64_t before = out.bit_count();
    for (int block = 0; block < 6; ++block) {
        if (macroblock.positions[block] != 0) coefficients_.write(scanned(macroblock, block), out);
    }
    return out.bit_count() - before;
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
        for (int block = 2 * strip; block < 2 * strip + 2 && cost < limit; ++block) {
            if (out.positions[block] != 0) cost += bit_cost_ * coefficients_.bits(scanned(out, block));
        }
    }
    if (cost >= limit) return std::nullopt;
    const Code start = header(out);
    cost += bit_cost_ * (start.length - least_header);
    if (cost >= limit || is_skip(start)) return std::nullopt;
    return cost;
}

Cost InterCoder::try_skip(const InterContext& context, InterMacroblock& out) const {
    out.vectors = {};
    out.drop_levels();
    read_macroblock(kernels_, *context.reference.frame, context.position, out.prediction);
    return bit_cost_ * kNotCoded.length + error_of(context.source, out.prediction);
}

Payload InterCoder::write(const InterMacroblock& macroblock, const VectorCoder& vector_coder,
                          BitWriter& out) const {
    const Code start = header(macroblock);
    out.put(start);
    if (is_skip(start)) return {};
    const std::int64_t before_vectors = out.bit_count();
    vector_coder.write(macroblock.vectors, out);
    return {out.bit_count() - before_vectors, write_levels(macroblock, out)};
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
