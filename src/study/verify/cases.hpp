#pragma once
// The blocks and candidates that a check or an exported test bench takes.
#include <memory>
#include <optional>
#include <vector>

#include "array/model/datapath.hpp"
#include "motion/estimator.hpp"
#include "video/clip.hpp"

namespace anamo {

/// Costs are in codes above the nominal pedestal.
struct CheckedCandidate {
    Route route;
    std::size_t turn = 0;  ///< Its place in the order in which the array tries them.
    double fast_cost = 0;
    double ngspice_cost = 0;
    double sigma = 0;  ///< Over dies, of its difference from the fast model's winner.
};

struct CheckedBlock {
    std::optional<DieId> die;  ///< Without one, the nominal circuit.
    std::size_t clip = 0;
    int frame = 0;
    Offset corner;
    std::shared_ptr<const Frame> current{};
    std::shared_ptr<const Frame> reference{};
    std::vector<CheckedCandidate> candidates{};  ///< The fast model's least cost first.

    FramePair pair() const { return {current.get(), reference.get(), frame}; }
    /// In the order in which the array tries them.
    std::vector<CheckedCandidate*> in_turn();
};

/// Blocks that follow from `seed`, on dies 0, 1 and so on of that seed.
std::vector<CheckedBlock> choose_blocks(const std::vector<Clip>& clips, std::uint64_t seed, int count,
                                        int side);

/// Gives a block its `count` best candidates by the fast model. The nominal circuit gets the first that the
/// array tries, which few pixels serve.
void choose_candidates(const Datapath& path, CheckedBlock& block, std::size_t count);

void find_sigmas(const Datapath& path, std::uint64_t seed, CheckedBlock& block);

}  // namespace anamo
