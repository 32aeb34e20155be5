#include "cells/draws.hpp"

#include <algorithm>
#include <vector>

#include "core/hash.hpp"

namespace anamo {

void draw_row(DieId die, std::string_view device, Variation variation, int y, std::span<double> draws) {
    const bool shared = is_shared(device);
    const int row = shared ? 0 : y + kBorderCells;
    RandomStream stream{die, name_hash(device), static_cast<std::uint64_t>(row),
                        static_cast<std::uint64_t>(variation)};
    if (shared) return std::fill(draws.begin(), draws.end(), stream.normal());
    for (double& draw : draws) draw = stream.normal();
}

double draw_at(DieId die, std::string_view device, Variation variation, int x, int y) {
    std::vector<double> row(x + kBorderCells + 1);
    draw_row(die, device, variation, y, row);
    return row.back();
}

}  // namespace anamo
