#pragma once
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "array/model/workbench.hpp"

namespace anamo {

/// A cell's behaviour at one input, with nothing where a simulation failed.
struct CurvePoint {
    Current input;
    Current output;
    std::optional<Current> hold_error{};
    std::optional<Current> sigma{};
    std::optional<Current> noise{};
    std::optional<Current> supply{};
    Current error{};  ///< Of the output, against that of a perfect cell.
};

/// At grey levels from 0 to 255. A use without a model has only the inputs of its operating points.
std::vector<CurvePoint> curve_of(const Lab& lab, const CellUse& use, std::span<const double> greys);

struct TransistorDescription {
    std::string name;
    Polarity polarity;
    Length width;
    Length length;
    Voltage threshold_sigma;
    double current_factor_sigma;
    std::optional<double> share_of_variance{};  ///< Of its cell's output at mid-grey.
};

TransistorDescription describe_transistor(const Transistor& transistor);

/// One use of a cell, with nothing for what could not be measured or what an ideal cell lacks.
struct UseDescription {
    std::string name;
    std::string circuit;
    double gain;
    std::optional<double> measured_gain{};
    std::optional<double> model_error_over_sigma{};
    std::optional<Time> settling{};
    std::optional<Frequency> noise_bandwidth{};
    std::optional<Area> gate_area{};
    std::vector<CurvePoint> curve{};  ///< At kShownCodes.
    std::vector<TransistorDescription> transistors{};
    std::vector<OperatingPoint> operating_points{};
    std::optional<std::string> error{};

    /// Empty for a curve that ends before it.
    CurvePoint mid_grey() const { return curve.size() > kMidGreyIndex ? curve[kMidGreyIndex] : CurvePoint{}; }
};

UseDescription describe_use(const Lab& lab, const CellUse& use);

}  // namespace anamo
