#pragma once
#include <filesystem>
#include <vector>

#include "array/analog.hpp"
#include "mc/observer.hpp"
#include "study/verify/clocked_block.hpp"

namespace anamo {

struct VerifyOptions {
    int pairs = 20;                      ///< Of a block and a die.
    int candidates = 4;                  ///< The best of each block, by the fast model.
    double tolerance = 0.1;              ///< A share of the mismatch.
    std::optional<std::uint64_t> die{};  ///< For all blocks, in place of one each.
    bool nominal = false;                ///< No die at all.
    std::filesystem::path keep_decks{};  ///< A prefix for their names; empty to keep none.
};

struct Verification {
    std::vector<CheckedBlock> blocks;
    std::vector<ClockedResult> clocked;  ///< For each block of a transient check.
    /// RMS, over the candidates, of the error in their difference from the winner, each over its own sigma.
    double cost_error_over_sigma = 0;
    double vector_agreement = 0;
    int wrong_decisive_winners = 0;
    /// The fast model's over ngspice's. The block has only the cells that work for it, so there is none where
    /// idle ones draw much.
    std::optional<double> energy_ratio;
    Time fast_time;  ///< Per block cost.
    Time ngspice_time;
    std::size_t transistors = 0;  ///< In the largest netlist.

    static constexpr double kEnergyTolerance = 0.1;
    bool passes(double tolerance) const;
    /// The largest of each phase over the blocks.
    std::map<std::string, double> drifts() const;
};

/// A phase that has just settled drifts by 0.9, and mismatch makes some of a block's pixels slower.
inline bool has_settled(double drift) { return drift < 2; }

/// The design's DC models: no holds, no noise, no clock.
Datapath dc_datapath(const AnalogDesign& design);

/// Sets the vectorized kernel against ngspice's operating points, on blocks chosen by `seed`.
Verification verify(const Datapath& path, const std::vector<Clip>& clips, std::uint64_t seed,
                    const VerifyOptions& options, RunObserver& observer);

/// Likewise against transients. The datapath is that of an array which was characterized for `frame_rate`.
Verification verify_transient(const Datapath& path, Frequency frame_rate, const std::vector<Clip>& clips,
                              std::uint64_t seed, const VerifyOptions& options, RunObserver& observer);

/// Refuses a datapath that has no whole pixel to clock.
void require_real_cells(const Datapath& path);

}  // namespace anamo
