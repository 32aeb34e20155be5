#include "array/kernel/choose_cost_model.hpp"

#include <algorithm>
#include <cmath>

#include "array/kernel/scanner.hpp"
#include "core/hash.hpp"

namespace anamo {
namespace {
constexpr FrameSize kTestSize{32, 32};
/// They hardly bear on any other's.
constexpr std::size_t kRoutesTried = 32;

/// Pairs of frames with a grey level each. The contrast rises from one row of blocks to the next.
std::vector<Frame> test_frames() {
    constexpr std::array<double, 4> kContrasts{1, 2, 5, 12};
    RandomStream random{{}, name_hash("cost model's pictures")};
    std::vector<Frame> frames(std::size_t{2} * kLanes, Frame{kTestSize});
    for (int i = 0; i < std::ssize(frames); ++i) {
        const int level = 16 + 219 * (i / 2) / (kLanes - 1);
        for (int y = 0; y < kTestSize.height; ++y) {
            for (int x = 0; x < kTestSize.width; ++x) {
                const long pixel = std::lround(level + kContrasts.at(y / 8) * random.normal());
                frames[i].luma.row(y)[x] = static_cast<std::uint8_t>(std::clamp(pixel, 0L, 255L));
            }
        }
    }
    return frames;
}

/// Of the differences between the candidates, in one lane.
double spread_of_change(const ScannedBlock& one, const ScannedBlock& other, int lane) {
    double sum = 0;
    double squares = 0;
    const auto count = static_cast<double>(one.candidates.routes.size());
    for (std::size_t k = 0; k < one.candidates.routes.size(); ++k) {
        const double change = one.cost(k).frame[lane] - other.cost(k).frame[lane];
        sum += change;
        squares += change * change;
    }
    return std::max(squares - sum * sum / count, 0.0);
}
}  // namespace

double cost_model_error(const Datapath& path, CostModel model) {
    Datapath exact = path;
    exact.cost_model = CostModel::exact;
    Datapath cheap = path;
    cheap.cost_model = model;
    const std::vector<Frame> frames = test_frames();
    std::vector<FramePair> pairs;
    for (std::size_t i = 0; i < frames.size(); i += 2) pairs.push_back({&frames[i], &frames[i + 1], 1});
    Schedule some;
    for (std::size_t k = 0; k < path.routes.size(); k += path.routes.size() / kRoutesTried + 1)
        some.routes.push_back(k);

    const std::uint64_t seed = name_hash("cost model's dies");
    std::array<Scanner, 4> dies{{{exact, DieId{seed, 0}, kTestSize},
                                 {cheap, DieId{seed, 0}, kTestSize},
                                 {exact, DieId{seed, 1}, kTestSize},
                                 {cheap, DieId{seed, 1}, kTestSize}}};
    // By row of blocks and by frame.
    std::array<std::array<double, kLanes>, kTestSize.height / 8> errors{};
    auto mismatch = errors;
    for (const Section& section : path.settings.floorplan(kTestSize).sections) {
        Scanner::scan_together(std::array{&dies[0], &dies[1], &dies[2], &dies[3]}, pairs, section, some,
                               [&](std::span<const ScannedBlock> blocks) {
                                   const int row = blocks[0].corner.y / 8;
                                   for (int lane = 0; lane < kLanes; ++lane) {
                                       errors.at(row)[lane] += spread_of_change(blocks[0], blocks[1], lane) +
                                                               spread_of_change(blocks[2], blocks[3], lane);
                                       mismatch.at(row)[lane] += spread_of_change(blocks[0], blocks[2], lane);
                                   }
                               });
    }
    double squares = 0;
    for (std::size_t row = 0; row < errors.size(); ++row) {
        for (int lane = 0; lane < kLanes; ++lane)
            squares += errors[row][lane] == 0 ? 0 : errors[row][lane] / mismatch[row][lane];
    }
    const int rows = kTestSize.height / path.settings.search.block;
    return std::sqrt(squares / (kLanes * rows));
}

CostModel choose_cost_model(const Datapath& path) {
    if (path.settings.exact_costs) return CostModel::exact;
    for (const CostModel model : {CostModel::parabolas, CostModel::cubic_routes}) {
        if (cost_model_error(path, model) <= kCostModelTolerance) return model;
    }
    return CostModel::exact;
}

}  // namespace anamo
