#include "array/pixel/stimulus.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "spice/bench/converters.hpp"
#include "spice/bench/hold.hpp"

namespace anamo {
namespace {

std::vector<double> levels_of(const Pattern& high, double off, double on) {
    std::vector<double> levels(high.size());
    std::transform(high.begin(), high.end(), levels.begin(),
                   [&](bool is_high) { return is_high ? on : off; });
    return levels;
}

/// Logic nodes swing from 0 to 1 V.
std::string logic_signal(const Sequence& sequence, const std::string& signal) {
    return fmt::format("vlogic_{0} logic_{0} 0 {1}\n", signal,
                       sequence.pwl(levels_of(sequence.high(signal), 0, 1)));
}

std::string squared_up(const std::string& node, double middle, double width) {
    return fmt::format("(0.5+0.5*tanh((v({})-{})/{}))", node, middle, width);
}

/// Follows `input` within a nanosecond while `strobe` is high.
std::string latch(const std::string& name, const std::string& input, const std::string& strobe) {
    return fmt::format("b{0} 0 {0} i=1m*v(logic_{2})*({1}-v({0}))\nc{0} {0} 0 1p\n", name, input, strobe);
}

/// High while the cost is less than what it is compared with.
std::string cost_is_less(const Datapath& path) {
    const double width = path.converters.readout.value().sign * -0.05;
    return squared_up(pins::kDecision, path.lab.condition.supply.si / 2, width);
}

std::string minimum_logic(const Datapath& path, const Sequence& sequence) {
    return logic_signal(sequence, signals::kFirst) + logic_signal(sequence, signals::kDecide) +
           latch("less", cost_is_less(path), signals::kDecide) +
           fmt::format("bbetter better 0 v=max(v(logic_{}),{})\nbresult {} 0 v=1m*v(better)\n",
                       signals::kFirst, squared_up("less", 0.5, 0.01), nodes::kResult);
}

/// From all ones, each bit is cleared in turn, and stays so if the cost is below the D/A's output.
std::string adc_logic(const Datapath& path, const Sequence& sequence) {
    const ReadoutModel& model = path.converters.readout.value();
    const double supply = path.lab.condition.supply.si;
    std::string text = fmt::format(
        fmt::runtime(path.converters.part("adc").sinks() ? "iadc {0} {1} {2}\n" : "iadc {1} 0 {2}\n"),
        nodes::kReadoutSupply, pins::kAdcReference, (128 * model.step()).si);
    std::string code = "0";
    for (int bit = 0; bit < kConverterBits; ++bit) {
        const std::string less = fmt::format("less{}", bit);
        text += logic_signal(sequence, signals::trial(bit));
        text += logic_signal(sequence, signals::tried(bit));
        text += latch(less, cost_is_less(path), signals::trial(bit));
        text += fmt::format("bd{0} d{0} 0 v={1}*(1-v(logic_{2})*max(v(logic_{3}),{4}))\n", bit, supply,
                            signals::tried(bit), signals::trial(bit), squared_up(less, 0.5, 0.01));
        code += fmt::format("+{}*(1-{})", 1 << bit, squared_up(less, 0.5, 0.01));
    }
    return text + fmt::format("bresult {} 0 v=1m*({})\n", nodes::kResult, code);
}

}  // namespace

Sequence::Sequence(std::vector<Phase> phases, Voltage supply) : phases_{std::move(phases)}, supply_{supply} {
    Time end;
    for (const Phase& phase : phases_) {
        end += phase.duration;
        ends_.push_back(end);
        edge_ = std::min(edge_, phase.duration / 8);
    }
}

Time Sequence::last_quiet(std::size_t phase) const {
    return ends_[phase] - (phases_[phase].samples() ? 3 : 1) * edge_;
}

Transient Sequence::transient(int least_steps) const {
    const Time longest = std::ranges::max(phases_, {}, &Phase::duration).duration;
    return {.stop = ends_.back(), .max_step = longest / least_steps, .from_rest = true};
}

Pattern Sequence::high(const std::string& signal) const {
    Pattern pattern;
    pattern.reserve(size());
    for (const Phase& phase : phases_) {
        pattern.push_back(std::ranges::count(phase.at_sender, signal) > 0 ||
                          std::ranges::count(phase.at_receiver, signal) > 0 ||
                          std::ranges::count(phase.at_readout, signal) > 0);
    }
    return pattern;
}

std::string Sequence::pwl(const std::vector<double>& levels, Time lead, double released) const {
    std::string points = fmt::format("pwl(0 {}", levels.front());
    for (std::size_t i = 1; i < levels.size(); ++i) {
        if (levels[i] == levels[i - 1]) continue;
        const Time done = ends_[i - 1] - (levels[i] == released ? lead : Time{});
        // Rounded, so that edges which are meant to meet do.
        points += fmt::format(" {:.13g} {} {:.13g} {}", (done - edge_).si, levels[i - 1], done.si, levels[i]);
    }
    return points + fmt::format(" {:.13g} {})", 2 * ends_.back().si, levels.back());
}

std::string Sequence::ticks() const {
    std::string points = "0 0";
    for (std::size_t i = 0; i < size(); ++i) {
        // An A/D's step can be under a nanoampere, far less than what its bits' glitches leave ringing.
        const PhaseKind kind = phases_[i].kind;
        const std::vector<double> shares =
            kind == PhaseKind::convert ? std::vector{0.11, 0.22, 0.34, 0.45, 0.56, 0.68, 0.79, 0.9}
            : kind == PhaseKind::match ? std::vector{0.7, 0.9}
                                       : std::vector<double>(kind == PhaseKind::rest ? 0 : 1, 0.9);
        for (const double share : shares)
            points += fmt::format(" {:.13g} 0", std::lerp(start(i).si, last_quiet(i).si, share));
    }
    return fmt::format("vticks ticks 0 pwl({} {:.13g} 0)\n", points, 2 * ends_.back().si);
}

std::string Sequence::line_source(const std::string& node, const Line& line, const Pattern& high) const {
    const Time lead = !line.early ? Time{} : (line.inverted ? 1 : 2) * edge_;
    const double off = line.inverted ? supply_.si : 0;
    const double on = supply_.si - off;
    if (!line.conditional)
        return fmt::format("v{0} {0} 0 {1}\n", node, pwl(levels_of(high, off, on), lead, off));
    return fmt::format("v{0} {0}_always 0 {1}\nb{0} {0} 0 v={2}+({3})*v(better)*v({0}_always)\n", node,
                       pwl(levels_of(high, 0, 1), lead, 0), off, on - off);
}

std::string sensor_source(const Datapath& path, const Sequence& sequence, const Stage& memory,
                          const std::string& node, const std::vector<double>& codes) {
    const Pattern writing = sequence.high(writing_signal(path, memory));
    std::vector<double> levels(codes.size());
    for (std::size_t i = 0; i < codes.size(); ++i)
        levels[i] = writing[i] ? path.lab.signal.current(codes[i]).si : 0;
    return fmt::format(fmt::runtime(memory.bench.part.sinks() ? "i{0} vdd {0} {1}\n" : "i{0} {0} 0 {1}\n"),
                       node, sequence.pwl(levels)) +
           input_clamp(memory.bench.part, node, path.lab.condition.supply);
}

Current cancelled_current(const Datapath& path) {
    const std::optional<ReadoutModel>& readout = path.converters.readout;
    if (!readout) return {};
    const ConverterSettings& converters = path.settings.converters;
    const bool adc = converters.readout == ReadoutKind::adc && !converters.samples_cost;
    return path.windows() * path.pedestal() - (adc ? readout->margin : path.lab.signal.offset);
}

std::string block_surroundings(const Datapath& path, const Lab& lab, const Sequence& sequence,
                               Current cancelled) {
    const Voltage supply = lab.condition.supply;
    const Voltage steer_rail = rectifier_input_voltage(lab, path.match[0].front().bench.part);
    const bool sunk = path.groups[0].back().bench.part.sinks();
    std::string text = sequence.ticks() + fmt::format("v{0} {0} 0 {1}\n", pins::kSteerRail, steer_rail.si);
    text += fmt::format("v{0} {0} 0 {1}\n", pins::kReadoutRail, steer_rail.si);
    text += fmt::format(fmt::runtime(sunk ? "vcost {1} {0} 0\n" : "vcost {0} {1} 0\n"), nodes::kSums,
                        pins::kCost);
    std::vector<double> trims;
    // From the array's cost, and from what a sample of it gives the readout.
    std::vector<double> taken_off;
    std::vector<double> taken_off_sample;
    const bool adc = path.settings.converters.readout == ReadoutKind::adc;
    const bool sampled = path.settings.converters.samples_cost;
    for (const Phase& phase : sequence.phases()) {
        trims.push_back(phase.trim - 1);
        taken_off.push_back(phase.matching() ? (cancelled - phase.length_bias).si : 0);
        if (phase.tested_level) taken_off.back() = -path.lab.signal.current(*phase.tested_level).si;
        taken_off_sample.push_back(phase.kind == PhaseKind::convert
                                       ? (path.lab.signal.offset - path.converters.readout.value().margin).si
                                       : 0);
        if (phase.kind == PhaseKind::store)
            (sampled ? taken_off_sample : taken_off).back() +=
                (path.converters.readout.value().memory_trim * path.lab.signal.lsb()).si;
    }
    if (path.settings.trim) text += fmt::format("v{0} {0} 0 {1}\n", pins::kTrim, sequence.pwl(trims));
    if (!has_real_readout(path))
        return text + fmt::format("v{0} {1} 0 {2}\n", nodes::kReadoutSupply, pins::kCost, supply.si / 2);

    text += fmt::format("v{0} {0} 0 {1}\n", nodes::kReadoutSupply, supply.si);
    const auto cancel = [&](const char* node, bool is_sunk, const std::vector<double>& currents) {
        text += fmt::format(fmt::runtime(is_sunk ? "icancel_{1} {0} {1} {2}\n" : "icancel_{1} {1} 0 {2}\n"),
                            nodes::kReadoutSupply, node, sequence.pwl(currents));
    };
    cancel(pins::kCost, sunk, taken_off);
    if (sampled) cancel(pins::kSampledCost, !sunk, taken_off_sample);
    text += logic_signal(sequence, signals::kMeter);
    text += fmt::format("bmeter {0} 0 i=1m*v(logic_{1})*(v({0})-{2})\n",
                        adc && !sampled ? pins::kCost : pins::kCascodedCost, signals::kMeter,
                        comparator_input_voltage(lab, path.converters.part("comparator")).si);
    // The comparator drives eight latches.
    text += fmt::format("clatches {} 0 10f\n", pins::kDecision);
    return text + (adc ? adc_logic : minimum_logic)(path, sequence);
}

}  // namespace anamo
