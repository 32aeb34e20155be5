#include "array/budget/signals.hpp"

#include <algorithm>
#include <cmath>

namespace anamo {

void SignalStatistics::add(double level, double difference) {
    ++levels[std::clamp(std::lround(level), 0L, 255L)];
    ++differences[std::clamp(std::lround(difference), -255L, 255L) + 255];
    ++samples;
}

}  // namespace anamo
