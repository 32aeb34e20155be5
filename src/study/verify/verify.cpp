#include "study/verify/verify.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <mutex>

#include "array/kernel/scanner.hpp"
#include "array/model/characterize.hpp"
#include "array/state.hpp"
#include "core/files.hpp"
#include "core/parallel.hpp"
#include "study/verify/block_circuit.hpp"

namespace anamo {
namespace {
using Clock = std::chrono::steady_clock;

Time since(Clock::time_point start) {
    return Time{std::chrono::duration<double>(Clock::now() - start).count()};
}

/// With full batches and the die's coefficients in hand, as in a study.
Time time_fast_cost(const Datapath& path, const CheckedBlock& block) {
    const std::vector<FramePair> batch(kLanes, block.pair());
    Scanner scanner{path, block.die, block.current->visible};
    scanner.scan(batch, [](const ScannedBlock&) {});
    double costs = 0;
    const Clock::time_point start = Clock::now();
    scanner.scan(batch, [&](const ScannedBlock& scanned) {
        costs += static_cast<double>(kLanes * scanned.costs.all().size());
    });
    return since(start) / costs;
}

/// All but what ngspice gives.
Verification fast_side(const Datapath& path, const std::vector<Clip>& clips, std::uint64_t seed,
                       const VerifyOptions& options) {
    Verification result;
    result.blocks = choose_blocks(clips, seed, options.pairs, path.settings.search.block);
    for_each_item_in_parallel(result.blocks, [&](CheckedBlock& block) {
        if (options.die) block.die = DieId{seed, *options.die};
        if (options.nominal) block.die.reset();
        choose_candidates(path, block, options.candidates);
        find_sigmas(path, seed, block);
    });
    if (std::ranges::none_of(result.blocks,
                             [](const CheckedBlock& block) { return block.candidates.size() > 1; }))
        throw InputError(
            "no block has two candidates to compare: search.range is 0, or the frame is one block");
    result.fast_time = time_fast_cost(path, result.blocks.front());
    return result;
}

double cost_error_over_sigma(const std::vector<CheckedBlock>& blocks) {
    double squares = 0;
    double differences = 0;
    for (const CheckedBlock& block : blocks) {
        const CheckedCandidate& winner = block.candidates.front();
        for (const CheckedCandidate& other : std::span{block.candidates}.subspan(1)) {
            const double simulated = other.ngspice_cost - winner.ngspice_cost;
            squares += std::pow((other.fast_cost - winner.fast_cost - simulated) / other.sigma, 2);
            ++differences;
        }
    }
    return std::sqrt(squares / differences);
}

std::string deck_name(const VerifyOptions& options, const CheckedBlock& block, std::size_t number) {
    if (options.die || !block.die) return fmt::format("{}block{}", options.keep_decks.string(), number);
    return fmt::format("{}die{}", options.keep_decks.string(), block.die->number);
}

}  // namespace

bool Verification::passes(double tolerance) const {
    return cost_error_over_sigma <= tolerance && wrong_decisive_winners == 0 &&
           std::abs(energy_ratio.value_or(1) - 1) <= kEnergyTolerance;
}

std::map<std::string, double> Verification::drifts() const {
    std::map<std::string, double> largest;
    for (const ClockedResult& block : clocked) {
        for (const auto& [phase, drift] : block.drifts) largest[phase] = std::max(largest[phase], drift);
    }
    return largest;
}

Datapath dc_datapath(const AnalogDesign& design) {
    Datapath path = design.state().circuit;
    characterize_transfers(path);
    trim_routes(path);
    return path;
}

void require_real_cells(const Datapath& path) {
    for (const Stage* stage : path.stages()) {
        if (stage->bench.part.ideal()) {
            throw InputError(fmt::format(
                "cells.{} is ideal, so there is no whole pixel to clock; give it a circuit", stage->role()));
        }
    }
}

Verification verify(const Datapath& path, const std::vector<Clip>& clips, std::uint64_t seed,
                    const VerifyOptions& options, RunObserver& observer) {
    Verification result = fast_side(path, clips, seed, options);
    std::vector<std::pair<const CheckedBlock*, CheckedCandidate*>> runs;
    for (CheckedBlock& block : result.blocks) {
        for (CheckedCandidate& candidate : block.candidates) runs.emplace_back(&block, &candidate);
    }
    std::mutex results;
    observer.stage("Blocks in ngspice", std::ssize(runs));
    for_each_in_parallel(runs.size(), [&](std::size_t i) {
        const CheckedBlock& block = *runs[i].first;
        CheckedCandidate& candidate = *runs[i].second;
        const Clock::time_point start = Clock::now();
        BlockCircuit circuit{path, block.die.value(), block.pair(), block.corner, candidate.route};
        candidate.ngspice_cost = circuit.simulate_cost();
        const Time taken = since(start);
        if (!options.keep_decks.empty()) {
            const Offset moved = candidate.route.displacement;
            write_whole_file(
                fmt::format("{}_dx{}_dy{}.cir", deck_name(options, block, &block - result.blocks.data()),
                            moved.x, moved.y),
                circuit.deck());
        }

        const std::scoped_lock lock{results};
        result.ngspice_time += taken / static_cast<double>(runs.size());
        result.transistors = std::max(result.transistors, circuit.transistors());
        observer.advance(1);
    });
    result.cost_error_over_sigma = cost_error_over_sigma(result.blocks);
    const auto agreeing = std::ranges::count_if(result.blocks, [](const CheckedBlock& block) {
        return std::ranges::min_element(block.candidates, {}, &CheckedCandidate::ngspice_cost) ==
               block.candidates.begin();
    });
    result.vector_agreement = static_cast<double>(agreeing) / static_cast<double>(result.blocks.size());
    return result;
}

Verification verify_transient(const Datapath& path, Frequency frame_rate, const std::vector<Clip>& clips,
                              std::uint64_t seed, const VerifyOptions& options, RunObserver& observer) {
    require_real_cells(path);
    Verification result = fast_side(path, clips, seed, options);
    const std::size_t count = result.blocks.size();
    result.clocked.resize(count);
    std::mutex results;
    observer.stage("Clocked blocks in ngspice", std::ssize(result.blocks));
    for_each_in_parallel(count, [&](std::size_t i) {
        CheckedBlock& block = result.blocks[i];
        const Clock::time_point start = Clock::now();
        ClockedBlock circuit{path, block, 1 / frame_rate};
        if (!options.keep_decks.empty())
            write_whole_file(deck_name(options, block, i) + "_clocked.cir", circuit.deck());
        result.clocked[i] = circuit.simulate(options.tolerance);

        const std::scoped_lock lock{results};
        result.ngspice_time += since(start) / static_cast<double>(count * block.candidates.size());
        result.transistors = std::max(result.transistors, circuit.transistors());
        observer.advance(1);
    });
    result.cost_error_over_sigma = cost_error_over_sigma(result.blocks);
    Energy fast;
    Energy simulated;
    for (const ClockedResult& block : result.clocked) {
        const bool agrees = block.fast_winner == block.ngspice_winner;
        result.vector_agreement += agrees ? 1 : 0;
        result.wrong_decisive_winners += !agrees && block.decisive ? 1 : 0;
        fast += block.fast_energy;
        simulated += block.ngspice_energy;
    }
    result.vector_agreement /= static_cast<double>(count);
    if (path.settings.gating && check_rest_current(path).empty()) result.energy_ratio = fast / simulated;
    return result;
}

}  // namespace anamo
