#pragma once
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "array/cnn/circuit.hpp"
#include "core/random.hpp"
#include "video/frame.hpp"

namespace anamo {

/// Where each cell is in a plane that has kCnnReach border cells on every side.
struct CellGrid {
    FrameSize size;

    std::ptrdiff_t stride() const { return size.width + 2 * kCnnReach; }
    std::size_t count() const { return stride() * (size.height + 2 * kCnnReach); }
    std::ptrdiff_t at(int x, int y) const { return (y + kCnnReach) * stride() + x + kCnnReach; }
};

/// The cell that a border cell copies, along an axis of `length` cells.
inline int copied_cell(int place, int length, bool periodic) {
    if (periodic) return (place % length + length) % length;
    return place < 0 ? 0 : (place < length ? place : length - 1);
}

/// One weight's circuit in every cell of a chip. Curves are tabulated at whole codes.
class CellWeights {
public:
    /// Replaces the signals of consecutive cells, from the grid's cell `first` on, by what the cells send.
    void send(std::ptrdiff_t first, std::span<double> codes) const;
    /// Adds that to `sums` for whole codes. The circuit must be one of the CNN's own.
    void add_sent(std::ptrdiff_t first, const std::uint8_t* codes, std::span<float> sums) const;

private:
    friend class CnnChip;
    struct Term {
        std::vector<float> response;
        std::shared_ptr<const std::vector<float>> factors;  ///< On the grid.
    };
    struct Tables {
        double low = 0;
        double high = 0;
        int first_code = 0;
        std::vector<double> base;
        std::vector<Term> terms;
    };

    std::vector<Tables> stages_;
    double input_scale_ = 1;
    double output_scale_ = 1;
};

/// An array of cells: ideal, the nominal circuit, or a die. One object serves one thread.
class CnnChip {
public:
    /// Without a circuit it is ideal, and without a die nominal.
    explicit CnnChip(FrameSize size, std::shared_ptr<const CnnCircuit> circuit = nullptr,
                     std::optional<DieId> die = std::nullopt);

    bool ideal() const { return circuit_ == nullptr; }
    FrameSize size() const { return grid_.size; }
    const CellGrid& grid() const { return grid_; }

    /// For grey signals, on a chip that is not ideal.
    CellWeights weights(const CnnTemplate& step, CnnSource source, const Tap& tap);

    /// For signals that switch white's current on or off: the weight that each cell receives, row after row.
    std::vector<float> switched_weights(const CnnTemplate& step, CnnSource source, const Tap& tap);

private:
    using Factors = std::shared_ptr<const std::vector<float>>;

    /// Calls `add(response, factors)` for all that differs between cells, and returns the rest.
    template <class Add>
    Polynomial expand(const Curve& curve, bool in_motion_array, Add add);
    template <class Fill>
    Factors factors(const std::string& name, Fill fill);

    CellGrid grid_;
    std::shared_ptr<const CnnCircuit> circuit_;
    std::optional<DieId> die_;
    std::map<std::string, std::weak_ptr<const std::vector<float>>> known_;
    std::vector<Factors> kept_;  ///< Templates share transistors, so small chips keep their draws.
};

}  // namespace anamo
