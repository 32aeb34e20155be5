#pragma once
#include <anamo/estimator.hpp>
#include <map>
#include <string>

#include "digital/engines.hpp"

namespace anamo {

/// Makes a digital engine of a user's estimator. It checks every vector, and is charged for operations and
/// frame memory as the shipped engines are.
DigitalEngineReader added_engine(const std::string& name, const v1::EstimatorFactory& make,
                                 const std::map<std::string, double>& defaults);

}  // namespace anamo
