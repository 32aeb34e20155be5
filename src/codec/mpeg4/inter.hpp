#pragma once
#include <optional>

#include "codec/mpeg4/coefficients.hpp"
#include "codec/mpeg4/compensation.hpp"
#include "codec/mpeg4/cost.hpp"

namespace anamo::mpeg4 {

/// One way to code a macroblock from the previous frame.
struct InterMacroblock {
    MacroblockPixels prediction;
    std::array<QuantizedStrip, kStrips> residual;
    std::array<std::uint64_t, 6> positions;  ///< Of each block's levels, in zigzag order.
    MacroblockVectors vectors;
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

private:
    void prepare_strip(const InterContext& context, int strip, InterMacroblock& out) const;
    ScannedBlock scanned(const InterMacroblock& macroblock, int block) const;

    const Kernels& kernels_;
    const Scan& zigzag_ = Scan::zigzag();
    const CoefficientCoder& coefficients_ = CoefficientCoder::inter();
    Quantizer quantizer_;
    Cost bit_cost_;
};

}  // namespace anamo::mpeg4
