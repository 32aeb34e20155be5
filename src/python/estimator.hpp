#pragma once
#include <pybind11/pybind11.h>

#include <anamo/estimator.hpp>

namespace anamo {

/// Estimators that call Python, from any thread. `start_pass` is the _StartPass of anamo/_core.pyi. What it
/// or its result raises is thrown as a pybind11::error_already_set. The caller holds the GIL.
v1::EstimatorFactory python_estimators(pybind11::function start_pass);

}  // namespace anamo
