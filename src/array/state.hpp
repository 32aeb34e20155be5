#pragma once
#include <optional>

#include "array/analog.hpp"
#include "array/budget/power.hpp"
#include "array/model/datapath.hpp"
#include "array/search/cost_noise.hpp"
#include "array/search/screen.hpp"

namespace anamo {

struct AnalogDesign::State {
    Datapath circuit;  ///< At the first condition: connected, but not yet characterized.
    std::vector<Condition> conditions;
};

/// Its parts refer to `circuit`, so it never moves.
struct AnalogArray::State {
    Datapath circuit;
    Datapath ideal;
    std::optional<CostNoise> noise;
    std::optional<PowerModel> power;
    AnalogFacts facts;
    std::unique_ptr<Screens> screens;  ///< Null for a circuit that few dies will run.
};

}  // namespace anamo
