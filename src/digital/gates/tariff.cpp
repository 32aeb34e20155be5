#include "digital/gates/tariff.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "digital/price_list.hpp"

namespace anamo::gates {
namespace {
constexpr BankShape kBank;
/// Assumed: a bus has this many address and control lines, and a buffer for each load of this many inputs.
constexpr double kAddressLines = 12;
constexpr double kInputsOfARepeater = 24;

struct UnitUse {
    UnitSpec unit;
    const char* stage;
    std::int64_t operations;
    int least_lanes = 1;  ///< It gets more where the engine's cycles are too few for these.
};

std::vector<UnitUse> units_used(const LogicWork& work, const LogicDesign& design, std::int64_t words) {
    const SearchSettings& search = design.search;
    const MatchingArray& array = design.matching;
    const UnitKind distortion = search.criterion == Criterion::sad ? UnitKind::sad : UnitKind::ssd;
    const UnitSpec matching = array.counts_bits ? UnitSpec{UnitKind::xor_count, 1, array.slides}
                                                : UnitSpec{distortion, array.bits, array.slides};
    const std::int64_t priced = search.vector_cost ? work.block_costs : 0;
    std::vector<UnitUse> uses{
        {matching, "block_matching", work.pixel_operations - work.refining_operations, array.lanes},
        {{UnitKind::sum}, "block_matching", work.sums},
        {{distortion}, "refinement", work.refining_operations},
        {{search.codec.is_h264() ? UnitKind::six_tap : UnitKind::bilinear},
         "interpolation",
         work.half_samples},
        {{UnitKind::mean}, "interpolation", work.quarter_samples},
        {{UnitKind::minimum}, "best_vector", work.block_costs},
        {{UnitKind::vector_cost}, "vector_cost", priced - work.shared_vectors},
        {{UnitKind::sum}, "vector_cost", priced},
        {{UnitKind::sum}, "schedule", work.schedule_sums},
        {{UnitKind::minimum}, "schedule", work.schedule_comparisons},
        {{UnitKind::binarize}, "preprocessing", work.filtered_pixels},
        {{UnitKind::shift}, "registers", work.register_bytes, array.slides ? 1 : search.block * search.block},
        {{UnitKind::address}, "addressing", words}};
    std::erase_if(uses, [](const UnitUse& use) { return use.operations <= 0; });
    return uses;
}

/// The window of each reference with the next macroblock's columns, and two macroblocks.
double buffer_size(const LogicDesign& design) {
    const int margins = 2 * design.buffered_range + (design.search.half_pixel ? 6 : 0);
    const int bits = design.search.refines() ? 8 : design.matching.bits;
    return 1.0 * design.references * bits * (16 + margins) * (32 + margins) + 2 * 256 * 8;
}

/// The current frame overwrites the oldest reference, a row of windows behind the search.
double frame_memory_size(const LogicDesign& design) {
    const int frames = design.references + 2 * std::min(design.search.codec.b_frames, 1);
    return 8.0 * design.padded.width * (frames * design.padded.height + 16 + design.search.range);
}
}  // namespace

Power Bill::lean() const { return PowerBudget{.stages = stages}.total(); }

Power Bill::dearest() const {
    return lean() + (kControlFactor - 1) * logic + (kFoundryMemoryFactor - 1) * banks;
}

class Tariff::Billing {
public:
    /// An engine that counts no cycles keeps its lanes busy.
    Billing(const Tariff& tariff, const LogicWork& work, int lanes, Frequency frame_rate)
        : tariff_{tariff},
          frames_{static_cast<double>(work.frames)},
          cycles_{static_cast<double>(work.cycles > 0 ? work.cycles : work.pixel_operations / lanes + 1)},
          rate_{frame_rate / frames_},
          period_{tariff.bank_.cycle} {}

    void add_unit(const UnitUse& use) {
        const UnitPrice price = tariff_.price_of(use.unit);
        const double per_cycle = use.unit.operations_per_cycle();
        const double runs = static_cast<double>(use.operations) / per_cycle;
        const double copies = std::ceil(std::max(use.least_lanes / per_cycle, runs / cycles_));
        charge(use.stage, runs * price.logic, bill_.logic);
        clock_ += runs * price.clock;
        leakage_ += copies * price.leakage;
        bill_.gates += copies * price.transistors / 4;
        period_ = std::max(period_, price.period);
    }

    /// Its bus runs over its own side, and on to the middle of the units.
    void add_memory(const char* stage, double bits, std::int64_t bits_read, std::int64_t bits_written) {
        const BankModel& bank = tariff_.bank_;
        const double reads = static_cast<double>(bits_read) / kBank.word;
        const double writes = static_cast<double>(bits_written) / kBank.word;
        const double banks = std::ceil(std::max(bits / kBank.bits(), (reads + writes) / cycles_));
        const Area area = banks * squares(kBank.bits() * kBitCellWidth * kBitCellHeight +
                                          kSquaresPerGate * bank.transistors / 4);
        charge(stage, reads * bank.read + writes * bank.write, bill_.banks);
        // A line that changes in half of the accesses is charged in a quarter of them.
        const double lines = (reads + writes) * (kBank.word + kAddressLines) / 4;
        charge(stage, lines * wire_energy(side_of(area) + side_of(logic_area()) / 2), bill_.logic);
        const GateModel& nand = tariff_.tables_[GateKind::nand];
        leakage_ += banks * (bank.leakage + nand.leakage * bank.transistors / nand.transistors);
        bill_.area += area;
    }

