#pragma once
#include <map>
#include <string>

#include "array/pixel/clocked_circuit.hpp"
#include "study/verify/cases.hpp"

namespace anamo {

/// What a transient shows beyond the costs.
struct ClockedResult {
    std::size_t fast_winner = 0;  ///< Through the readout, as indices into the block's candidates.
    std::size_t ngspice_winner = 0;
    bool decisive = false;  ///< Errors within the tolerance would leave the fast model's winner as it is.
    Energy fast_energy;     ///< Of the candidates' phases.
    Energy ngspice_energy;
    std::map<std::string, double> drifts;  ///< The largest PhaseReading::drift, by the timing table's row.
};

/// A block's pixels, those that send to it and its readout, with one die's draws, clocked through a write, a
/// frame's wait and the block's candidates.
class ClockedBlock {
public:
    /// The datapath is that of a characterized array with no ideal cell. It and the block must outlive this.
    ClockedBlock(const Datapath& path, CheckedBlock& block, Time frame_time);

    /// Also sets the candidates' `ngspice_cost`. The tolerance is a share of their sigmas.
    ClockedResult simulate(double tolerance);
    /// For plain ngspice.
    std::string deck() const;
    std::size_t transistors() const { return circuit_.circuit().transistors().size(); }

private:
    ClockingOptions clocking() const;
    void deviate();
    std::size_t fast_winner(const std::vector<double>& costs) const;
    std::size_t ngspice_winner(const std::vector<PhaseReading>& readings) const;
    bool is_decisive(double tolerance) const;
    Energy fast_energy() const;
    std::vector<double> costs(double CheckedCandidate::*which) const;

    const Datapath& path_;
    CheckedBlock& block_;
    std::vector<CheckedCandidate*> tried_;
    DieShift shift_;
    Lab lab_;
    ShortSearch search_;
    Sequence sequence_;
    Layout layout_;
    ClockedCircuit circuit_;
    Simulation simulation_;
};

/// What the sensor, or the D/A, gives a memory of the pixel at `cell` from the block's corner, in codes.
double written_code(const Datapath& path, const CheckedBlock& block, Offset cell, const Stage& memory);

std::vector<Route> routes_of(const std::vector<CheckedCandidate*>& candidates);

}  // namespace anamo
