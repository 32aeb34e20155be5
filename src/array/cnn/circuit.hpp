#pragma once
// The mirrors that make a template's weights.
#include <array>
#include <map>
#include <string>
#include <vector>

#include "array/cnn/template.hpp"
#include "array/model/datapath.hpp"

namespace anamo {

/// What a mirror's input carries: the cell's output, its input, or the bias current.
enum class CnnSource { a, b, z };

/// One weight in the sending cell. For a signal of x codes it sends
/// output_scale x the stages' output at input_scale x x, where an ideal one sends weight x x.
struct WeightCircuit {
    std::vector<Curve> stages;  ///< With the die's names for the devices.
    double input_scale = 1;
    double output_scale = 1;
    bool in_motion_array = false;
};

/// A design's mirrors at one condition. A positive weight is an output of a P mirror, and a negative one of
/// an N mirror, into a summing node at half the supply.
class CnnCircuit {
public:
    /// Runs ngspice. The cell has the outputs that `programs` need.
    CnnCircuit(Lab lab, const CellPair& mirrors, double layout_factor,
               const std::vector<CnnProgram>& programs);

    /// Takes the outputs of a characterized motion array for the steps of `program` that name them.
    void borrow(const Datapath& array, const CnnProgram& program);

    WeightCircuit weight(const CnnTemplate& step, CnnSource source, const Tap& tap) const;

    const Lab& lab() const { return lab_; }
    const Stage& unit(Polarity polarity) const { return units_[polarity == Polarity::n ? 0 : 1]; }
    bool any_ideal() const { return units_[0].bench.part.ideal() || units_[1].bench.part.ideal(); }
    bool has_mismatch() const;
    /// Of the mirrors' gates in one cell.
    Area gate_area() const { return gate_area_; }
    Length pitch(bool of_motion_array) const { return of_motion_array ? array_pitch_ : pitch_; }
    /// How long the most heavily loaded mirror takes to settle. Runs ngspice.
    Time step_time() const;
    const std::vector<std::string>& warnings() const { return warnings_; }
    std::string fingerprint() const;

private:
    using BorrowedKey = std::tuple<CnnMirrors, int, Offset, double>;

    void size_cell(const std::vector<CnnProgram>& programs);
    void characterize(Stage& stage, std::optional<Current> output_origin) const;

    Lab lab_;
    std::array<Stage, 2> units_;  ///< With a gain of 1: N, then P.
    Area gate_area_;
    double fan_out_ = 1;  ///< The most unit outputs that one input drives at a time.
    Length pitch_;
    Length array_pitch_;
    std::map<BorrowedKey, WeightCircuit> borrowed_;
    std::vector<std::string> warnings_;
};

}  // namespace anamo
