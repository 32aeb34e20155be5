#pragma once
#include <optional>

#include "codec/mpeg4/coefficients.hpp"
#include "codec/mpeg4/compensation.hpp"
#include "codec/mpeg4/cost.hpp"

namespace anamo::mpeg4 {

/// One way to code a macroblock from other frames.
struct InterMacroblock {
    MacroblockPixels prediction;
    std::array<QuantizedStrip, kStrips> residual;
    std::array<std::uint64_t, 6> positions;  ///< Of each block's levels, in zigzag order.
    MacroblockVectors vectors;

    /// A bit for each block with levels, the first block's highest.
    unsigned pattern() const {
        unsigned bits = 0;
        for (const std::uint64_t block : positions) bits = bits << 1 | (block != 0 ? 1 : 0);
        return bits;
    }
    void drop_levels() {
        positions = {};
        for (QuantizedStrip& strip : residual) strip.empty = true;
    }
    bool is_skipped() const { return pattern() == 0 && vectors == MacroblockVectors{}; }
};

/// The macroblock to code, and all that its coding depends on.
struct InterContext {
    const MacroblockPixels& source;
    MacroblockPosition position;
    ReferenceVop reference;
    const VectorCoder& vector_coder;
};

class InterCoder {
public:
    InterCoder(const Kernels& kernels, int qp);

    /// Predicts, transforms and quantizes.
    void prepare(const InterContext& context, const MacroblockVectors& vectors, InterMacroblock& out) const;
    /// The same, with the cost. Gives nothing where that is not under `limit`, or where it comes to a skip.
    std::optional<Cost> try_vectors(const InterContext& context, const MacroblockVectors& vectors, Cost limit,
                                    InterMacroblock& out) const;
    /// No motion and no residual.
    Cost try_skip(const InterContext& context, InterMacroblock& out) const;

    /// A macroblock with no motion and no levels is sent as not coded.
    Payload write(const InterMacroblock& macroblock, const VectorCoder& vector_coder, BitWriter& out) const;
    void reconstruct(const InterMacroblock& macroblock, MacroblockPosition position, Frame& frame) const;

    // The steps that B-VOPs share, for a prediction that is already there.
    Cost error_of(const MacroblockPixels& source, const MacroblockPixels& prediction) const;
    void quantize(const MacroblockPixels& source, InterMacroblock& out) const;
    /// The error after coding, and the levels' bits.
    Cost residual_cost(const InterMacroblock& macroblock) const;
    /// Returns their bits.
    std::int64_t write_levels(const InterMacroblock& macroblock, BitWriter& out) const;

private:
    void quantize_strip(const MacroblockPixels& source, int strip, InterMacroblock& out) const;
    void prepare_strip(const InterContext& context, int strip, InterMacroblock& out) const;
    ScannedBlock scanned(const InterMacroblock& macroblock, int block) const;

    const Kernels& kernels_;
    const Scan& zigzag_ = Scan::zigzag();
    const CoefficientCoder& coefficients_ = CoefficientCoder::inter();
    Quantizer quantizer_;
    Cost bit_cost_;
};

}  // namespace anamo::mpeg4
