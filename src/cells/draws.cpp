#include "cells/draws.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "core/hash.hpp"

// The loop keeps vectors in arrays, which those of unknown width do not allow.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cells/draws.cpp"
#include <hwy/foreach_target.h>

// After foreach_target.h.
#include "cells/normal_pairs.hpp"

HWY_BEFORE_NAMESPACE();
namespace anamo::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void fill_with_normals(std::uint64_t key, std::span<double> draws) {
    using Floats = hn::CappedTag<float, 16>;
    constexpr int kVectors = 3;
    constexpr std::size_t kPairs = kVectors * hn::MaxLanes(Floats{});
    for (std::size_t done = 0; done < draws.size(); done += 2 * kPairs) {
        std::uint32_t counters[2][kPairs] = {};
        std::iota(counters[0], counters[0] + kPairs, static_cast<std::uint32_t>(done / 2));
        hn::Vec<Floats> even[kVectors];
        hn::Vec<Floats> odd[kVectors];
        normal_pairs<kVectors>(Floats{}, key, counters, even, odd);
        float run[2 * kPairs];
        for (int k = 0; k < kVectors; ++k)
            hn::StoreInterleaved2(even[k], odd[k], Floats{}, run + 2 * k * kPairs / kVectors);
        std::copy_n(run, std::min(2 * kPairs, draws.size() - done), &draws[done]);
    }
}

}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace anamo {

HWY_EXPORT(fill_with_normals);

void draw_row(DieId die, std::string_view device, Variation variation, int y, std::span<double> draws) {
    const bool shared = is_shared(device);
    const int row = shared ? 0 : y + kBorderCells;
    RandomStream stream{die, name_hash(device), static_cast<std::uint64_t>(row),
                        static_cast<std::uint64_t>(variation)};
    if (shared) return std::fill(draws.begin(), draws.end(), stream.normal());
    HWY_DYNAMIC_DISPATCH(fill_with_normals)(stream(), draws);
}

double draw_at(DieId die, std::string_view device, Variation variation, int x, int y) {
    std::vector<double> row(x + kBorderCells + 1);
    draw_row(die, device, variation, y, row);
    return row.back();
}

}  // namespace anamo
#endif
