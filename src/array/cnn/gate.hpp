#pragma once
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "video/binary_image.hpp"

namespace anamo {

/// "bias + the weights of the inputs that are on > 0" for every cell of an array, 64 cells at a time. The
/// ideal weights become a decision diagram of word operations. The cells whose own weights could ever decide
/// otherwise are summed one by one.
class ThresholdGate {
public:
    using Word = BinaryImage::Word;

    /// One value for each cell, row after row.
    using CellValues = std::vector<float>;

    ThresholdGate(double bias, std::vector<double> weights);

    /// Gives each cell a bias and weights of its own.
    void set_cells(FrameSize size, const CellValues& biases, std::span<const CellValues> weights);

    /// Each of `inputs` points at words laid out as `output`'s, whose bits past the width may be anything.
    void evaluate(std::span<const Word* const> inputs, BinaryImage& output);

private:
    /// Nodes are numbered from 2, after the constants 0 and 1.
    struct Node {
        std::size_t input;
        int if_off;
        int if_on;
        auto operator<=>(const Node&) const = default;
    };
    struct OddCell {
        std::uint32_t word;
        std::uint8_t bit;
        std::array<bool, 2> may_differ;  ///< Where the ideal cell is off, and on.
    };
    class Builder;

    double bias_;
    std::vector<double> weights_;
    std::vector<Node> nodes_;
    int root_ = 0;
    double least_on_;  ///< The least ideal sum that turns a cell on.
    double most_off_;  ///< The greatest that leaves it off.
    std::vector<OddCell> odd_cells_;
    std::vector<float> odd_values_;  ///< For each odd cell, its bias and then its weights.
    std::vector<Word> scratch_;
};

}  // namespace anamo
