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
        : parameters_{mismatch_parameters(cell)} {
        readings_ = cached_readings(circuit, procedure, [&] {
            Simulation simulation{circuit};
            return read_mismatch(cell, [&](const CellDeviations& deviations) {
                simulation.set_deviations(Bench::kCell, deviations);
                std::vector<double> row = measure(simulation);
                const auto draw = [](double value, double sigma) { return sigma > 0 ? value / sigma : 0; };
                for (std::size_t i = 0; i < cell.transistors.size(); ++i) {
                    const Deviation& one = deviations.transistors[i];
                    row.push_back(draw(one.threshold.si, cell.transistors[i].threshold_sigma.si));
                    row.push_back(draw(one.current_factor, cell.transistors[i].current_factor_sigma));
                }
                for (std::size_t i = 0; i < cell.passives.size(); ++i)
                    row.push_back(draw(deviations.passives[i], cell.passives[i].sigma));
                return row;
            });
        });
    }

    std::size_t parameters() const { return parameters_.size(); }
    const std::string& device_of(std::size_t parameter) const { return parameters_[parameter].device; }
    Variation variation_of(std::size_t parameter) const { return parameters_[parameter].variation; }
    const std::vector<double>& nominal() const { return readings_.front(); }
    const std::vector<double>& up(std::size_t parameter) const { return readings_[1 + 2 * parameter]; }
    const std::vector<double>& down(std::size_t parameter) const { return readings_[2 + 2 * parameter]; }
    std::span<const std::vector<double>> checks() const {
        return std::span{readings_}.subspan(1 + 2 * parameters());
    }
    std::vector<double> draws(const std::vector<double>& check, const std::vector<std::size_t>& kept) const {
        std::vector<double> values;
        values.reserve(kept.size());
        for (const std::size_t parameter : kept)
            values.push_back(check[check.size() - parameters() + parameter]);
        return values;
    }

private:
    std::vector<MismatchParameter> parameters_;
    Readings readings_;
};

}  // namespace anamo
