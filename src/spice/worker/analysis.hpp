#pragma once
#include <string>
#include <vector>

#include "spice/worker/protocol.hpp"
#include "spice/worker/simulation.hpp"

namespace anamo {

/// An analysis in ngspice's words, and what a whole result looks like.
struct Analysis {
    std::string command;
    std::string lines;  ///< Added to the netlist.
    std::vector<std::string> vectors;
    std::size_t points = 0;  ///< 0 if ngspice chooses.
    double end = 0;          ///< The least last value of the axis, if ngspice chooses.
};

Analysis operating_point_analysis(const Circuit& circuit, const std::vector<Probe>& probes);
Analysis sweep_analysis(const Circuit& circuit, const DcSweep& sweep, const std::vector<Probe>& probes);
Analysis transient_analysis(const Circuit& circuit, const Transient& transient,
                            const std::vector<Probe>& probes);
Analysis noise_analysis(const NoiseSweep& sweep);

/// The commands that make ngspice keep the analysis's device quantities; none if it has none.
std::vector<std::string> save_commands(const Analysis& analysis);

/// The .control block that runs the analysis after `commands` and prints its vectors.
std::string control_block(const Analysis& analysis, const std::vector<std::string>& commands);

/// ngspice returns success whatever happens, so a reply is judged by its messages and its data.
struct Verdict {
    std::string fault;      ///< Empty for a good result.
    bool hopeless = false;  ///< No convergence aid can help.
    std::vector<std::string> stray_nodes = {};
};
Verdict judge(const Circuit& circuit, const Analysis& analysis, const protocol::Reply& reply);

}  // namespace anamo
