#include "study/verify/verify.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <mutex>

#include "array/kernel/scalar_twin.hpp"
#include "array/kernel/scanner.hpp"
#include "array/model/characterize.hpp"
#include "array/state.hpp"
#include "core/files.hpp"
#include "core/hash.hpp"
#include "core/parallel.hpp"
#include "mc/statistics.hpp"
#include "study/verify/block_circuit.hpp"

namespace anamo {
namespace {
using Clock = std::chrono::steady_clock;
constexpr int kSigmaDies = 48;

Time since(Clock::time_point start) {
    return Time{std::chrono::duration<double>(Clock::now() - start).count()};
}

/// A block with the two frames that it needs.
struct Case {
    CheckedBlock block;
    std::shared_ptr<const Frame> current;
    std::shared_ptr<const Frame> reference;

    FramePair pair() const { return {current.get(), reference.get(), block.frame}; }
};

std::vector<Case> choose_cases(const std::vector<Clip>& clips, std::uint64_t seed, int count, int block) {
    std::vector<Case> cases(count);
    for (std::size_t i = 0; i < cases.size(); ++i) {
        RandomStream stream{{seed, i}, name_hash("verified block")};
        const auto below = [&](int limit) { return static_cast<int>(stream.uniform() * limit); };
        const Clip& clip = clips[i % clips.size()];
        const FrameSize size = clip.size().padded();
        cases[i].block = {i,
                          i % clips.size(),
                          1 + below(clip.frame_count() - 1),
                          {block * below(size.width / block), block * below(size.height / block)},
                          {}};
    }
    for (std::size_t clip = 0; clip < clips.size(); ++clip) {
        const auto reader = clips[clip].read();
        for (int index = 0; const auto frame = reader->next(); ++index) {
            for (Case& one : cases) {
                if (one.block.clip == clip && one.block.frame == index) one.current = frame;
                if (one.block.clip == clip && one.block.frame == index + 1) one.reference = frame;
            }
        }
    }
    return cases;
}

void find_near_winners(const Datapath& path, DieId die, Case& one, std::size_t count) {
    std::vector<CheckedCandidate>& candidates = one.block.candidates;
    const FramePair pair = one.pair();
    Scanner{path, die, one.current->visible}.scan({&pair, 1}, [&](const ScannedBlock& scanned) {
        if (scanned.corner != one.block.corner) return;
        for (std::size_t k = 0; k < scanned.candidates.routes.size(); ++k) {
            candidates.push_back({scanned.candidates.routes[k]->displacement,
                                  scanned.codes_per_unit * scanned.cost(k).frame[0]});
        }
    });
    std::stable_sort(
        candidates.begin(), candidates.end(),
        [](const CheckedCandidate& a, const CheckedCandidate& b) { return a.fast_cost < b.fast_cost; });
    candidates.resize(std::min(count, candidates.size()));
}

/// The pixels around a block, which then starts at (margin, margin).
Frame surroundings(const Frame& frame, Offset corner, int margin) {
    Frame part{{2 * margin + 16, 2 * margin + 16}};
    const Plane& luma = frame.luma;
    for (int y = 0; y < part.luma.height(); ++y) {
        const std::uint8_t* row = luma.row(std::clamp(corner.y - margin + y, 0, luma.height() - 1));
        for (int x = 0; x < part.luma.width(); ++x)
            part.luma.row(y)[x] = row[std::clamp(corner.x - margin + x, 0, luma.width() - 1)];
    }
    return part;
}

/// The spread does not depend on where the block lies, and draws are cheapest near the array's left edge.
void find_sigmas(const Datapath& path, std::uint64_t seed, Case& one) {
    const int margin = path.settings.search.range + 1;
    const Frame current = surroundings(*one.current, one.block.corner, margin);
    const Frame reference = surroundings(*one.reference, one.block.corner, margin);
    std::vector<CheckedCandidate>& candidates = one.block.candidates;
    std::vector<std::vector<double>> differences(candidates.size());
    for (std::uint64_t die = 0; die < kSigmaDies; ++die) {
        ScalarTwin twin{path, DieId{seed, die}};
        const auto cost = [&](const CheckedCandidate& candidate) {
            return twin.cost({&current, &reference, 0}, {margin, margin},
                             route_to(candidate.displacement, path.settings.neighbourhood));
        };
        const double winner = cost(candidates.front());
        for (std::size_t k = 0; k < candidates.size(); ++k)
            differences[k].push_back(cost(candidates[k]) - winner);
    }
    for (std::size_t k = 0; k < candidates.size(); ++k) {
        candidates[k].sigma = spread_of(differences[k]).value_or(Spread{}).sigma.value_or(0);
        if (k > 0 && candidates[k].sigma == 0) {
            throw InputError(
                "the study's cells give the candidates no mismatch, so there is nothing to verify");
        }
    }
}

/// With full batches and the die's coefficients in hand, as in a study.
Time time_fast_cost(const Datapath& path, DieId die, const Case& one) {
    const std::vector<FramePair> batch(kLanes, one.pair());
    Scanner scanner{path, die, one.current->visible};
    scanner.scan(batch, [](const ScannedBlock&) {});
    double costs = 0;
    const Clock::time_point start = Clock::now();
    scanner.scan(batch, [&](const ScannedBlock& scanned) {
        costs += static_cast<double>(kLanes * scanned.costs.all().size());
    });
    return since(start) / costs;
}

void compare(Verification& result) {
    double squares = 0;
    double differences = 0;
    for (const CheckedBlock& block : result.blocks) {
        const CheckedCandidate& winner = block.candidates.front();
        bool agrees = true;
        for (const CheckedCandidate& other : std::span{block.candidates}.subspan(1)) {
            const double simulated = other.ngspice_cost - winner.ngspice_cost;
            squares += std::pow((other.fast_cost - winner.fast_cost - simulated) / other.sigma, 2);
            ++differences;
            agrees = agrees && simulated >= 0;
        }
        result.vector_agreement += agrees ? 1 : 0;
    }
    if (differences == 0)
        throw InputError(
            "no block has two candidates to compare: search.range is 0, or the frame is one block");
    result.vector_agreement /= static_cast<double>(result.blocks.size());
    result.cost_error_over_sigma = std::sqrt(squares / differences);
}

}  // namespace

Datapath dc_datapath(const AnalogDesign& design) {
    Datapath path = design.state().circuit;
    characterize_transfers(path);
    trim_routes(path);
    return path;
}

Verification verify(const Datapath& path, const std::vector<Clip>& clips, std::uint64_t seed,
                    const VerifyOptions& options, RunObserver& observer) {
    std::vector<Case> cases = choose_cases(clips, seed, options.pairs, path.settings.search.block);
    for_each_in_parallel(cases.size(), [&](std::size_t i) {
        find_near_winners(path, {seed, cases[i].block.die}, cases[i], options.candidates);
        find_sigmas(path, seed, cases[i]);
    });

    std::vector<std::pair<const Case*, CheckedCandidate*>> runs;
    for (Case& one : cases) {
        for (CheckedCandidate& candidate : one.block.candidates) runs.emplace_back(&one, &candidate);
    }
    Verification result;
    std::mutex results;
    observer.stage("Blocks in ngspice", std::ssize(runs));
    for_each_in_parallel(runs.size(), [&](std::size_t i) {
        const Case& one = *runs[i].first;
        CheckedCandidate& candidate = *runs[i].second;
        const Route route = route_to(candidate.displacement, path.settings.neighbourhood);
        const Clock::time_point start = Clock::now();
        BlockCircuit circuit{path, {seed, one.block.die}, one.pair(), one.block.corner, route};
        candidate.ngspice_cost = circuit.simulate_cost();
        const Time taken = since(start);
        if (!options.keep_decks.empty()) {
            write_whole_file(fmt::format("{}die{}_dx{}_dy{}.cir", options.keep_decks.string(), one.block.die,
                                         route.displacement.x, route.displacement.y),
                             circuit.deck());
        }

        const std::scoped_lock lock{results};
        result.ngspice_time += taken / static_cast<double>(runs.size());
        result.transistors = std::max(result.transistors, circuit.transistors());
        observer.advance(1);
    });
    result.fast_time = time_fast_cost(path, {seed, 0}, cases.front());
    for (Case& one : cases) result.blocks.push_back(std::move(one.block));
    compare(result);
    return result;
}

}  // namespace anamo
