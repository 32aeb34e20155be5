#pragma once
// The macroblocks of a B-VOP that lies halfway between two anchor frames.
#include "codec/mpeg4/inter.hpp"

namespace anamo::mpeg4 {

/// How the later anchor coded the macroblock in the same place.
struct AnchorMacroblock {
    MacroblockVectors vectors;  ///< Zeros if it is intra.
    bool skipped = false;
};

/// What a search of a B-VOP pays for a vector: its difference from the last one in the row.
class RowPredictor final : public VectorCoding {
public:
    explicit RowPredictor(const VectorCoder& codes) : codes_{codes} {}
    MotionVector predictor(const BlockMotion& /*block*/,
                           std::span<const BlockMotion> /*earlier*/) const override {
        return last;
    }
    int component_bits(int difference) const override { return codes_.component_bits(difference); }

    MotionVector last;

private:
    const VectorCoder& codes_;
};

class BidirectionalCoder {
public:
    /// The earlier anchor, then the later.
    using Anchors = std::array<const Frame*, 2>;

    struct Task {
        const MacroblockPixels& source;
        MacroblockPosition position;
        Anchors anchors;
        const AnchorMacroblock& later;
        const Partitioning& given;  ///< Has passed check_codable().
    };
    struct Result {
        Payload payload;
        int vectors_overridden = 0;
    };

    BidirectionalCoder(const Kernels& kernels, const InterCoder& inter, const VectorCoder& codes, int qp)
        : kernels_{kernels}, inter_{inter}, codes_{codes}, bit_cost_{bit_cost(qp)} {}

    /// Macroblocks come in raster order. With `weigh_modes`, the least cost wins; else the given directions.
    Result code(const Task& task, bool weigh_modes, BitWriter& out, Frame& frame);

private:
    /// A bit for each anchor with a vector of its own. None is direct mode, which halves the later anchor's.
    using Directions = unsigned;

    struct Side {
        HalfPixels vector;
        MacroblockPixels prediction;
    };

    void predict(const Task& task, int side, const MacroblockVectors& vectors, bool four,
                 MacroblockPixels& out) const;
    /// Of the vectors given for one anchor, takes the one that serves the whole macroblock best.
    bool choose_vector(const Task& task, int side);
    void predict(const Task& task, Directions directions, MacroblockPixels& out) const;
    int vector_bits(int side, HalfPixels vector) const;
    Directions choose_cheapest(const Task& task, Directions given);
    Payload write(Directions directions, const InterMacroblock& macroblock, BitWriter& out);
    int count_overridden(const Task& task, Directions directions) const;

    const Kernels& kernels_;
    const InterCoder& inter_;
    const VectorCoder& codes_;
    Cost bit_cost_;
    std::array<HalfPixels, 2> predictors_{};
    int best_ = 0;
    std::array<Side, 2> sides_{};
    std::array<InterMacroblock, 2> trials_{};
};

}  // namespace anamo::mpeg4
