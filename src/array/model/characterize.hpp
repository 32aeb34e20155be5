#pragma once
#include <string>
#include <vector>

#include "array/model/datapath.hpp"
#include "array/model/faults.hpp"

namespace anamo {

/// Gives one stage its DC model and curve. `output_origin` is as for characterize_transfer(). A stage that
/// the runner passes over gets a perfect cell's.
void characterize_stage(const Lab& lab, Stage& stage, std::optional<Current> output_origin,
                        const StageRunner& runner = {});

/// Does that for every stage of a connected datapath.
void characterize_dc(Datapath& path, const StageRunner& runner);

/// How the curves follow die-level variation, if the study has any.
void characterize_die_responses(Datapath& path);

/// Both of those.
void characterize_transfers(Datapath& path);

/// Adds a stage's settling and noise.
void add_dynamics(const Datapath& path, Stage& stage, const StageRunner& runner);
/// After that, adds the error and noise of any hold that it has, and its leakage over `frame_time`.
void add_hold(const Datapath& path, Stage& stage, Time frame_time, const StageRunner& runner);

/// These do so for every stage.
void characterize_dynamics(Datapath& path);
void characterize_holds(Datapath& path, Time frame_time);

/// Once the clock is known: the memories that are written for a search wait for half of it, on average.
void add_leakage_in_search(Datapath& path);

/// The output current over the steps that gave a stage its settling time.
Traces step_response(const Datapath& path, const Stage& stage);

/// Sets the gains that cancel each route's systematic error, and the current that cancels the running
/// minimum's, if the design trims. A trim is drawn in the layout, so a datapath at another condition takes
/// that of `first`.
void trim_routes(Datapath& path);
void trim_like(Datapath& path, const Datapath& first);

/// The output current over the input current, half way to `top` codes. Nothing for a squarer.
std::optional<double> measured_gain(const Lab& lab, const Stage& stage, double top);

/// Warns of a poor fit, a wrong gain, nodes that float and transistors that leave their region, in one real
/// stage whose input rises to `top` codes. A cell whose model would mislead is an InputError, for
/// naming_faults().
std::vector<std::string> check_model(const Lab& lab, const Stage& stage, double top);

/// The same for all stages, with the faults named.
std::vector<std::string> check_models(const Datapath& path);

/// Warns if the fast array's one curve cannot follow the match.
std::vector<std::string> check_fusion(const Datapath& path);

/// Warns if a reference memory leaks much within a frame.
std::vector<std::string> check_droop(const Datapath& path);

/// Warns if a cell loses or gains much more among the pixel's switches than on its own bench.
std::vector<std::string> check_clocked_gains(const Datapath& path);

/// Warns if a clocked pixel draws much between frames.
std::vector<std::string> check_rest_current(const Datapath& path);

/// Warns that a user's mirror does not replace the other cells that are built from mirrors.
std::vector<std::string> check_default_cells(const CellSet& cells);

}  // namespace anamo
