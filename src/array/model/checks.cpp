#include <fmt/core.h>

#include <set>

#include "array/model/characterize.hpp"

namespace anamo {
namespace {
constexpr double kGoodFit = 0.05;
constexpr double kUselessFit = 0.5;

/// A sound cell fails too if it drives one that is wired wrongly, such as an N mirror in a P mirror's place.
std::string load_hint(const Stage& stage) {
    const std::optional<Part>& load = stage.bench.load.next;
    if (!load || load->ideal()) return "";
    return fmt::format(", and those of its load in {}. A mirror needs an N and a P circuit",
                       load->cell->transistors.front().place.file);
}

void check_fit(const Stage& stage, std::vector<std::string>& warnings) {
    const Part& part = stage.bench.part;
    const Place place = part.cell->transistors.front().place;
    const double low = stage.model.simulated.y.front();
    const double high = stage.model.simulated.y.back();
    if (high - low < 0.01 * part.gain * (stage.curve.high - stage.curve.low)) {
        throw InputError(
            place, fmt::format("{}: the output does not rise with the input (it goes from {:.3g} to {:.3g} "
                               "codes); check the ports, their directions and the biases{}",
                               stage.label(), low, high, load_hint(stage)));
    }
    const double error = stage.model.relative_error();
    const std::string finding = fmt::format("{}: the fast model is off ngspice by {:.0f} % of the mismatch",
                                            stage.label(), 100 * error);
    if (error > kUselessFit) {
        throw InputError(
            place, finding +
                       ", so it cannot stand for this cell. Its curve has a kink or its mismatch is far "
                       "from linear: try larger devices, more array.offset or less array.full_scale");
    }
    if (error > kGoodFit)
        warnings.push_back(finding + ", where 5 % is the aim; check the study with `anamo verify`");
}

}  // namespace

std::vector<std::string> check_model(const Lab& lab, const Stage& stage, double top) {
    std::vector<std::string> warnings;
    check_fit(stage, warnings);
    for (const std::string& warning : bench_region_warnings(lab, stage.bench, 0, top))
        warnings.push_back(stage.label() + ": " + warning);
    for (const std::string& warning : stage.bench.part.cell->warnings.texts()) warnings.push_back(warning);
    return warnings;
}

std::vector<std::string> check_models(const Datapath& path) {
    std::vector<std::string> warnings;
    std::set<std::string> seen;
    for (const Stage* stage : path.stages()) {
        if (stage->bench.part.ideal() || !seen.insert(stage->label()).second) continue;
        for (const std::string& warning : check_model(path.lab, *stage, path.signal_top(*stage)))
            warnings.push_back(warning);
    }
    return warnings;
}

}  // namespace anamo
