#pragma once
#include <string>
#include <vector>

#include "array/model/datapath.hpp"

namespace anamo {

/// Gives one stage its DC model and curve. `output_origin` is as for characterize_transfer().
void characterize_stage(const Lab& lab, Stage& stage, std::optional<Current> output_origin);

/// Gives every stage of a connected datapath its DC model and curve.
void characterize_transfers(Datapath& path);

/// The last step of that: how the curves follow die-level variation, if the study has any.
void characterize_die_responses(Datapath& path);

/// Adds what takes time: settling, the holds' errors, leakage over `frame_time`, and noise.
void characterize_dynamics(Datapath& path, Time frame_time);

/// Sets the gains that cancel each route's systematic error, if the design trims.
void trim_routes(Datapath& path);

/// Names poor fits and transistors that leave their region. A cell whose model would mislead is an
/// InputError.
std::vector<std::string> check_models(const Datapath& path);

/// The same for one real stage, whose input rises to `top` codes.
std::vector<std::string> check_model(const Lab& lab, const Stage& stage, double top);

}  // namespace anamo
