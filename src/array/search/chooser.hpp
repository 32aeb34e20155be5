#pragma once
#include <array>
#include <span>
#include <vector>

#include "array/kernel/scanner.hpp"
#include "array/search/cost_noise.hpp"

namespace anamo {

/// One block's costs in one frame, as the readout meets them: in codes above the nominal pedestal, in the
/// order in which the candidates are tried.
struct BlockCosts {
    std::span<const double> clean;
    std::span<const Route* const> routes;
    std::span<const double> sigmas;  ///< Of the noise, by a route's number of hops; rising.
    double least;                    ///< Of `clean`.
    RandomStream& noise;             ///< This block's own in this frame.

    /// Each call is a new sample.
    double noisy(std::size_t candidate) const {
        return clean[candidate] + sigmas[routes[candidate]->hops()] * noise.normal();
    }
};

class Readouts;

/// Picks each block's winner from its costs.
class Chooser {
public:
    /// With no `noise` and no `readouts`, and unless the design has a clock or a bias, the least cost wins.
    Chooser(const Datapath& path, const CostNoise* noise, DieId die, Readouts* readouts = nullptr);

    /// For each lane, the winner's index among the block's candidates.
    std::array<int, kLanes> choose(const ScannedBlock& block, std::span<const FramePair> pairs);

private:
    void gather(const ScannedBlock& block);
    void set_sigmas(double least, const FramePair& pair, Offset corner);

    const CostNoise* noise_;
    Readouts* readouts_;
    DieId die_;
    int block_;
    double lag_;
    double bias_per_pixel_;
    std::vector<double> costs_;  ///< Lane after lane.
    std::vector<double> sigmas_;
};

}  // namespace anamo
