#pragma once
#include <optional>
#include <vector>

#include "codec/intra_cost_cache.hpp"
#include "codec/mpeg4/coefficients.hpp"
#include "codec/mpeg4/compensation.hpp"
#include "codec/mpeg4/cost.hpp"

namespace anamo::mpeg4 {

/// Codes intra macroblocks, with DC and AC prediction. It sees every macroblock of a VOP in raster order.
class IntraCoder {
public:
    IntraCoder(const Kernels& kernels, int qp, int columns);

    /// `known_costs` are empty, or those of this frame and QP.
    void begin_vop(bool intra_vop, std::span<IntraCostCache::Entry> known_costs = {});
    /// Prepares the macroblock and gives its cost, or nothing where that is not under `limit`.
    std::optional<Cost> try_macroblock(const MacroblockPixels& source, MacroblockPosition position,
                                       Cost limit);
    /// Writes and reconstructs the macroblock that was last prepared.
    Payload commit(MacroblockPosition position, BitWriter& out, Frame& frame);

private:
    /// What a block offers its neighbours. The defaults stand for one that is not intra, or not there.
    struct Edges {
        int dc = 1024;
        std::array<std::int16_t, 8> top{};   ///< Levels by horizontal frequency.
        std::array<std::int16_t, 8> left{};  ///< Levels by vertical frequency.
    };
    struct Stored {
        int row = kNever;
        std::array<Edges, 6> blocks;
    };
    /// The macroblock's levels as they are sent, with or without AC prediction.
    struct Form {
        std::array<ScannedBlock, 6> blocks;
        Code header;
        int bits;
    };
    static constexpr int kNever = -2;

    std::optional<Cost> prepare(const MacroblockPixels& source, MacroblockPosition position, Cost limit);
    bool has_intra_neighbour(MacroblockPosition position) const;
    void quantize_dc(int block);
    const Edges& neighbour(MacroblockPosition position, int block, int left, int up) const;
    void predict_dc(MacroblockPosition position, int block);
    /// Also adds the block's AC bits to both forms.
    void predict_ac(int block);
    void finish(Form& form, bool ac_prediction) const;
    const Form& shorter_form() const { return predicted_.bits < plain_.bits ? predicted_ : plain_; }

    QuantizedMacroblock strips_{};
    QuantizedMacroblock differences_{};
    const Kernels& kernels_;
    Quantizer quantizer_;
    Cost bit_cost_;
    std::array<int, 6> dc_steps_{};
    bool intra_vop_ = true;
    std::span<IntraCostCache::Entry> known_costs_;
    std::vector<std::array<Stored, 2>> stored_;  ///< By column, then by the row's parity.
    std::array<Edges, 6> own_;
    std::array<bool, 6> from_above_{};  ///< Or else from the left.
    std::array<const Edges*, 6> predictors_{};
    std::array<Code, 6> dc_codes_;
    Form plain_{};
    Form predicted_{};
};

}  // namespace anamo::mpeg4
