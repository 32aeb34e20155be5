#pragma once
// Losses whose parts are known.
#include <numeric>
#include <utility>

#include "core/random.hpp"
#include "mc/footage.hpp"
#include "mc/spec.hpp"

namespace anamo::test {

inline constexpr Measure kLoss{.name = "loss",
                               .title = "Loss",
                               .unit = "%",
                               .limit = {.name = "loss", .least = -100, .most = 100, .least_scale = 1}};

/// A die's loss on a clip is `mean`, plus its own offset, plus what the footage does to all dies, plus the
/// scatter of that die on that footage. Each sigma is of the whole clip's figure.
struct SyntheticLoss {
    double mean = 4;
    double chip_sigma = 0;
    double footage_sigma = 0;
    double scatter_sigma = 0;
    std::size_t dies = 40;
    std::size_t clips = 1;
    std::size_t segments = 8;
    std::size_t regions = 0;
    double spill = 0;  ///< The share of a region's scatter that lands in the next one.

    Samples draw(std::uint64_t seed) const {
        RandomStream random{{seed, 0}, 1};
        std::vector<double> footage(clips * segments);
        for (double& shift : footage) shift = random.normal() * footage_sigma * std::sqrt(segments);
        Samples samples{1, clips, dies};
        for (std::size_t die = 0; die < dies; ++die) {
            const double own = mean + chip_sigma * random.normal();
            for (std::size_t clip = 0; clip < clips; ++clip) {
                std::vector<double> by_segment(segments);
                std::vector<double> by_region(std::max<std::size_t>(regions, 1));
                const auto count = static_cast<double>(segments * by_region.size());
                for (std::size_t k = 0; k < segments; ++k) {
                    const double first = random.normal();
                    double before = first;
                    for (double& region : by_region) {
                        const double here = &region == &by_region.back() ? first : random.normal();
                        const double scatter = (1 - spill) * here + spill * std::exchange(before, here);
                        const double loss =
                            own + footage[clip * segments + k] + scatter * scatter_sigma * std::sqrt(count);
                        by_segment[k] += loss / static_cast<double>(by_region.size());
                        region += loss / static_cast<double>(segments);
                    }
                }
                Record record;
                record.set(kLoss,
                           {std::reduce(by_segment.begin(), by_segment.end()) / static_cast<double>(segments),
                            deviations_of(by_segment),
                            regions > 0 ? deviations_of(by_region) : std::vector<double>{}});
                samples.put({0, clip}, die, record);
            }
        }
        return samples;
    }

    /// The share of chips whose own expected loss is within the limit.
    double yield(double limit) const {
        if (chip_sigma == 0) return mean <= limit ? 1 : 0;
        return std::erfc((mean - limit) / chip_sigma / std::sqrt(2)) / 2;
    }
};

inline Spec loss_limit(double bound) { return {.shared = {{&kLoss, bound}}}; }

}  // namespace anamo::test
