#include "cells/ideal.hpp"

namespace anamo {
namespace {

/// A gain error scales the whole current, the origin's share too.
CellModel ideal_cell(const InputRange& input, const Polynomial& nominal, double origin_codes,
                     double gain_sigma) {
    CellModel model;
    model.input_origin = input.origin;
    model.curve.low = input.low;
    model.curve.high = input.high;
    model.curve.nominal = nominal;
    if (gain_sigma > 0) {
        Polynomial response;
        response.add(nominal, gain_sigma);
        response.coefficients[0] += gain_sigma * origin_codes;
        model.curve.sensitivities.push_back({kIdealDevice, Variation::gain, response});
    }
    return model;
}

}  // namespace

CellModel ideal_linear_cell(const InputRange& input, Current lsb, double gain, double gain_sigma) {
    CellModel model = ideal_cell(input, {{0, gain}}, gain * (input.origin / lsb), gain_sigma);
    model.output_origin = gain * input.origin;
    return model;
}

CellModel ideal_squarer(const InputRange& input, double gain_sigma) {
    return ideal_cell(input, {{0, 0, 1.0 / 255}}, 0, gain_sigma);
}

}  // namespace anamo
