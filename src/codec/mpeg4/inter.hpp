#pragma once
#include <bitset>
#include <optional>
#include <span>
#include <vector>

#include "codec/mpeg4/coefficients.hpp"
#include "codec/mpeg4/compensation.hpp"
#include "codec/mpeg4/cost.hpp"

namespace anamo::mpeg4 {

/// One way to code a macroblock from other frames. It points into itself and into others, so it is not
/// copied.
struct InterMacroblock {
    QuantizedMacroblock residual;
    MacroblockPixels pixels;  ///< Room for a prediction that does not lie in a frame.
    MacroblockView prediction;
    /// Who has each luma block's prediction and residual: this one, or another with the same vector there.
    std::array<const InterMacroblock*, 4> holders;
    MacroblockVectors vectors;
    unsigned coded_blocks;           ///< Bit n says that block n has levels.
    std::optional<Payload> counted;  ///< Where the choice has counted the bits.
    /// Of the levels in `residual`, once a trial has counted them, and until then 0.
    mutable std::array<std::int16_t, 6> block_bits;

    const InterMacroblock& holder(int block) const { return block < 4 ? *holders[block] : *this; }
    const QuantizedStrip& strip_of(int block) const { return holder(block).residual[block / 2]; }
    const BlockFigures& figures(int block) const { return strip_of(block).blocks[block % 2]; }
    const std::int16_t* levels(int block) const { return strip_of(block).levels.row(0) + block % 2 * 8; }
    bool is_skipped() const { return coded_blocks == 0 && are_equal(vectors, {}); }

    /// Makes `pixels` the prediction, with no levels.
    void take_pixels() {
        prediction = view_of(pixels);
        holders.fill(this);
        coded_blocks = 0;
    }
};

/// The syntax has the first block in the highest bit.
constexpr unsigned pattern_of(unsigned coded_blocks) {
    unsigned pattern = 0;
    for (int block = 0; block < 6; ++block) pattern = pattern << 1 | (coded_blocks >> block & 1);
    return pattern;
}

/// The macroblock to code, and all that its coding depends on.
struct InterContext {
    const MacroblockPixels& source;
    MacroblockPosition position;
    ReferenceVop reference;
    const VectorCoder& vector_coder;
};

class InterCoder {
public:
    struct Choice {
        const InterMacroblock& macroblock;  ///< Valid until the next one is prepared or chosen.
        Cost cost;
    };

    InterCoder(const Kernels& kernels, int qp, bool dead_zone = true);

    /// Predicts, transforms and quantizes.
    const InterMacroblock& prepare(const InterContext& context, const MacroblockVectors& vectors);
    /// The cheapest of a skip, the offers, and each of their vectors alone; of equal costs, the first of
    /// these. A vector that is tried alone leaves the `still` luma blocks at rest.
    Choice choose(const InterContext& context, std::span<const MacroblockVectors> offers,
                  std::bitset<4> still = {});

    /// A macroblock with no motion and no levels is sent as not coded.
    Payload write(const InterMacroblock& macroblock, const VectorCoder& vector_coder, BitWriter& out) const;
    void reconstruct(const InterMacroblock& macroblock, MacroblockPosition position, Frame& frame) const;

    // The steps that B-VOPs share.
    Cost error_of(const MacroblockPixels& source, const MacroblockView& prediction) const;
    /// Takes `out.pixels` for the prediction.
    void quantize(const MacroblockPixels& source, InterMacroblock& out) const;
    /// The error after coding, and the levels' bits.
    Cost residual_cost(const InterMacroblock& macroblock) const;
    /// Returns their bits.
    std::int64_t write_levels(const InterMacroblock& macroblock, BitWriter& out) const;

private:
    struct Trial : InterMacroblock {
        Cost floor;  ///< Ranked with its place among the trials, or kNoLimit once it is finished.
        int vector_bits;
    };

    Cost try_skip(const InterContext& context);
    void code_luma(const InterContext& context, const Quantizer& quantizer, InterMacroblock& out) const;
    void code_chroma(const InterContext& context, InterMacroblock& out) const;
    /// Sets their vectors and holders, and returns their number.
    int list_trials(const InterContext& context, std::span<const MacroblockVectors> offers,
                    std::bitset<4> still);
    /// Once the luma is quantized, gives a floor under the cost that has all of the luma's error.
    Cost begin_trial(const InterContext& context, Trial& trial) const;
    /// Raises that floor to the cost, unless it passes `limit` on the way.
    Cost finish_trial(const InterContext& context, Trial& trial, Cost floor, Cost limit) const;
    ScannedBlock scanned(const InterMacroblock& macroblock, int block) const;

    InterMacroblock untried_{};  ///< The skip, or the vectors as given.
    const Kernels& kernels_;
    const Scan& zigzag_ = Scan::zigzag();
    const CoefficientCoder& coefficients_ = CoefficientCoder::inter();
    Quantizer quantizer_;
    /// Transforms quiet blocks too, since a trial that borrows one may pair it with a block that has levels.
    Quantizer lender_quantizer_;
    Cost bit_cost_;
    std::vector<Trial> trials_;
};

}  // namespace anamo::mpeg4
