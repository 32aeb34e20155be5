#pragma once
#include "codec/h264/residual.hpp"
#include "codec/h264/surroundings.hpp"

namespace anamo::h264 {

/// The macroblock to code, and all that its coding depends on.
struct Task {
    const Pixels& source;
    const Surroundings& surroundings;
};

/// What an intra macroblock has to beat.
struct Rival {
    Cost cost = kNoLimit;
    Cost rough_cost = kNoLimit;  ///< Luma SATD of its prediction, with the bits of its motion.
};

struct IntraKinds {
    bool blocks = true;  ///< Intra 4x4.
    bool whole = true;   ///< Intra 16x16.
};

/// Picks prediction modes by SATD, and between Intra 16x16 and Intra 4x4 by squared error and exact bits.
class IntraCoder {
public:
    IntraCoder(const Kernels& kernels, const ResidualCoder& residual, const Lagrangian& lagrangian)
        : kernels_{kernels}, residual_{residual}, lagrangian_{lagrangian} {}

    /// `frame` holds the macroblocks so far, not yet deblocked. Null if no kind is found that beats `rival`
    /// and can be coded. The result lasts until the next call.
    const Macroblock* best(const Task& task, const Frame& frame, Rival rival, IntraKinds kinds = {});

private:
    /// Leaves the prediction in `whole_`, and returns its rough cost.
    Cost choose_luma_direction(const Task& task, const Plane& luma);
    void choose_chroma_direction(const Task& task, const Frame& frame);
    /// Codes the luma of `blocks_`, unless that alone costs `limit` or more.
    bool code_blocks(const Task& task, const Plane& luma, Cost limit);
    Cost cost_of(const Task& task, const Macroblock& macroblock) const;

    const Kernels& kernels_;
    const ResidualCoder& residual_;
    const Lagrangian& lagrangian_;
    Macroblock whole_;
    Macroblock blocks_;
};

}  // namespace anamo::h264
