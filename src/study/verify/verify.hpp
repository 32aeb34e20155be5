#pragma once
#include <filesystem>
#include <vector>

#include "array/analog.hpp"
#include "array/model/datapath.hpp"
#include "mc/observer.hpp"
#include "video/clip.hpp"

namespace anamo {

struct VerifyOptions {
    int pairs = 20;                    ///< Of a block and a die.
    int candidates = 4;                ///< The best of each block, by the fast model.
    std::filesystem::path keep_decks;  ///< A prefix for their names; empty to keep none.
};

/// Costs are in codes above the nominal pedestal.
struct CheckedCandidate {
    Offset displacement;
    double fast_cost = 0;
    double ngspice_cost = 0;
    double sigma = 0;  ///< Over dies, of its difference from the fast model's winner.
};

struct CheckedBlock {
    std::uint64_t die = 0;
    std::size_t clip = 0;
    int frame = 0;
    Offset corner;
    std::vector<CheckedCandidate> candidates;  ///< The fast model's winner first.
};

struct Verification {
    std::vector<CheckedBlock> blocks;
    /// RMS, over the candidates, of the error in their difference from the winner, each over its own sigma.
    double cost_error_over_sigma = 0;
    double vector_agreement = 0;
    Time fast_time;  ///< Per block cost.
    Time ngspice_time;
    std::size_t transistors = 0;  ///< In the largest netlist.
};

/// The design's DC models: no holds, no noise, no clock.
Datapath dc_datapath(const AnalogDesign& design);

/// Sets the vectorized kernel against ngspice on blocks chosen by `seed`, on dies 0, 1 and so on of that
/// seed.
Verification verify(const Datapath& path, const std::vector<Clip>& clips, std::uint64_t seed,
                    const VerifyOptions& options, RunObserver& observer);

}  // namespace anamo
