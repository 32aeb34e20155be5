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
    write,    ///< Memories take their pixels.
    hop,      ///< One held stage drives the next, which samples.
    match,    ///< The cost settles. The match stays on through the three below.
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

    bool matching() const { return kind >= PhaseKind::match; }
    /// Phases with the same one work the same circuits for as long.
    std::string work() const { return driver == nullptr ? name : name + " from " + driver->output_instance; }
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
inline constexpr const char* kMinimum = "minimum";  ///< As an instance, for the lines below.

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
std::vector<Phase> reference_write(const Datapath& path);
std::vector<Phase> current_write(const Datapath& path);
std::vector<Phase> candidate_phases(const Datapath& path, const Route& route, bool first);

/// A chip from power-up on: it takes a reference, waits for a frame, takes that, and tries some candidates.
struct ShortSearch {
    ShortSearch(const Datapath& path, const std::vector<Route>& routes, Time frame_time);

    /// The phases of one candidate.
    struct Candidate {
        std::size_t first = 0;
        std::size_t last = 0;
        std::size_t read = 0;  ///< Its cost is read at the end of this one.
    };
    std::vector<Phase> phases;
    std::vector<Candidate> candidates;
};

/// No phases of the chip: a comparator's swings would disturb a meter, so the match of a candidate that has
/// been read out is repeated into a fixed voltage, for as long as its decision took. None for an ideal
/// readout.
std::vector<Phase> metering_phases(const Datapath& path, const std::vector<Phase>& candidate);

/// One of each phase of a frame, by Phase::work(), and how often it runs.
struct PhaseCount {
    Phase phase;
    double count = 0;
};
std::vector<PhaseCount> frame_phases(const Datapath& path);

/// Of all candidates of a frame.
Time search_time(const Datapath& path);

}  // namespace anamo
