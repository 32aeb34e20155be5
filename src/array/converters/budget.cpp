#include "array/converters/budget.hpp"

#include <map>

#include "array/budget/timing.hpp"

namespace anamo {
namespace {

/// A cell's one D/A writes its memories in turn.
Time loading_time(const Datapath& path) {
    const PhaseTimes phases = Timing{path}.settled_phases();
    std::map<std::string, Time> writes = phases.writing;
    if (!path.settings.converters.current_dac) writes.erase("current");
    Time sum;
    for (const auto& [memory, settling] : writes) sum += phases.input + settling;
    return sum;
}

}  // namespace

Energy readout_energy(const Datapath& path, Time on) {
    if (!path.converters.readout) return {};
    const Voltage supply = path.lab.condition.supply;
    return supply * (path.converters.readout->supply * on + path.converters.readout->switched * supply);
}

void add_converter_power(const Datapath& path, FrameSize size, Frequency frame_rate, PowerBudget& budget) {
    const Converters& converters = path.converters;
    const auto cells = static_cast<double>(size.padded().pixels());
    if (converters.input) {
        const Time on = loading_time(path);
        const Current all = cells * converters.input->supply;
        budget.stages.push_back({"input", path.lab.condition.supply * all * (on * frame_rate)});
        budget.peak_current = std::max(budget.peak_current.value_or(Current{}), all);
        if (budget.max_frame_rate) budget.max_frame_rate = 1 / (1 / *budget.max_frame_rate + on);
        budget.leaves_out += ", the digital memory behind the D/As";
    }
    if (converters.readout) {
        // Its biases would not settle between candidates, so it stays on for the whole search.
        const auto candidates = static_cast<double>(path.routes.size());
        const double blocks = cells / (path.settings.search.block * path.settings.search.block);
        const Energy each = readout_energy(path, Timing{path}.search() / candidates);
        budget.stages.push_back({"readout", blocks * candidates * each * frame_rate});
        budget.peak_current = budget.peak_current.value_or(Current{}) + blocks * converters.readout->supply;
    }
    for (const ConverterPart& one : converters.parts) {
        if (one.part.ideal()) budget.leaves_out += ", the ideal " + one.instance;
    }
    budget.leaves_out += converters.readout ? ", and the logic that keeps the best vector"
                                            : ", and the readout, which is ideal";
}

}  // namespace anamo
