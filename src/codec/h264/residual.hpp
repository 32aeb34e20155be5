#pragma once
#include "codec/h264/macroblock.hpp"

namespace anamo::h264 {

/// The QP of chroma, for that of luma.
int chroma_qp(int qp);

/// Turns the difference between a source and a macroblock's prediction into levels, and those back into
/// pixels. How depends on the macroblock's kind. Where a function returns false, Baseline cannot hold the
/// result, and the macroblock is undefined.
class ResidualCoder {
public:
    ResidualCoder(const Kernels& kernels, int qp);

    /// Not for Kind::intra_4x4. An inter macroblock loses levels that are too few to pay for their bits.
    void quantize_luma(const Pixels& source, Macroblock& macroblock) const;
    void quantize_chroma(const Pixels& source, Macroblock& macroblock) const;
    /// These also set the counts and their part of the pattern.
    [[nodiscard]] bool reconstruct_luma(Macroblock& macroblock) const;
    [[nodiscard]] bool reconstruct_chroma(Macroblock& macroblock) const;

    [[nodiscard]] bool code_luma(const Pixels& source, Macroblock& macroblock) const {
        quantize_luma(source, macroblock);
        return reconstruct_luma(macroblock);
    }
    [[nodiscard]] bool code_chroma(const Pixels& source, Macroblock& macroblock) const {
        quantize_chroma(source, macroblock);
        return reconstruct_chroma(macroblock);
    }

    /// Codes block `lane` of two strips as `block` of an Intra 4x4 macroblock, and reconstructs `prediction`.
    [[nodiscard]] bool code_intra_block(const std::uint8_t* source, std::uint8_t* prediction, int lane,
                                        int block, Macroblock& macroblock) const;

private:
    const Quantizer& luma_quantizer(const Macroblock& macroblock) const {
        return macroblock.kind == Kind::intra_16x16 ? intra_16x16_ : inter_;
    }
    const Quantizer& chroma_quantizer(const Macroblock& macroblock) const {
        return macroblock.is_intra() ? intra_chroma_ : inter_chroma_;
    }

    const Kernels& kernels_;
    Quantizer inter_;
    Quantizer intra_4x4_;
    Quantizer intra_16x16_;
    Quantizer inter_chroma_;
    Quantizer intra_chroma_;
};

}  // namespace anamo::h264
