#pragma once
#include <array>
#include <span>
#include <vector>

#include "array/kernel/scanner.hpp"
#include "array/search/cost_noise.hpp"
#include "array/search/readout.hpp"

namespace anamo {

/// What a candidate's cost has besides the kernel's, in codes.
struct CostBias {
    CostBias(const Datapath& path, const DieShift& shift);

    double of_length(const Route& route) const;
    double of_circuit(const Route& route) const { return route.hops() == 0 ? unshifted : 0; }
    double of(const Route& route) const { return of_length(route) + of_circuit(route); }

    double per_pixel;
    double unshifted;
};

/// Picks each block's winner from its costs.
class Chooser {
public:
    /// With no `noise` and no `readouts`, the least cost wins, with what CostBias adds.
    Chooser(const Datapath& path, const CostNoise* noise, DieId die, Readouts* readouts = nullptr,
            const DieShift& shift = {});

    using Choices = std::array<Choice, kLanes>;
    /// With a screen's `gaps`, only those costs are computed that may come within the readout's reach.
    Choices choose(const ScannedBlock& block, std::span<const FramePair> pairs,
                   std::span<const Gaps> gaps = {});

    /// What the last choice was made from, for the plain twin. Every candidate has taken part in it.
    std::vector<OfferedCost> offered(const ScannedBlock& block, int lane) const;

private:
    /// The lanes of one vector that count.
    struct Slice {
        int first;
        int end;
    };
    /// What the noise is, at costs of about one size.
    struct NoiseStep {
        CostNoise::Terms array;
        double hold_variance = 0;
    };

    void turn_to(const ScannedBlock& block);
    void choose_in(const ScannedBlock& block, Slice slice, bool screened, Choices& choices);
    std::span<const int> admit(const ScannedBlock& block, Slice slice);
    void set_sigmas(Slice slice);
    float first_window(int lane) const;
    Choice least_code(int lane, float& needed_window) const;

    const Datapath& path_;
    ArrayKernels kernels_ = array_kernels();
    const CostNoise* noise_;
    Readouts* readouts_;
    DieId die_;
    CostBias bias_;
    DoneLevels levels_;
    double readout_variance_;
    std::vector<NoiseStep> noise_steps_;  ///< By gap_of() the least cost.

    // Of the block.
    std::size_t listed_ = 0;  ///< The serial of the candidates that the entrants are.
    std::vector<Entrant> entrants_;
    const BlockReadout* readout_ = nullptr;
    ReadoutCurve sample_{};
    ReadoutCurve memory_{};
    NoiseSource source_{};
    OfferJob job_{};

    // Of its batch of frames.
    Entry entry_{};
    Lanes level_{};
    Lanes least_{};
    std::vector<Lanes> compare_sigmas_;  ///< By a route's number of hops.
    std::vector<Lanes> write_sigmas_;
    std::vector<Offer> offers_;
    RaceResult result_{};

    // Of a slice.
    std::vector<int> admitted_;
    std::span<const int> field_;  ///< Those in the race.
    std::vector<int> costed_;     ///< Likewise, in the order in which they came in.
    std::vector<std::uint8_t> is_costed_;
};

}  // namespace anamo
