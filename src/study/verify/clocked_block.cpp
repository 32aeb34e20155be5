#include "study/verify/clocked_block.hpp"

#include <algorithm>

#include "array/budget/power.hpp"
#include "array/kernel/scalar_twin.hpp"
#include "array/search/chooser.hpp"
#include "array/search/readout.hpp"

namespace anamo {

double written_code(const Datapath& path, const CheckedBlock& block, Offset cell, const Stage& memory) {
    const bool current = &memory == &path[Slot::current].front();
    ScalarTwin twin{path, block.die};
    twin.turn_to(block.current->visible, block.corner);
    return twin.input(current ? *block.current : *block.reference, block.corner + cell,
                      !current || path.settings.converters.current_dac);
}

std::vector<Route> routes_of(const std::vector<CheckedCandidate*>& candidates) {
    std::vector<Route> routes(candidates.size());
    std::ranges::transform(candidates, routes.begin(), &CheckedCandidate::route);
    return routes;
}

ClockedBlock::ClockedBlock(const Datapath& path, CheckedBlock& block, Time frame_time)
    : path_{path},
      block_{block},
      tried_{block.in_turn()},
      shift_{block.die ? path.die_shift(*block.die) : DieShift{}},
      lab_{path.lab.shifted(shift_)},
      search_{path, routes_of(tried_), frame_time},
      sequence_{search_.phases, lab_.condition.supply},
      layout_{block_layout(path, sequence_)},
      circuit_{path, lab_, sequence_, layout_, clocking()},
      simulation_{circuit_.circuit(), circuit_.limits()} {
    if (block.die) deviate();
}

ClockingOptions ClockedBlock::clocking() const {
    return {.codes =
                [this](Offset cell, const Stage& memory) {
                    return std::vector<double>(sequence_.size(), written_code(path_, block_, cell, memory));
                },
            .cancelled = cancelled_current(path_)};
}

/// The circuit already has the whole die's shift.
void ClockedBlock::deviate() {
    const DieId die = block_.die.value();
    const Floorplan plan = path_.settings.floorplan(block_.current->visible);
    const Section& section = plan.section_at(block_.corner);
    const int side = path_.settings.search.block;
    const Offset readout{(block_.corner.x - section.box.x) / side - kBorderCells,
                         (block_.corner.y - section.box.y) / side};
    for (const ClockedCircuit::Instance& instance : circuit_.instances()) {
        const bool stored = instance.component.instance.starts_with("store");
        const Offset at =
            instance.cell ? block_.corner + *instance.cell - (stored ? Offset{} : section.origin) : readout;
        const FrameSize cells = stored ? plan.frame : plan.drawn;
        DieShift gradient =
            instance.cell ? path_.plane(die, cells.width, cells.height).at(at.x, at.y) : DieShift{};
        std::fill_n(gradient.begin(), kDieParameters, 0);
        const auto draw = [&](const std::string& own, Variation variation) {
            return draw_at(die, instance.component.device(own), variation, at.x, at.y);
        };
        simulation_.set_deviations(instance.name, draw_cell(instance.component.cell(), draw, gradient));
    }
    deviate_biases(simulation_, [&](const std::string& device, Variation variation) {
        return draw_at(die, device, variation, 0, 0);
    });
}

std::string ClockedBlock::deck() const {
    return simulation_.deck(sequence_.transient(), {Probe::current("vcost")});
}

/// In turn, and as the readout meets them.
std::vector<double> ClockedBlock::costs(double CheckedCandidate::*which) const {
    const CostBias bias{path_, shift_};
    std::vector<double> values;
    values.reserve(tried_.size());
    for (const CheckedCandidate* candidate : tried_)
        values.push_back(candidate->*which + bias.of_length(candidate->route));
    return values;
}

std::size_t ClockedBlock::fast_winner(const std::vector<double>& costs) const {
    if (!has_real_readout(path_)) return std::ranges::min_element(costs) - costs.begin();
    const ReadoutModel& model = path_.converters.readout.value();
    const ReadoutModel used = block_.die ? model : model.nominal();
    std::vector<OfferedCost> offered(costs.size());
    for (std::size_t k = 0; k < costs.size(); ++k) offered[k] = {&tried_[k]->route, costs[k]};
    return Readouts{path_, used, block_.die.value_or(DieId{}), block_.current->visible}
        .choose(offered, block_.corner)
        .winner;
}

std::size_t ClockedBlock::ngspice_winner(const std::vector<PhaseReading>& readings) const {
    if (!has_real_readout(path_)) return fast_winner(costs(&CheckedCandidate::ngspice_cost));
    const bool adc = path_.settings.converters.readout == ReadoutKind::adc;
    const auto result = [&](std::size_t k) { return readings[search_.candidates[k].decided].result; };
    const Readouts readouts{path_, path_.converters.readout.value(), {}, block_.current->visible};
    const auto is_done = [&](std::size_t k) {
        const ShortSearch::Candidate& candidate = search_.candidates[k];
        return adc ? result(k) < readouts.done_code(tried_[k]->route)
                   : candidate.last > candidate.decided && readings[candidate.last].result == 0;
    };
    std::size_t winner = 0;
    for (std::size_t k = 1; k < tried_.size() && !is_done(k - 1); ++k) {
        if (adc ? result(k) < result(winner) : result(k) == 1) winner = k;
    }
    return winner;
}

/// A readout is timed to tell half a step, and an A/D's steps may lie anywhere.
bool ClockedBlock::is_decisive(double tolerance) const {
    const std::vector<double> fast = costs(&CheckedCandidate::fast_cost);
    const std::size_t winner = fast_winner(fast);
    const double half_step =
        has_real_readout(path_) ? path_.converters.readout.value().step() / 2 / lab_.signal.lsb() : 0;
    const double sigma = std::ranges::max(block_.candidates, {}, &CheckedCandidate::sigma).sigma;
    // Only a level for being done cares what all costs have in common.
    const double all_alike = half_step + (path_.settings.architecture.ends_early() ? tolerance * sigma : 0);
    for (const double common : {-all_alike, 0.0, all_alike}) {
        for (std::size_t k = 0; k < fast.size(); ++k) {
            for (const int sign : {-1, 1}) {
                std::vector<double> off = fast;
                for (double& cost : off) cost += common;
                off[k] += sign * (tolerance * sigma + half_step);
                if (fast_winner(off) != winner) return false;
            }
        }
    }
    return true;
}

Energy ClockedBlock::fast_energy() const {
    Population block{.shares = 1.0 * path_.window_cells() * path_.windows(),
                     .groups = 1.0 * kGroups * path_.windows(),
                     .readouts = 1};
    Charge charge;
    for (std::size_t k = 0; k < tried_.size(); ++k) {
        SignalStatistics signals;
        for (const auto& [cell, pixel] : layout_.pixels) {
            if (!pixel.in_window) continue;
            const Route& route = tried_[k]->route;
            const double shifted = written_code(path_, block_, cell + route.displacement,
                                                path_[route.steps.front().slot].front());
            signals.add(shifted, shifted - written_code(path_, block_, cell, path_[Slot::current].front()));
        }
        const PhasePrices prices{path_, signals, shift_};
        for (std::size_t i = search_.candidates[k].first; i <= search_.candidates[k].last; ++i) {
            const Phase& phase = search_.phases[i];
            block.pixels = static_cast<double>(std::max<std::size_t>(layout_.served[i], signals.samples));
            charge += prices.of(phase, block).total() + prices.readout_at_rest() * phase.duration;
        }
    }
    return lab_.condition.supply * charge;
}

ClockedResult ClockedBlock::simulate(double tolerance) {
    const std::vector<PhaseReading> readings =
        circuit_.readings(circuit_.reduce(simulation_.transient(sequence_.transient(), circuit_.probes())));
    for (std::size_t k = 0; k < tried_.size(); ++k) {
        const Current cost = readings[search_.candidates[k].read].cost;
        tried_[k]->ngspice_cost = (cost - path_.windows() * path_.pedestal()) / lab_.signal.lsb();
    }
    const auto index_of = [&](std::size_t turn) {
        return static_cast<std::size_t>(tried_[turn] - block_.candidates.data());
    };
    ClockedResult result{.fast_winner = index_of(fast_winner(costs(&CheckedCandidate::fast_cost))),
                         .ngspice_winner = index_of(ngspice_winner(readings)),
                         .decisive = is_decisive(tolerance),
                         .fast_energy = fast_energy(),
                         .ngspice_energy = {},
                         .drifts = {}};
    for (std::size_t i = 0; i < readings.size(); ++i) {
        const PhaseReading& reading = readings[i];
        const std::string& phase = search_.phases[i].name;
        if (reading.settled > Time{} && std::ranges::count(path_.timing, phase, &PhaseTime::phase) > 0)
            result.drifts[phase] = std::max(result.drifts[phase], reading.drift);
    }
    for (const ShortSearch::Candidate& candidate : search_.candidates) {
        for (const PhaseReading& reading :
             std::span{readings}.subspan(candidate.first, candidate.last + 1 - candidate.first)) {
            // Where the readout is ideal, its supply gives only a cost that is sunk.
            result.ngspice_energy += lab_.condition.supply *
                                     (reading.pixels + reading.lines + std::max(reading.readout, Charge{}));
        }
    }
    return result;
}

}  // namespace anamo