    /// A unit's clock stops while it has no work, but the trunk's runs to the end of the search.
    Bill finish() {
        charge("digital_clock", clock_ + cycles_ * wire_energy(2 * side_of(logic_area())), bill_.logic);
        bill_.stages.push_back({"digital_leakage", leakage_});
        bill_.area += logic_area();
        bill_.busy = cycles_ / frames_ * period_;
        return std::move(bill_);
    }

private:
    void charge(const char* stage, Energy energy, Power& kind) {
        auto line = std::ranges::find(bill_.stages, stage, &StagePower::stage);
        if (line == bill_.stages.end()) line = bill_.stages.insert(line, {stage, Power{}});
        line->power += energy * rate_;
        kind += energy * rate_;
    }

    Area squares(double count) const { return count * tariff_.feature_size_ * tariff_.feature_size_; }
    Area logic_area() const { return squares(kSquaresPerGate * bill_.gates); }
    static Length side_of(Area area) { return Length{std::sqrt(area.si)}; }

    /// For a pulse, with the repeaters.
    Energy wire_energy(Length length) const {
        const GateTables& tables = tariff_.tables_;
        const Capacitance wire = length * tariff_.wire_;
        const GateModel& buffer = tables[GateKind::buffer];
        const Energy repeater =
            buffer.energies[0][1] + buffer.energies[after_toggling(GateKind::buffer, 0, 1)][1];
        return wire * tables.supply * tables.supply +
               wire / (kInputsOfARepeater * tables.loads[0]) * repeater;
    }

    const Tariff& tariff_;
    double frames_;
    double cycles_;
    Frequency rate_;  ///< At which all the work would have to be done.
    Time period_;
    Energy clock_;
    Power leakage_;
    Bill bill_;
};

Tariff::Tariff(const LogicCells& cells, InverterSpeed speed, std::vector<SampledBlock> pixels)
    : feature_size_{cells.process.min_length},
      wire_{cells.process.wire_capacitance},
      pixels_{std::move(pixels)} {
    run_both_in_parallel([&] { tables_ = characterize_gates(cells, speed); },
                         [&] { bank_ = characterize_bank(cells, speed, kBank); });
}

std::string Tariff::fingerprint() const {
    std::string text =
        fmt::format("{} {} {} {} {} {} {} {} {}", feature_size_.si, wire_.si, supply().si, fo4().si,
                    bank_.read.si, bank_.write.si, bank_.cycle.si, bank_.leakage.si, bank_.transistors);
    for (const GateModel& model : tables_.models) {
        text += fmt::format("\n{} {}", model.leakage.si, model.transistors);
        for (const std::array<Arc, 3>& arcs : model.arcs) {
            for (const Arc& arc : arcs) text += fmt::format(" {}", arc.delays[0][1].si);
        }
        for (const auto& energies : model.energies) {
            for (const Energy energy : energies) text += fmt::format(" {}", energy.si);
        }
    }
    return text;
}

Tariff::UnitPrice Tariff::price_of(const UnitSpec& unit) const {
    const std::scoped_lock lock{guard_};
    if (const auto known = units_.find(unit); known != units_.end()) return known->second;
    const GateNetlist netlist = build_unit(unit);
    UnitPrice price;
    const std::vector<CycleOutcome> cycles = run_events(netlist, tables_, stimulus(unit, pixels_));
    for (const CycleOutcome& cycle : cycles) {
        price.logic += cycle.logic / static_cast<double>(cycles.size());
        price.clock += cycle.clock / static_cast<double>(cycles.size());
    }
    for (const Gate& gate : netlist.gates()) {
        price.leakage += tables_[gate.kind].leakage;
        price.transistors += tables_[gate.kind].transistors;
    }
    price.period = critical_path(netlist, tables_);
    return units_[unit] = price;
}

Bill Tariff::bill(const LogicWork& work, const LogicDesign& design, Frequency frame_rate) const {
    // Logic that only steers an array keeps no frame.
    const bool has_frames = work.pixel_operations > 0 || work.schedule_sums == 0;
    const std::int64_t written =
        has_frames ? 8 * work.frames * design.padded.pixels() + work.written_bits : 0;
    // A schedule's counts lie in the buffer, a word each.
    const std::int64_t counted = kBank.word * work.schedule_sums;
    const std::int64_t read = work.buffer_bits + counted + 16 * work.schedule_comparisons;
    // All that comes from frame memory goes through the buffer, under an address in each.
    const std::int64_t words = (read + counted + 2 * work.memory_bits + written) / kBank.word;
    Billing billing{*this, work, design.matching.lanes, frame_rate};
    for (const UnitUse& use : units_used(work, design, words)) billing.add_unit(use);
    billing.add_memory("buffers", buffer_size(design), read, work.memory_bits + counted);
    if (has_frames) billing.add_memory("frame_memory", frame_memory_size(design), work.memory_bits, written);
    return billing.finish();
}

}  // namespace anamo::gates
