#include "array/budget/signals.hpp"

#include <algorithm>
#include <cmath>

namespace anamo {

void SignalStatistics::add(double level, double difference) {
    ++levels[std::clamp(std::lround(level), 0L, 255L)];
    ++differences[std::clamp(std::lround(difference), -255L, 255L) + 255];
    ++samples;
}

void SignalStatistics::add(const FramePair& pair, int range) {
    const Plane& current = pair.current->luma;
    const Plane& reference = pair.reference->luma;
    // Successive samples take successive candidates.
    int dx = -range;
    int dy = pair.index % (2 * range + 1) - range;
    std::int64_t sum = 0;
    std::int64_t count = 0;
    for (int y = 1; y < current.height(); y += 4) {
        for (int x = 1; x < current.width(); x += 4, ++count) {
            const int level = current.row(y)[x];
            const int shifted = reference.row(
                std::clamp(y + dy, 0, current.height() - 1))[std::clamp(x + dx, 0, current.width() - 1)];
            ++levels[level];
            ++differences[shifted - level + 255];
            sum += level;
            if (++dx <= range) continue;
            dx = -range;
            dy = dy == range ? -range : dy + 1;
        }
    }
    samples += count;
    brightest_mean = std::max(brightest_mean, static_cast<double>(sum) / static_cast<double>(count));
}

}  // namespace anamo
