#include "spice/bench/part.hpp"

#include <fmt/core.h>

namespace anamo {

namespace {

Deviation drawn_deviation(const Transistor& transistor, const std::string& device, const DeviceDraw& draw,
                          const DieShift& shift) {
    const Deviation own =
        deviation_of(transistor, draw(device, Variation::threshold), draw(device, Variation::current_factor));
    const Deviation common = deviation_of(transistor, shift, is_shared(device));
    return {own.threshold + common.threshold,
            own.current_factor + common.current_factor * (1 + own.current_factor)};
}

}  // namespace

Lab Lab::shifted(const DieShift& shift) const {
    Lab lab = *this;
    lab.condition.shift = shift;
    return lab;
}

Part::Part(const CellSpec& design, const Process& process, double wanted_gain)
    : spec{design}, gain{wanted_gain} {
    if (spec.ideal()) return;
    std::map<std::string, double> overrides;
    if (spec.role == CellRole::mirror && spec.declares("gain")) overrides["gain"] = gain;
    cell = std::make_shared<const FlatCell>(flatten(spec, process, overrides));
}

bool Part::sinks() const {
    if (spec.role == CellRole::absolute) return true;
    return spec.role != CellRole::squarer && spec.polarity == Polarity::n;
}

Voltage ideal_input_voltage(const Part& part, Voltage supply) {
    if (part.spec.role == CellRole::absolute) return 0.5 * supply;
    return (part.sinks() ? 0.3 : 0.7) * supply;
}

Voltage ideal_load_voltage(const Part& driver, Voltage supply) {
    return (driver.sinks() ? 0.7 : 0.3) * supply;
}

std::string driving(const std::string& node, bool sinks) { return sinks ? "0 " + node : node + " 0"; }

std::size_t add_part(Circuit& circuit, const Lab& lab, const std::string& instance, const Part& part,
                     const std::map<std::string, std::string>& nodes, double ideal_gain) {
    if (!part.ideal()) return circuit.add(instance, *part.cell, nodes);

    const std::string input = fmt::format("({}i(v{}_in))", part.sinks() ? "" : "-", instance);
    std::string law = input;
    if (part.spec.role == CellRole::absolute) law = "abs" + input;
    if (part.spec.role == CellRole::squarer)
        law = fmt::format("{0}*{0}/{1}", input, lab.signal.full_scale.si);
    circuit.add_lines(fmt::format("v{0}_in {1} 0 {2}\nb{0}_out {3} i={4}*{5}\n", instance, nodes.at("in"),
                                  ideal_input_voltage(part, lab.condition.supply).si,
                                  driving(nodes.at("out"), !part.sinks()), part.gain * ideal_gain, law));
    return circuit.transistors().size();
}

void add_meter(Circuit& circuit, const std::string& meter, const Part& driver, const std::string& from,
               const std::string& to) {
    const bool backward = driver.sinks();
    circuit.add_lines(fmt::format("{} {} {} 0\n", meter, backward ? to : from, backward ? from : to));
}

Deviation deviation_of(const Transistor& transistor, double threshold_draw, double current_factor_draw) {
    return {threshold_draw * transistor.threshold_sigma,
            current_factor_draw * transistor.current_factor_sigma};
}

Deviation deviation_of(const Transistor& transistor, const DieShift& shift, bool in_bias) {
    const std::size_t first = transistor.polarity == Polarity::n ? 0 : 2;
    const auto sum = [&](std::size_t i) { return shift[i] + (in_bias ? 0 : shift[kDieParameters + i]); };
    return {Voltage{sum(first)}, sum(first + 1)};
}

CellDeviations draw_cell(const FlatCell& cell, const DeviceDraw& draw, const DieShift& shift) {
    CellDeviations deviations;
    for (const Transistor& transistor : cell.transistors)
        deviations.transistors.push_back(drawn_deviation(transistor, transistor.name, draw, shift));
    for (const Passive& passive : cell.passives)
        deviations.passives.push_back(passive.sigma * draw(passive.name, Variation::value));
    return deviations;
}

void deviate_biases(Simulation& simulation, const DeviceDraw& draw, const DieShift& shift) {
    const Circuit& circuit = simulation.circuit();
    for (std::size_t i = 0; i < circuit.transistors().size(); ++i) {
        const PlacedTransistor& placed = circuit.transistors()[i];
        if (placed.in_bias())
            simulation.set_deviation(i, drawn_deviation(placed.transistor, placed.shared_name, draw, shift));
    }
    for (std::size_t i = 0; i < circuit.passives().size(); ++i) {
        const PlacedPassive& placed = circuit.passives()[i];
        if (!placed.shared_name.empty())
            simulation.set_passive_deviation(
                i, placed.passive.sigma * draw(placed.shared_name, Variation::value));
    }
}

}  // namespace anamo
