#pragma once
#include <algorithm>
#include <cstddef>
#include <vector>

#include "array/kernel/lanes.hpp"
#include "array/model/routes.hpp"
#include "cells/draws.hpp"

namespace anamo {

/// Values for a band of the array's rows, border cells included, in one or more layers. Any two are a fixed
/// distance apart, so that the kernels reach a neighbour by one offset.
template <class T>
class CellBand {
public:
    /// For a frame `width` wide. A band of one row stands for every row.
    CellBand(int width, int rows, std::size_t layers)
        : columns_{width + 2 * kBorderCells},
          stride_{rows == 1 ? 0 : columns_ * static_cast<std::ptrdiff_t>(layers)},
          values_(columns_ * layers * rows + kLanes) {}  // A vector may start at the last cell.

    std::ptrdiff_t stride() const { return stride_; }
    std::ptrdiff_t distance(Offset by, std::size_t layers) const {
        return by.y * stride_ + static_cast<std::ptrdiff_t>(layers) * columns_ + by.x;
    }
    T* at(Offset cell, std::size_t layer = 0) { return &values_[index(cell, layer)]; }
    const T* at(Offset cell, std::size_t layer = 0) const { return &values_[index(cell, layer)]; }

    /// Makes `top` the band's first row, and keeps the rows that it had already.
    void slide_to(int top) {
        const std::ptrdiff_t gone = (top - top_) * stride_;
        if (gone > 0 && gone < std::ssize(values_))
            std::copy(values_.begin() + gone, values_.end(), values_.begin());
        top_ = top;
    }

private:
    std::ptrdiff_t index(Offset cell, std::size_t layer) const {
        return distance({cell.x + kBorderCells, cell.y - top_}, layer);
    }

    std::ptrdiff_t columns_;
    std::ptrdiff_t stride_;
    int top_ = -kBorderCells;
    std::vector<T> values_;
};

}  // namespace anamo
