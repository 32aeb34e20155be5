#pragma once
#include "array/model/datapath.hpp"

namespace anamo {

/// The most by which a cheaper model may move the differences between costs, as a share of their mismatch.
/// `anamo verify` allows the whole fast model 0.1.
inline constexpr double kCostModelTolerance = 0.08;

/// The RMS of that share, on two dies and on test pictures of every grey level and of several contrasts.
double cost_model_error(const Datapath& path, CostModel model);

/// The cheapest that is within the tolerance, unless the study asks for exact costs.
CostModel choose_cost_model(const Datapath& path);

}  // namespace anamo
