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

struct Choice {
    int winner = 0;     ///< Its index among the block's candidates.
    bool done = false;  ///< No later one was tried.
};

/// For candidates that start with `first`.
DoneLevels done_levels(const Datapath& path, const Route& first);

/// One die's A/D converters or running minima. The datapath has a readout, and must outlive this.
class Readouts {
public:
    Readouts(const Datapath& path, const ReadoutModel& model, DieId die, FrameSize size);

    /// For the block whose top left pixel is `corner`.
    Choice choose(const BlockCosts& costs, Offset corner);

    /// An A/D's block is done with a code under this, once that candidate has been tried.
    int done_code(const Route& tried) const;

    bool is_running_minimum() const { return kind_ == ReadoutKind::minimum; }
    /// For one who would rather not know every cost. The arguments are as in BlockCosts.
    RunningMinimum start_minimum(Offset corner, std::span<const double> sigmas, const RandomStream& noise,
                                 double first, double least, bool starts_at_zero = true);

private:
    const BlockReadout& at(Offset corner);
    std::optional<int> first_under_level(const BlockCosts& costs, const SarConverter& adc) const;
    int least_code(const BlockCosts& costs, const SarConverter& adc);
    double sample(const BlockCosts& costs, std::size_t candidate) const;

    const Datapath& path_;
    const ReadoutModel& model_;
    Floorplan plan_;
    std::array<DoneLevels, 2> levels_;  ///< Where the zero candidate comes first, and where another does.
    ReadoutKind kind_;
    DieId die_;
    DieShift shift_;
    int block_;
    int columns_;
    Current lsb_;
    double noise_;  ///< The readout's own, in codes.
    std::vector<std::vector<BlockReadout>> rows_;
    std::vector<double> sampled_;
    std::vector<double> sigmas_;  ///< With the array's, by a route's number of hops.
    std::vector<std::pair<std::size_t, double>> drawn_;
};

}  // namespace anamo
