#pragma once
#include <string>

#include "array/model/datapath.hpp"
#include "core/random.hpp"
#include "motion/estimator.hpp"

namespace anamo {

/// All the transistors between the pixels and one candidate's cost in one netlist, with one die's draws.
/// Every hold tracks, so a DC operating point gives the cost.
class BlockCircuit {
public:
    BlockCircuit(const Datapath& path, DieId die, const FramePair& pair, Offset corner, const Route& route);

    /// In codes above the nominal pedestal, as the fast array counts it.
    double simulate_cost();
    /// For plain ngspice. It prints the cost as the current i(vcost).
    std::string deck() const;
    std::size_t transistors() const { return simulation_.circuit().transistors().size(); }

private:
    Simulation simulation_;
    Current pedestal_;
    Current lsb_;
};

}  // namespace anamo
