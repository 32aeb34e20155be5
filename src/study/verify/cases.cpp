#include "study/verify/cases.hpp"

#include <algorithm>
#include <utility>

#include "array/kernel/scalar_twin.hpp"
#include "array/search/chooser.hpp"
#include "core/hash.hpp"
#include "mc/statistics.hpp"

namespace anamo {
namespace {
constexpr int kSigmaDies = 48;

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

}  // namespace

std::vector<CheckedCandidate*> CheckedBlock::in_turn() {
    std::vector<CheckedCandidate*> ordered;
    for (CheckedCandidate& candidate : candidates) ordered.push_back(&candidate);
    std::ranges::sort(ordered, {}, &CheckedCandidate::turn);
    return ordered;
}

std::vector<CheckedBlock> choose_blocks(const std::vector<Clip>& clips, std::uint64_t seed, int count,
                                        int side) {
    std::vector<CheckedBlock> blocks(count);
    for (std::size_t i = 0; i < blocks.size(); ++i) {
        RandomStream stream{{seed, i}, name_hash("verified block")};
        const auto below = [&](int limit) { return static_cast<int>(stream.uniform() * limit); };
        const Clip& clip = clips[i % clips.size()];
        const FrameSize size = clip.size().padded();
        blocks[i] = {DieId{seed, i},
                     i % clips.size(),
                     1 + below(clip.frame_count() - 1),
                     {side * below(size.width / side), side * below(size.height / side)}};
    }
    for (std::size_t clip = 0; clip < clips.size(); ++clip) {
        const auto reader = clips[clip].read();
        for (int index = 0; const auto frame = reader->next(); ++index) {
            for (CheckedBlock& block : blocks) {
                if (block.clip == clip && block.frame == index) block.current = frame;
                if (block.clip == clip && block.frame == index + 1) block.reference = frame;
            }
        }
    }
    return blocks;
}

void choose_candidates(const Datapath& path, CheckedBlock& block, std::size_t count) {
    std::vector<CheckedCandidate>& candidates = block.candidates;
    const FramePair pair = block.pair();
    const CostBias bias{path, block.die ? path.die_shift(*block.die) : DieShift{}};
    Scanner{path, block.die, block.current->visible}.scan({&pair, 1}, [&](const ScannedBlock& scanned) {
        if (scanned.corner != block.corner) return;
        for (std::size_t k = 0; k < scanned.candidates.routes.size() && (block.die || k < count); ++k) {
            const Route& route = *scanned.candidates.routes[k];
            candidates.push_back({route, k, scanned.cost(k).frame[0] + bias.of_circuit(route)});
        }
    });
    std::ranges::stable_sort(candidates, {}, &CheckedCandidate::fast_cost);
    // The test for a still block follows the zero candidate.
    const auto zero = std::ranges::find(candidates, 0, &CheckedCandidate::turn);
    if (path.settings.architecture.skip_codes && std::cmp_greater_equal(zero - candidates.begin(), count))
        std::iter_swap(zero, candidates.begin() + static_cast<std::ptrdiff_t>(count) - 1);
    candidates.resize(std::min(count, candidates.size()));
}

/// The spread does not depend on where the block lies, and draws are cheapest near the array's left edge.
void find_sigmas(const Datapath& path, std::uint64_t seed, CheckedBlock& block) {
    const int margin = path.settings.search.range + 1;
    const Frame current = surroundings(*block.current, block.corner, margin);
    const Frame reference = surroundings(*block.reference, block.corner, margin);
    std::vector<CheckedCandidate>& candidates = block.candidates;
    std::vector<std::vector<double>> differences(candidates.size());
    for (std::uint64_t die = 0; die < kSigmaDies; ++die) {
        ScalarTwin twin{path, DieId{seed, die}};
        const auto cost = [&](const CheckedCandidate& candidate) {
            return twin.cost({&current, &reference, 0}, {margin, margin}, candidate.route);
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

}  // namespace anamo
