#pragma once
// The table of phases: which control lines are high, in which cells, and for how long. Benches clock it,
// power sums it, and the transient check and the export are written from it.
#include <map>
#include <string>
#include <vector>

#include "array/model/datapath.hpp"

namespace anamo {

enum class PhaseKind {
    rest,     ///< Between frames.
    write,    ///< Memories take their pixels, from the sensor or from the frame store.
    hop,      ///< One held stage drives the next, which samples.
    match,    ///< The cost settles. Unless that is sampled, the match stays on through the three below.
    decide,   ///< The comparator sets the cost against the running minimum.
    store,    ///< The minimum's memory takes the cost, if that was less.
    convert,  ///< One bit of the A/D.
};

/// The names of control lines.
using Signals = std::vector<std::string>;

struct Phase {
    PhaseKind kind = PhaseKind::rest;
    std::string name{};  ///< Its row in the timing table.
    Time duration{};
    std::string slowest_stage{};  ///< By the cells' own benches.

    const Stage* driver = nullptr;  ///< The held stage that gives the reference pixel.
    std::vector<const Stage*> sampling{};
    /// From the cell that matches. Every cell of an array is both, each for another pixel.
    Offset sender{};
    Offset receiver{};
    Signals at_sender{};
    Signals at_receiver{};
    Signals at_readout{};

    double trim = 1;        ///< The current pixel's gain.
    Current length_bias{};  ///< Added to the cost.

    bool crosses_wire = false;  ///< Even one of no length.
    bool reuses_plane = false;  ///< No hop has come since the last match.
    /// A plane that is held serves more cells than one window's: also those of the window moved by these.
    std::vector<Offset> also_for{};
    /// In codes. A source stands for the array with this cost, to see whether the block is done.
    std::optional<double> tested_level{};

    bool matching() const { return kind >= PhaseKind::match && driver != nullptr; }
    /// Whether a hold's clock falls at its end.
    bool samples() const;
    /// Phases with the same one work the same circuits for as long.
    std::string work() const {
        return driver == nullptr ? name
                                 : name + " from " + driver->output_instance + (reuses_plane ? " again" : "");
    }
    /// Likewise for what they take beyond their DC currents. Once a match has settled, its driver is all one.
    std::string priced_as() const { return kind > PhaseKind::match ? name : work(); }
};

/// The lines that the schematic and the table share.
namespace signals {
inline constexpr const char* kWriteReference = "write_reference";
inline constexpr const char* kWriteCurrent = "write_current";
inline constexpr const char* kFill = "fill";
inline constexpr const char* kMeter = "meter";
inline constexpr const char* kMatch = "match";
inline constexpr const char* kSearch = "search";
inline constexpr const char* kFirst = "first";
inline constexpr const char* kDecide = "decide";
inline constexpr const char* kCompare = "compare";  ///< Turns the running minimum's output on.
// Instances, for the lines below.
inline constexpr const char* kMinimum = "minimum";
inline constexpr const char* kSample = "sample";

/// An instance's name as a SPICE node has it: "mirror_n_shift3".
std::string plain(std::string instance);
/// A hold's clock, and the one of a two-step memory's first step.
inline std::string track(const std::string& input) { return "track_" + plain(input); }
inline std::string coarse(const std::string& input) { return "coarse_" + plain(input); }
/// Joins an input to what drives it.
inline std::string take(const std::string& input) { return "take_" + plain(input); }
/// Joins an output to its load, or to the dummy load.
inline std::string drive(const std::string& output) { return "drive_" + plain(output); }
inline std::string steer(const std::string& output) { return "steer_" + plain(output); }
/// By where the sender lies from the receiver: "from_ne3".
std::string direction(Offset sender);
/// The A/D tries a bit, and has tried it.
inline std::string trial(int bit) { return "trial" + std::to_string(bit); }
inline std::string tried(int bit) { return "tried" + std::to_string(bit); }
}  // namespace signals

/// The memories and hops, each output once.
std::vector<const Stage*> held_stages(const Datapath& path);

inline bool is_store(const Stage& stage) { return stage.input_instance == "store"; }
inline bool is_current_memory(const Datapath& path, const Stage& stage) {
    return stage.input_instance == path[Slot::current].front().input_instance;
}
/// The line that turns on the source which writes it: the sensor's, or else that of fill_phase().
const char* writing_signal(const Datapath& path, const Stage& held);

/// A copier's output is cut off while it samples, and no keeper reaches its switch.
bool is_steered(const Datapath& path, const Part& held);
bool has_keeper(const Datapath& path, const Part& memory);
/// Whether a memory loses enough within a search for that to be modelled.
bool leaks_in_search(const Datapath& path, const Stage& memory);

/// Those that a pixel's D/A writes, in turn. None if it has no D/A.
std::vector<const Stage*> converted_memories(const Datapath& path);

/// The rows of the timing table for a pixel's D/A, which the clocked pixel leaves out.
inline constexpr const char* kWakeDac = "wake the D/A";
inline constexpr const char* kSettleDac = "settle the D/A";

/// Phases last as long as Datapath::timing says or, without a row there, as the cells' own benches suggest.
Phase rest_phase(const Datapath& path, Time duration);
/// No phase of the chip: a source gives each hop's hold the pixel's own reference, and the running minimum a
/// cost of zero, much as earlier candidates would have left them.
Phase fill_phase(const Datapath& path);
/// Likewise for the memories too, in a simulation that starts from nothing.
Phase power_up_phase(const Datapath& path);
/// From the sensor into the frame store, or without one into the reference memories.
std::vector<Phase> reference_write(const Datapath& path);
std::vector<Phase> current_write(const Datapath& path);
/// From the frame store into the reference memories. None without a store.
std::vector<Phase> reference_load(const Datapath& path);
/// `previous` is the candidate before it, if there is one.
std::vector<Phase> candidate_phases(const Datapath& path, const Route& route, const Route* previous);

/// A chip from power-up on: it takes a reference, waits for a frame, takes that, and tries some candidates.
struct ShortSearch {
    ShortSearch(const Datapath& path, const std::vector<Route>& routes, Time frame_time);

    /// The phases of one candidate.
    struct Candidate {
        std::size_t first = 0;
        std::size_t last = 0;
        std::size_t read = 0;     ///< Its cost is read at the end of this one.
        std::size_t decided = 0;  ///< Likewise the readout's result.
    };
    std::vector<Phase> phases;
    std::vector<Candidate> candidates;
};

/// No phases of the chip: a comparator's swings would disturb a meter, so the match of a candidate that has
/// been read out is repeated into a fixed voltage, for as long as its decision took. None for an ideal
/// readout, or a cost that is sampled.
std::vector<Phase> metering_phases(const Datapath& path, const std::vector<Phase>& candidate);

/// One of each phase that the array has, by Phase::work(), and how often it runs in one section with
/// first_routes(), if no block is done early.
struct PhaseCount {
    Phase phase;
    double count = 0;
};
std::vector<PhaseCount> frame_phases(const Datapath& path);

/// Of those candidates.
Time search_time(const Datapath& path);

}  // namespace anamo
