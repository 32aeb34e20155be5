#pragma once
#include "array/model/datapath.hpp"

namespace anamo {

/// How long the phases of a search last.
class Timing {
public:
    explicit Timing(const Datapath& path) : path_{path} {}

    /// For a slot's input to take its value, while the slot before it drives it.
    Time sampling(Slot slot) const;
    /// From the last hop's start until the cost has settled, or the clock says so, and has been read out.
    Time matching() const;
    /// For each memory to take a pixel.
    std::map<std::string, Time> writing() const;
    /// The datapath's `slowest`, lengthened where its own stages are slower still.
    PhaseTimes settled_phases() const;
    /// All candidates of one frame.
    Time search() const;
    /// The share of the previous candidate's cost that is left in the next one's, which only a clock can
    /// cause.
    double lag() const;
    /// The time constant of the slowest stage after the last hop.
    Time slowest_pole() const;
    /// Noise that is slower than a search is common to all candidates.
    Frequency noise_floor() const { return search() > Time{} ? 1 / search() : Frequency{}; }

private:
    Time matching_settled() const;
    Time before_readout() const;

    const Datapath& path_;
};

}  // namespace anamo
