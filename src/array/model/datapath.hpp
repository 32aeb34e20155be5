#pragma once
#include <array>
#include <map>
#include <string>
#include <vector>

#include "array/analog.hpp"
#include "array/converters/converters.hpp"
#include "array/model/array_settings.hpp"
#include "array/model/cost_model.hpp"
#include "array/model/routes.hpp"
#include "spice/bench/bench.hpp"
#include "spice/bench/noise.hpp"

namespace anamo {

enum class StageKind { memory, shift, rectifier, squarer, average, cnn_weight };

/// One cell at one place in the signal's way.
struct Stage {
    StageKind kind = StageKind::shift;
    std::string key;  ///< Its table under [cells], such as "mirror.n".
    Bench bench;
    /// A mirror's outputs are instances of their own that share the input side.
    std::string input_instance;
    std::string output_instance;
    std::string hold_instance;  ///< Of the hold in front of a hop; empty elsewhere.
    Offset at;                  ///< From the cell that the chain belongs to.
    Current added;              ///< A bias current that joins the signal at the input.

    CellModel model;  ///< At DC, under the netlist's own names.
    Curve curve;      ///< With any hold's error, and with the die's names for the devices.
    Time settling;
    std::optional<Bench> held;  ///< A memory, or a hop's mirror with its hold, as its hold is simulated.
    Capacitance input_load;     ///< Of the wire and switches that the input charges as it settles.
    Polynomial leakage;         ///< The part of the nominal curve that a memory's wait makes.
    OutputNoise noise;
    Tabulated hold_variance;  ///< Empty where nothing is held.

    /// The die's name for one of the cell's transistors or passives, such as "mirror.n/shift3/m2".
    std::string device(const std::string& name) const;
    /// As `anamo cell` takes it: "mirror".
    std::string role() const { return key.substr(0, key.find('.')); }
    /// False where a perfect cell's model stands in for that of a netlist.
    bool has_model() const { return bench.part.ideal() || !model.simulated.empty(); }
    /// "mirror.n into absolute"
    std::string label() const;
};

/// Stages in series.
using Chain = std::vector<Stage>;

inline constexpr int kGroups = 9;

/// The centre of a 3x3 group of the 9x9 window, from the block's top left pixel. Groups are in raster order.
constexpr Offset group_centre(int group) { return {3 * (group % 3), 3 * (group / 3)}; }

/// What one pixel, or one readout, takes in one phase, in coulombs against the grey level.
struct PhaseCharges {
    Curve beyond_dc;  ///< More than the cells' DC currents give: waking up, settling and leakage.
    Curve lines;      ///< For its control lines.
    Curve readout;    ///< Beyond its rest current and the cost itself.
};

/// What only the whole pixel shows, with its switches and wires. With an ideal cell, all of it is zero.
struct ClockedPixel {
    std::map<std::string, PhaseCharges> charges;  ///< By Phase::priced_as().
    /// Between frames: the logarithm of the current in amperes, against the grey level.
    Curve log_pixel_rest;
    Curve log_readout_rest;
    Current bias;      ///< Of all the array's bias circuits.
    Current pedestal;  ///< How far a window's lies above the one at DC.
    Curve
        unshifted_offset;  ///< In codes: the zero candidate's cost has it, as no hop comes before its match.
};

/// Every circuit between the pixels and a block's cost.
struct Datapath {
    Lab lab;
    ArraySettings settings;
    std::vector<Route> routes;

    std::array<Chain, kSlots> slots;  ///< Empty where no route uses one.
    Chain store;                      ///< A cell of the frame store, if there is one.
    /// From |reference - current| to a cell's share of its group's sum: where the reference is brighter,
    /// darker.
    std::array<Chain, 2> match;
    std::array<Chain, kGroups> groups;  ///< From a group's sum to its share of the cost.
    std::vector<double> trim;           ///< The current pixel's gain, by the candidate's number of hops.
    Converters converters;
    Length pitch;                ///< Of the pixels.
    FrameSize stored{176, 144};  ///< What a frame store holds. It sets the length of its columns.
    std::vector<PhaseTime> timing;
    ClockedPixel clocked;
    CostModel cost_model = CostModel::exact;

    /// The 9x9 windows of a block.
    int windows() const { return settings.search.block * settings.search.block / 64; }
    /// Whether that cell of a group, in raster order, lies in the window.
    bool is_member(int group, int member) const {
        return !settings.architecture.exact_window ||
               ((group % 3 > 0 || member % 3 > 0) && (group >= 3 || member >= 3));
    }
    int members(int group) const;
    int window_cells() const { return settings.architecture.exact_window ? 64 : 81; }
    /// A block's cost in codes above the pedestal, with that difference in each of its pixels and no
    /// mismatch.
    double uniform_cost(double difference) const;
    /// A block is done once its cost is under this, in codes, when that candidate has been tried.
    std::optional<double> done_level(const Route& tried) const;
    /// One of each number of hops that any has.
    std::map<int, const Route*> routes_by_hops() const;
    /// Without the gradients.
    DieShift die_shift(DieId die) const { return plane(die, 1, 1).at(0, 0); }

    /// What all the transistors of each cell of a die share, in an array of `columns` x `rows`.
    DiePlane plane(DieId die, int columns, int rows) const {
        return {lab.process.die_spread, die, pitch, columns, rows};
    }
    const Chain& operator[](Slot slot) const { return slots[static_cast<std::size_t>(slot)]; }
    Chain& operator[](Slot slot) { return slots[static_cast<std::size_t>(slot)]; }
    std::vector<Stage*> stages();
    std::vector<const Stage*> stages() const;
    bool any_ideal() const;
    bool all_ideal() const;
    /// A window's cost current when nothing differs. Costs count from it.
    Current pedestal() const;
    /// A stage's input for a pixel or difference of 255. Its model leaves room for mismatch above that.
    double signal_top(const Stage& stage) const;
};

/// The chain's output with no mismatch.
double nominal_output(const Chain& chain, double x);

Time settling_time(const Chain& chain);

}  // namespace anamo
