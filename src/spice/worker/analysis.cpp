#include "spice/worker/analysis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "spice/netlist/words.hpp"

namespace anamo {
namespace {

/// Names go into commands, where other characters have meanings.
std::string checked_name(const std::string& name) {
    std::string lower = lower_case(name);
    if (lower.empty() || spice_name(lower) != lower) {
        throw Failure(fmt::format("\"{}\" cannot be the name of a node or a source", name));
    }
    return lower;
}

std::vector<std::string> vectors_of(const Circuit& circuit, const std::vector<Probe>& probes) {
    static constexpr std::array kQuantities{"id", "gm", "gds", "vds", "vdsat", "vgs", "vth", "cgg"};
    std::vector<std::string> vectors;
    for (const Probe& probe : probes) {
        if (probe.kind == Probe::Kind::device) {
            const PlacedTransistor& placed = circuit.transistors().at(probe.transistor);
            const bool von =
                probe.quantity == DeviceQuantity::vth && placed.transistor.family == MosModel::classic;
            vectors.push_back(
                fmt::format("@{}[{}]", placed.spice_name,
                            von ? "von" : kQuantities.at(static_cast<std::size_t>(probe.quantity))));
        } else {
            vectors.push_back(checked_name(probe.name) +
                              (probe.kind == Probe::Kind::current ? "#branch" : ""));
        }
    }
    return vectors;
}

bool says(const protocol::Reply& reply, std::initializer_list<std::string_view> phrases) {
    return std::any_of(reply.messages.begin(), reply.messages.end(), [&](const std::string& message) {
        const std::string lower = lower_case(message);
        return std::any_of(phrases.begin(), phrases.end(),
                           [&](std::string_view phrase) { return lower.find(phrase) != std::string::npos; });
    });
}

std::string quoted(const protocol::Reply& reply) {
    std::vector<std::string> lines;
    for (const std::string& message : reply.messages) {
        const std::string line{trimmed(message)};
        const bool progress = line.starts_with("Trying gmin") || line.starts_with("Supplies reduced") ||
                              line.starts_with("Note: One successful");
        if (!line.empty() && !progress && std::find(lines.begin(), lines.end(), line) == lines.end()) {
            lines.push_back(line);
        }
    }
    if (lines.size() > 12) lines.erase(lines.begin() + 6, lines.end() - 6);
    std::string text;
    for (const std::string& line : lines) text += "\n  ngspice: " + line;
    return text;
}

}  // namespace

Analysis operating_point_analysis(const Circuit& circuit, const std::vector<Probe>& probes) {
    return {"op", "", vectors_of(circuit, probes), 1};
}

Analysis sweep_analysis(const Circuit& circuit, const DcSweep& sweep, const std::vector<Probe>& probes) {
    const double step = (sweep.to - sweep.from) / (sweep.points - 1);
    if (sweep.points < 2 || !std::isnormal(step)) throw Failure("a sweep needs two different points or more");
    // Half a step more keeps rounding from losing the last point.
    return {fmt::format("dc {} {} {} {}", checked_name(sweep.source), sweep.from, sweep.to + step / 2, step),
            "", vectors_of(circuit, probes), static_cast<std::size_t>(sweep.points)};
}

Analysis transient_analysis(const Circuit& circuit, const Transient& transient,
                            const std::vector<Probe>& probes) {
    if (!(transient.stop.si > 0 && transient.max_step.si > 0)) {
        throw Failure("a transient needs a positive length and step");
    }
    // The default gmin, 1 pS across every junction, would drain a hold capacitor within a frame.
    const bool own_gmin = circuit.lines().find("gmin=") != std::string::npos;
    return {fmt::format("tran {0} {1} 0 {0}{2}", transient.max_step.si, transient.stop.si,
                        transient.from_rest ? " uic" : ""),
            own_gmin ? "" : ".options gmin=1e-17\n", vectors_of(circuit, probes), 0,
            transient.stop.si * (1 - 1e-9)};
}

Analysis noise_analysis(const NoiseSweep& sweep) {
    if (sweep.output.kind == Probe::Kind::device || !(sweep.from.si > 0 && sweep.to > sweep.from) ||
        sweep.points_per_decade < 1) {
        throw Failure("a noise analysis needs a node or a source, and rising positive frequencies");
    }
    // ngspice wants an input, and a voltage for its output. One volt here stands for one ampere.
    const std::string name = checked_name(sweep.output.name);
    const std::string sensor = sweep.output.kind == Probe::Kind::current
                                   ? fmt::format("hnoise_out noise_out 0 {} 1\n", name)
                                   : fmt::format("enoise_out noise_out 0 {} 0 1\n", name);
    return {fmt::format("noise v(noise_out) vnoise_in dec {} {} {}", sweep.points_per_decade, sweep.from.si,
                        sweep.to.si * (1 + 1e-9)),
            sensor + "vnoise_in noise_in 0 dc 0 ac 1\n",
            {"onoise_spectrum"},
            0,
            sweep.to.si * std::pow(10.0, -1.0 / sweep.points_per_decade)};
}

std::vector<std::string> save_commands(const Analysis& analysis) {
    std::vector<std::string> commands;
    for (const std::string& vector : analysis.vectors) {
        if (!vector.starts_with('@')) continue;
        if (commands.empty()) commands.emplace_back("save all");
        if (commands.back().size() + vector.size() >= protocol::kMaxCommandBytes)
            commands.emplace_back("save");
        commands.back() += " " + vector;
    }
    return commands;
}

std::string control_block(const Analysis& analysis, const std::vector<std::string>& commands) {
    std::string text = ".control\nset num_threads=1 numdgt=12 nobreak\n";
    for (const std::string& command : commands) text += command + "\n";
    for (const std::string& command : save_commands(analysis)) text += command + "\n";
    text += analysis.command + "\n";
    // The plot that a noise analysis leaves current holds only totals.
    if (analysis.command.starts_with("noise"))
        return text + "setplot noise1\nprint onoise_spectrum\nquit\n.endc\n";
    for (const std::string& vector : analysis.vectors) {
        const bool node = vector.find_first_of("@#") == std::string::npos;
        text += node ? fmt::format("print v({})\n", vector) : fmt::format("print {}\n", vector);
    }
    return text + "quit\n.endc\n";
}

Verdict judge(const Circuit& circuit, const Analysis& analysis, const protocol::Reply& reply) {
    const auto fault = [&](const std::string& what, bool hopeless) {
        return Verdict{what + quoted(reply), hopeless};
    };
    if (reply.fatal || says(reply, {"error on line", "no such", "unknown subckt", "circuit not parsed",
                                    "fatal", "no circuit", "circuits loaded", "is not in the circuit"})) {
        return fault("the circuit was refused", true);
    }
    if (reply.axis.empty()) return fault("no operating point was found", false);
    if (analysis.points > 0 ? reply.axis.size() != analysis.points : reply.axis.back() < analysis.end) {
        return fault(fmt::format("the analysis stopped early, at {:g}", reply.axis.back()), false);
    }
    if (says(reply, {"aborted", "doanalyses"})) return fault("the analysis failed", false);
    // ngspice's last resort is a short transient, which need not have settled. Only a floating node needs it.
    if (says(reply, {"transient op"}) && !says(reply, {"singular matrix"})) {
        return fault("no operating point was found", false);
    }

    Verdict verdict;
    for (std::size_t i = 0; i < reply.stray_nodes.size(); ++i) {
        if (circuit.unbounded_nodes().contains(reply.stray_nodes[i])) continue;
        verdict.stray_nodes.push_back(reply.stray_nodes[i]);
        if (!verdict.fault.empty()) continue;
        verdict.fault = fmt::format(
            "node {} reaches {:.4g} V, far outside the rails (0 to {:g} V): the circuit cannot carry the "
            "current that it is given, or the solution is a false one",
            reply.stray_nodes[i], reply.stray_voltages[i], circuit.condition().supply.si);
    }
    if (!verdict.fault.empty()) return verdict;

    for (std::size_t i = 0; i < reply.values.size(); ++i) {
        const std::vector<double>& values = reply.values[i];
        if (values.size() != reply.axis.size()) return fault("there is no " + analysis.vectors[i], true);
        if (!std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); })) {
            return fault(analysis.vectors[i] + " is not a number", false);
        }
    }
    return verdict;
}

}  // namespace anamo
