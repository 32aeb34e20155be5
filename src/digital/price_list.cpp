#include "digital/price_list.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/hash.hpp"
#include "core/parallel.hpp"
#include "digital/gates/tariff.hpp"

namespace anamo {
namespace {
using namespace gates;

/// Those of release 0.1.0, which have a meaning for the published estimates alone.
constexpr std::array kPublishedPriceKeys{"digital.energy_per_operation", "digital.energy_per_memory_bit",
                                         "digital.feature_size",         "digital.supply",
                                         "digital.vbs.energy_per_cycle", "digital.abme.power",
                                         "digital.bbme.power",           "digital.ibs.power"};

constexpr const char* kOfferOfEstimates =
    "\n  digital.energy = \"published\" prices digital logic from published chips, with no simulation";

/// Nearer the threshold, mismatch decides whether gates and bit cells work, and it is not simulated.
constexpr double kMostSlowing = 10;
constexpr int kLowerSupplies = 7;

struct SupplyStep {
    Voltage supply;
    Time fo4;  ///< At the slowest condition.
};

InverterSpeed required_speed(const LogicCells& cells) {
    if (const std::optional<InverterSpeed> speed = inverter_speed(cells)) return *speed;
    cells.refuse(CellRole::inverter,
                 "does not switch; check its pins, and that the supply is above the thresholds");
}

/// Tenths of the first condition's supply, to the nearest 50 mV, from the highest down. The conditions'
/// supplies fall in proportion.
std::vector<SupplyStep> supply_steps(const std::vector<LogicCells>& conditions) {
    const Voltage first = conditions.front().condition.supply;
    std::vector<SupplyStep> steps{{first, {}}};
    for (int step = 1; step <= kLowerSupplies; ++step)
        steps.push_back({Voltage{std::round(first.si * (10 - step) * 2) / 20}, {}});
    std::vector<Time> delays(steps.size() * conditions.size());
    for_each_in_parallel(delays.size(), [&](std::size_t task) {
        const LogicCells& cells = conditions[task % conditions.size()];
        const Voltage supply = cells.condition.supply * (steps[task / conditions.size()].supply / first);
        const std::optional<InverterSpeed> speed = task < conditions.size() ? required_speed(cells)
                                                   : supply > Voltage{}
                                                       ? inverter_speed(cells.at_supply(supply))
                                                       : std::nullopt;
        delays[task] = speed ? speed->fo4 : Time{HUGE_VAL};
    });
    for (std::size_t task = 0; task < delays.size(); ++task) {
        Time& slowest = steps[task / conditions.size()].fo4;
        slowest = std::max(slowest, delays[task]);
    }
    const auto too_slow = [&](const SupplyStep& step) { return step.fo4 > kMostSlowing * steps.front().fo4; };
    steps.erase(std::ranges::find_if(steps, too_slow), steps.end());
    return steps;
}
}  // namespace

std::shared_ptr<const LogicLibrary> read_logic_library(Settings& settings) {
    const bool priced =
        std::ranges::any_of(kPublishedPriceKeys, [&](const char* key) { return settings.has(key); });
    const bool simulated = settings.choice("digital.energy", priced ? "published" : "simulated",
                                           {"simulated", "published"}) == "simulated";
    const Settings::Unused unused{settings, simulated ? "" : "digital.energy is \"published\""};
    auto library = std::make_shared<const LogicLibrary>(settings);
    return simulated ? std::move(library) : nullptr;
}

const std::string& logic_identity(const LogicLibrary& library) { return library.identity; }

struct PriceList::State {
    State(const LogicLibrary& library, std::size_t condition, const Clip& clip) {
        std::vector<LogicCells> cells{{library, library.conditions.at(condition)}};
        for (std::size_t k = 1; condition == 0 && k < library.conditions.size(); ++k)
            cells.emplace_back(library, library.conditions[k]);
        const InverterSpeed speed = required_speed(cells.front());
        steps = condition == 0 ? supply_steps(cells)
                               : std::vector<SupplyStep>{{cells.front().condition.supply, speed.fo4}};
        const std::vector<SampledBlock> pixels = sample_blocks(clip);
        run_both_in_parallel([&] { own.emplace(cells.front(), speed, pixels); },
                             [&] { find_lowest(cells.front(), pixels); });
        hash = own->fingerprint() + (lowest ? lowest->fingerprint() : "");
        for (const SupplyStep& step : steps) hash += fmt::format(" {}", step.fo4.si);
        hash = sha256(hash);
    }

    /// Drops the supplies at which a gate or the memory fails.
    void find_lowest(const LogicCells& cells, const std::vector<SampledBlock>& pixels) {
        for (; steps.size() > 1; steps.pop_back()) {
            try {
                const LogicCells lowered = cells.at_supply(steps.back().supply);
                lowest.emplace(lowered, required_speed(lowered), pixels);
                return;
            } catch (const InputError&) {
                continue;
            }
        }
    }

    /// Between the two supplies that were simulated, power follows a power of the supply.
    std::optional<LowestSupply> lowest_supply(const Bill& usual, const LogicWork& work,
                                              const LogicDesign& design, Frequency frame_rate) const {
        const auto keeps_up = [&](const SupplyStep& step) {
            return usual.busy * frame_rate * (step.fo4 / own->fo4()) <= 1;
        };
        const auto step = std::find_if(steps.rbegin(), steps.rend(), keeps_up);
        if (!lowest || step == steps.rend()) return std::nullopt;
        const Bill least = lowest->bill(work, design, frame_rate);
        const double share =
            std::log(step->supply / own->supply()) / std::log(lowest->supply() / own->supply());
        const auto between = [&](Power high, Power low) { return high * std::pow(low / high, share); };
        return LowestSupply{step->supply,
                            {between(usual.lean(), least.lean()), between(usual.dearest(), least.dearest())}};
    }

    std::vector<SupplyStep> steps;
    std::optional<Tariff> own;
    std::optional<Tariff> lowest;  ///< At the last step, unless that is the first.
    std::string hash;
};

PriceList::PriceList(const LogicLibrary& library, std::size_t condition, const Clip& clip) {
    try {
        state_ = std::make_unique<State>(library, condition, clip);
    } catch (const InputError& fault) {
        throw InputError(std::string{fault.what()} + kOfferOfEstimates);
    } catch (const Failure& fault) {
        throw Failure(fmt::format("the digital gates: {}{}", fault.what(), kOfferOfEstimates));
    }
}

PriceList::~PriceList() = default;

const std::string& PriceList::hash() const { return state_->hash; }

PowerBudget PriceList::power(const LogicWork& work, const LogicDesign& design, Frequency frame_rate) const {
    const Tariff& tariff = state_->own.value();
    const Bill bill = tariff.bill(work, design, frame_rate);
    return {.stages = bill.stages,
            .simulated = true,
            .leaves_out = "the sensor's A/D converter and, at the low end, the sequencer",
            .max_frame_rate = 1 / (bill.busy * (state_->steps.front().fo4 / tariff.fo4())),
            .digital = DigitalPower{.power = bill.lean(),
                                    .dearest = bill.dearest(),
                                    .supply = tariff.supply(),
                                    .area = bill.area,
                                    .gates = bill.gates,
                                    .lowest = state_->lowest_supply(bill, work, design, frame_rate)}};
}

}  // namespace anamo
