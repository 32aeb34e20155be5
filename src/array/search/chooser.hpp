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
    Choices choose(const ScannedBlock& block, std::span<const FramePair> pairs);

private:
    void set_biases(const ScannedBlock& block);
    void draw_noise(const ScannedBlock& block, std::span<const FramePair> pairs, const Lanes& least);
    Lanes least_for_noise(const ScannedBlock& block);
    double noise_step(double least) const;
    Choices take_least(const ScannedBlock& block, std::span<const Lanes> offsets) const;
    Choices read_out(const ScannedBlock& block, std::span<const FramePair> pairs);
    Choices run_minima(const ScannedBlock& block, std::span<const FramePair> pairs);
    void set_sigmas(double least, const FramePair& pair, Offset corner);

    const CostNoise* noise_;
    Readouts* readouts_;
    DieId die_;
    int block_;
    double windows_;
    CostBias bias_;
    DoneLevels levels_;
    std::vector<double> sigmas_;      ///< In codes, by a route's number of hops.
    std::vector<Lanes> lane_sigmas_;  ///< The same in the kernel's units, like all Lanes here.

    std::size_t biased_ = 0;  ///< The serial of the candidates that the biases are for.
    std::vector<double> bias_codes_;
    std::vector<Lanes> biases_;
    std::vector<Lanes> noisy_biases_;
    std::vector<double> clean_;  ///< In codes, lane after lane.
    std::vector<RunningMinimum> minima_;
};

}  // namespace anamo
