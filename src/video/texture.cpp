#include "video/texture.hpp"

#include <algorithm>

#include "core/hash.hpp"
#include "core/random.hpp"

namespace anamo {
namespace {
constexpr int kSide = 512;
constexpr int kPhases = 32;

using Samples = std::vector<std::int16_t>;

int wrapped(std::int64_t x, std::int64_t y) {
    return static_cast<int>((y & (kSide - 1)) * kSide + (x & (kSide - 1)));
}

/// From -reach to reach.
int draw(RandomStream& random, int reach) { return static_cast<int>(random() % (2 * reach + 1)) - reach; }

/// Catmull-Rom weights for each phase; they sum to 256.
constexpr auto kTaps = [] {
    std::array<std::array<int, 4>, kPhases> taps{};
    constexpr int n = kPhases;
    for (int t = 0; t < n; ++t) {
        const int before = -128 * t * (n - t) * (n - t) / (n * n * n);
        const int after = -128 * t * t * (n - t) / (n * n * n);
        const int next = 128 * t * (n * n + 4 * t * n - 3 * t * t) / (n * n * n);
        taps[t] = {before, 256 - before - next - after, next, after};
    }
    return taps;
}();

/// Noise with the same power in each octave.
Samples make_grain(RandomStream& random) {
    Samples grain(kSide * kSide);
    for (int step = 1; step <= 32; step *= 2) {
        Samples knots(kSide * kSide);
        for (int y = 0; y < kSide; y += step) {
            for (int x = 0; x < kSide; x += step)
                knots[wrapped(x, y)] = static_cast<std::int16_t>(draw(random, 256));
        }
        for (int y = 0; y < kSide; ++y) {
            for (int x = 0; x < kSide; ++x) {
                const int u = x & (step - 1);
                const int v = y & (step - 1);
                const auto along = [&](int row) {
                    return knots[wrapped(x - u, row)] * (step - u) + knots[wrapped(x - u + step, row)] * u;
                };
                const int value = (along(y - v) * (step - v) + along(y - v + step) * v) / (step * step);
                grain[wrapped(x, y)] = static_cast<std::int16_t>(grain[wrapped(x, y)] + value);
            }
        }
    }
    return grain;
}

void drop_leaf(std::array<Samples, 3>& planes, const Samples& grain, int radius, RandomStream& random) {
    const int centre_x = draw(random, kSide);
    const int centre_y = draw(random, kSide);
    const std::array<int, 3> colour{draw(random, 70 * 16), draw(random, 14 * 16), draw(random, 14 * 16)};
    const int shade_x = draw(random, 20 * 16);
    const int shade_y = draw(random, 20 * 16);
    const int roughness = 1 + std::max(draw(random, 20), 0);
    const int slant = draw(random, 12);
    for (int y = -radius; y <= radius; ++y) {
        for (int x = -radius; x <= radius; ++x) {
            if (x * x + y * y > radius * radius) continue;
            const int at = wrapped(centre_x + x + y * slant / 16, centre_y + y);
            planes[0][at] = static_cast<std::int16_t>(colour[0] + (x * shade_x + y * shade_y) / radius +
                                                      grain[at] * roughness / 16);
            planes[1][at] = static_cast<std::int16_t>(colour[1]);
            planes[2][at] = static_cast<std::int16_t>(colour[2]);
        }
    }
}

Samples soften(const Samples& sharp, int step_x, int step_y) {
    Samples soft(sharp.size());
    for (int y = 0; y < kSide; ++y) {
        for (int x = 0; x < kSide; ++x) {
            const int around =
                sharp[wrapped(x - step_x, y - step_y)] + sharp[wrapped(x + step_x, y + step_y)];
            soft[wrapped(x, y)] = static_cast<std::int16_t>((4 * sharp[wrapped(x, y)] + around) / 6);
        }
    }
    return soft;
}
}  // namespace

Texture::Texture() {
    RandomStream random{{}, name_hash("synthetic texture")};
    const Samples grain = make_grain(random);
    planes_ = {grain, Samples(grain.size()), Samples(grain.size())};
    // The largest leaves go first, so that they hide no detail; smaller ones are many but cover less.
    for (int radius = 96, count = 30; radius >= 3; radius = radius * 2 / 3, count = count * 3 / 2) {
        for (int leaf = 0; leaf < count; ++leaf) drop_leaf(planes_, grain, radius, random);
    }
    for (Samples& plane : planes_) plane = soften(soften(plane, 1, 0), 0, 1);
}

int Texture::sample(int component, std::int64_t x, std::int64_t y) const {
    const auto& across = kTaps[(x & (kUnit - 1)) / (kUnit / kPhases)];
    const auto& down = kTaps[(y & (kUnit - 1)) / (kUnit / kPhases)];
    const Samples& plane = planes_[component];
    int sum = 0;
    for (int row = 0; row < 4; ++row) {
        int line = 0;
        for (int column = 0; column < 4; ++column) {
            line += across[column] * plane[wrapped((x >> 16) + column - 1, (y >> 16) + row - 1)];
        }
        sum += down[row] * line;
    }
    return sum >> 16;
}

}  // namespace anamo
