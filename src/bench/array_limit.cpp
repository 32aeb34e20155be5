#include "bench/array_limit.hpp"

#if defined(__x86_64__)
#include <immintrin.h>

#include <vector>

#include "core/random.hpp"

namespace anamo {
namespace {
constexpr int kFrames = 32;
constexpr int kSide = 23;
constexpr int kBlocks = 396;
constexpr int kBatches = 10;

/// The last hop, a rectifier with a gain for each sign, a cubic squarer and a weighted average.
__attribute__((target("avx2,fma"), noinline)) float crude_search(const float* reference, const float* current,
                                                                 const float* cells) {
    const __m256 curve = _mm256_set1_ps(0.01F);
    __m256 best = _mm256_set1_ps(1e30F);
    for (int block = 0; block < kBlocks * kBatches; ++block) {
        for (int candidate = 0; candidate < 225; ++candidate) {
            __m256 sums[4] = {};
            for (int y = 0; y < 9; ++y) {
                for (int x = 0; x < 9; ++x) {
                    const float* cell = &cells[((block % kBlocks) * 81 + y * 9 + x) * 40];
                    const float* shifted =
                        &reference[((y + candidate / 15) * kSide + x + candidate % 15) * kFrames];
                    const float* hop = cell + 8 + 2 * (candidate % 16);
                    for (int k = 0; k < 4; ++k) {
                        __m256 d = _mm256_fmadd_ps(_mm256_loadu_ps(shifted + 8 * k), _mm256_broadcast_ss(hop),
                                                   _mm256_broadcast_ss(hop + 1));
                        d = _mm256_sub_ps(d, _mm256_loadu_ps(&current[(y * 9 + x) * kFrames + 8 * k]));
                        d = _mm256_max_ps(d, _mm256_mul_ps(d, _mm256_broadcast_ss(cell)));
                        const __m256 slope =
                            _mm256_fmadd_ps(_mm256_fmadd_ps(curve, d, _mm256_broadcast_ss(cell + 1)), d,
                                            _mm256_broadcast_ss(cell + 2));
                        sums[k] = _mm256_fmadd_ps(slope, d, sums[k]);
                    }
                }
            }
            for (const __m256 sum : sums) best = _mm256_min_ps(best, sum);
        }
    }
    return _mm256_cvtss_f32(best);
}

std::vector<float> random_values(int count) {
    RandomStream stream{{}, static_cast<std::uint64_t>(count)};
    std::vector<float> values(count);
    for (float& value : values) value = 0.5F + static_cast<float>(stream.uniform());
    return values;
}
}  // namespace

std::optional<int> run_array_limit() {
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return std::nullopt;
    static const std::vector<float> reference = random_values(kSide * kSide * kFrames);
    static const std::vector<float> current = random_values(81 * kFrames);
    static const std::vector<float> cells = random_values(kBlocks * 81 * 40);
    // The result must be used, or the compiler drops the loop.
    [[maybe_unused]] const volatile float best = crude_search(reference.data(), current.data(), cells.data());
    return kBatches * kFrames;
}

}  // namespace anamo
#else
std::optional<int> anamo::run_array_limit() { return std::nullopt; }
#endif
