#pragma once
#include <span>
#include <string_view>

#include "cells/model.hpp"
#include "core/random.hpp"

namespace anamo {

/// The array has this many cells beyond each edge of the frame: routes and windows reach that far.
inline constexpr int kBorderCells = 2;

/// A die's standard normal deviations of one device, such as "mirror.n/m1", in the cells of row y, from
/// x = -kBorderCells on. A cell's draw depends on neither the frame's width nor any other device. A
/// shared device has the same draw in every cell.
void draw_row(DieId die, std::string_view device, Variation variation, int y, std::span<double> draws);

/// The same draw for one cell.
double draw_at(DieId die, std::string_view device, Variation variation, int x, int y);

}  // namespace anamo
