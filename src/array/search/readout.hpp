#pragma once
#include <span>
#include <vector>

#include "array/converters/instances.hpp"
#include "array/model/datapath.hpp"
#include "array/search/running_minimum.hpp"
#include "core/random.hpp"
#include "video/frame.hpp"

namespace anamo {

/// One block's costs in one frame, as the readout meets them: in codes above the nominal pedestal, in the
/// order in which the candidates are tried.
struct BlockCosts {
    std::span<const double> clean;
    std::span<const Route* const> routes;
    std::span<const double> sigmas;  ///< Of the noise, by a route's number of hops; rising.
    double least;                    ///< Of `clean`.
    RandomStream& noise;             ///< This block's own in this frame; not to be used again.
};

/// One die's A/D converters or running minima. The datapath has a readout, and must outlive this.
class Readouts {
public:
    Readouts(const Datapath& path, const ReadoutModel& model, DieId die, FrameSize size);

    /// The winner's index, for the block whose top left pixel is `corner`.
    int choose(const BlockCosts& costs, Offset corner);

    bool is_running_minimum() const { return kind_ == ReadoutKind::minimum; }
    /// For one who would rather not know every cost. The arguments are as in BlockCosts.
    RunningMinimum start_minimum(Offset corner, std::span<const double> sigmas, const RandomStream& noise,
                                 double first, double least);

private:
    const BlockReadout& at(Offset corner);
    int least_code(const BlockCosts& costs, const SarConverter& adc);
    double sample(const BlockCosts& costs, std::size_t candidate) const;

    const ReadoutModel& model_;
    ReadoutKind kind_;
    DieId die_;
    DieShift shift_;
    int block_;
    int columns_;
    Current lsb_;
    double noise_;  ///< The readout's own, in codes.
    std::vector<std::vector<BlockReadout>> rows_;
    std::vector<double> sigmas_;  ///< With the array's, by a route's number of hops.
    std::vector<std::pair<std::size_t, double>> drawn_;
};

}  // namespace anamo
