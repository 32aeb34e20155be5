#pragma once
// What drives a block from outside, as lines for ngspice: the sequencer, the sensor, and the readout's logic.
#include <string>
#include <vector>

#include "array/pixel/phases.hpp"
#include "array/pixel/schematic.hpp"
#include "spice/worker/simulation.hpp"

namespace anamo {

/// Each point is solved closely, but the steps are long: the trapezoid rule, damped, then still keeps a
/// held charge right. Against steps a tenth as long, a cost is off by some 0.02 code.
inline constexpr const char* kClockedOptions =
    ".options reltol=1e-5 abstol=1e-12 vntol=1e-6 chgtol=1e-16 method=trap xmu=0.4 trtol=3000\n";

/// For each phase of a sequence, whether a line is high.
using Pattern = std::vector<bool>;

/// Phases one after the other. Switches change in the last nanosecond of a phase. A hold's clock falls two
/// before that, and its complement rises in the one between.
class Sequence {
public:
    Sequence(std::vector<Phase> phases, Voltage supply);

    const std::vector<Phase>& phases() const { return phases_; }
    std::size_t size() const { return phases_.size(); }
    /// A phase starts with the edges that lead into it.
    Time start(std::size_t phase) const { return phase == 0 ? Time{} : ends_[phase - 1] - edge_; }
    /// The last moment before any line changes.
    Time last_quiet(std::size_t phase) const;
    /// What the edges take of a phase.
    static Time overhead() { return 3 * kEdge; }
    static constexpr int kUsualSteps = 20;
    /// With at least that many steps in the longest phase.
    Transient transient(int least_steps = kUsualSteps) const;

    /// In any cell, or at the readout.
    Pattern high(const std::string& signal) const;
    /// A source's value, from one level for each phase.
    std::string pwl(const std::vector<double>& levels) const { return pwl(levels, {}, 0); }
    /// A source with corners shortly before the phases end. ngspice takes a fully damped step after a corner,
    /// which ends the trapezoid rule's ringing before a current is read.
    std::string ticks() const;
    /// The sources that drive a control node. The first is named "v" + node.
    std::string line_source(const std::string& node, const Line& line, const Pattern& high) const;

private:
    static constexpr Time kEdge{1e-9};

    /// Steps to the level `released` come `lead` earlier.
    std::string pwl(const std::vector<double>& levels, Time lead, double released) const;

    std::vector<Phase> phases_;
    Voltage supply_;
    Time edge_ = kEdge;
    std::vector<Time> ends_;
};

/// The source that writes a memory, or fills a hop's hold, at `node`, with one code for each phase.
std::string sensor_source(const Datapath& path, const Sequence& sequence, const Stage& memory,
                          const std::string& node, const std::vector<double>& codes);

/// The nodes between the groups' outputs, the meter "vcost" and the readout, and what the logic gives.
namespace nodes {
inline constexpr const char* kSums = "sums";
inline constexpr const char* kReadoutSupply = "vdd_readout";
inline constexpr const char* kResult = "result";  ///< In millivolts: the A/D's code, or 1 for a new minimum.
}  // namespace nodes

/// What is taken off a block's cost, so that its pedestal lies where the readout's range starts.
Current cancelled_current(const Datapath& path);

/// The dummy load's rail, the trim, the cost's meter and the readout's surroundings, or a
/// fixed voltage in its place. `cancelled` is taken off the cost during a match.
std::string block_surroundings(const Datapath& path, const Lab& lab, const Sequence& sequence,
                               Current cancelled);

}  // namespace anamo
