#pragma once
#include <span>
#include <vector>

#include "array/converters/instances.hpp"
#include "array/kernel/kernels.hpp"
#include "array/model/datapath.hpp"
#include "video/frame.hpp"

namespace anamo {

struct Choice {
    int winner = 0;     ///< Its index among the block's candidates.
    bool done = false;  ///< No later one was tried.
    bool operator==(const Choice&) const = default;
};

/// For candidates that start with `first`.
DoneLevels done_levels(const Datapath& path, const Route& first);

/// One candidate in one frame, in codes above the nominal pedestal.
struct OfferedCost {
    const Route* route;
    double clean;
    // The noise of its comparison or conversion, of its write, and of the test for being done.
    double compare_noise = 0;
    double write_noise = 0;
    double test_noise = 0;
};

/// One die's A/D converters or running minima. The datapath has a readout, and must outlive this.
class Readouts {
public:
    Readouts(const Datapath& path, const ReadoutModel& model, DieId die, FrameSize size);

    const ReadoutModel& model() const { return model_; }
    bool is_running_minimum() const { return path_.settings.converters.readout == ReadoutKind::minimum; }
    /// That of the block whose top left pixel is `corner`.
    const BlockReadout& at(Offset corner);

    /// Step by step, as the circuit does. This is the plain twin of the Chooser.
    Choice choose(std::span<const OfferedCost> costs, Offset corner);

    /// A later cost must come under this, once `clean` has been written.
    double threshold_of(const BlockReadout& readout, double clean) const;

    /// The edge is in codes, like the cost.
    SarConverter::Conversion convert(const BlockReadout& readout, double cost) const;
    /// An A/D's block is done with a code under this, once that candidate has been tried.
    int done_code(const Route& tried) const;

private:
    Choice keep_minimum(std::span<const OfferedCost> costs, const BlockReadout& readout) const;
    Choice keep_least_code(std::span<const OfferedCost> costs, const BlockReadout& readout) const;

    const Datapath& path_;
    const ReadoutModel& model_;
    Floorplan plan_;
    std::array<DoneLevels, 2> levels_;  ///< Where the zero candidate comes first, and where another does.
    DieId die_;
    DieShift shift_;
    int block_;
    Current lsb_;
    std::vector<std::vector<BlockReadout>> rows_;
};

}  // namespace anamo
