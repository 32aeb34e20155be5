#pragma once
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "spice/bench/bench.hpp"
#include "spice/bench/mismatch.hpp"

namespace anamo {

/// The runs of read_mismatch() for a bench that measures a few numbers, not a curve. Each run's standard
/// normal draws follow its values.
class MismatchRuns {
public:
    MismatchRuns(const FlatCell& cell, const Circuit& circuit, const std::string& procedure,
                 const std::function<std::vector<double>(Simulation&)>& measure)
        : parameters_{2 * cell.transistors.size()} {
        readings_ = cached_readings(circuit, procedure, [&] {
            Simulation simulation{circuit};
            return read_mismatch(cell, [&](const std::vector<Deviation>& deviations) {
                for (std::size_t i = 0; i < deviations.size(); ++i)
                    simulation.set_deviation(circuit.transistor_index(Bench::kCell, i), deviations[i]);
                std::vector<double> row = measure(simulation);
                const auto draw = [](double value, double sigma) { return sigma > 0 ? value / sigma : 0; };
                for (std::size_t i = 0; i < deviations.size(); ++i) {
                    row.push_back(draw(deviations[i].threshold.si, cell.transistors[i].threshold_sigma.si));
                    row.push_back(
                        draw(deviations[i].current_factor, cell.transistors[i].current_factor_sigma));
                }
                return row;
            });
        });
    }

    /// Parameter 2 i + v is variation v of transistor i.
    std::size_t parameters() const { return parameters_; }
    static Variation variation_of(std::size_t parameter) {
        return parameter % 2 == 0 ? Variation::threshold : Variation::current_factor;
    }
    const std::vector<double>& nominal() const { return readings_.front(); }
    const std::vector<double>& up(std::size_t parameter) const { return readings_[1 + 2 * parameter]; }
    const std::vector<double>& down(std::size_t parameter) const { return readings_[2 + 2 * parameter]; }
    std::span<const std::vector<double>> checks() const {
        return std::span{readings_}.subspan(1 + 2 * parameters_);
    }
    std::vector<double> draws(const std::vector<double>& check, const std::vector<std::size_t>& kept) const {
        std::vector<double> values;
        values.reserve(kept.size());
        for (const std::size_t parameter : kept)
            values.push_back(check[check.size() - parameters_ + parameter]);
        return values;
    }

private:
    std::size_t parameters_;
    Readings readings_;
};

}  // namespace anamo
