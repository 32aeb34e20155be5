#pragma once
#include <vector>

#include "spice/bench/bench.hpp"

namespace anamo {

/// Slower noise is the same for all of a block's candidates.
inline constexpr Frequency kLowestNoise{1e3};

/// The frequencies at which every bench takes its noise.
inline NoiseSweep whole_spectrum(const Probe& output) { return {output, Frequency{10}, Frequency{1e11}, 8}; }

/// A spectrum's variance above `lowest`, as seen through one pole with the time constant `filter`.
double integrate_noise(const std::vector<double>& frequencies, const std::vector<double>& density,
                       Frequency lowest, Time filter);

/// The temporal noise at a cell's output, from ngspice's noise analysis at a few inputs.
class OutputNoise {
public:
    /// Silent, as an ideal cell is.
    OutputNoise() = default;
    OutputNoise(const Lab& lab, const Bench& bench);

    /// Adds a spectrum in codes squared per hertz that enters with the signal, which `curve` passes on.
    void add_at_input(const std::vector<double>& density, const Polynomial& curve);

    /// In codes squared, above `lowest`, as seen through one pole with the time constant `filter`.
    Tabulated variance(Frequency lowest, Time filter) const;

private:
    std::vector<double> codes_{0, 1, 2, 3};
    std::vector<double> frequencies_;
    std::vector<std::vector<double>> densities_;  ///< For each code, in codes squared per hertz.
};

/// In codes squared, against the input: the noise that a memory freezes on its gates when its switch opens.
/// For a plain hold that is kT/C.
Tabulated hold_noise_variance(const Lab& lab, const Bench& memory);

}  // namespace anamo
