#pragma once
// The one description of a pixel and of a block's readout: cells, switches and the lines that work them.
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "array/model/datapath.hpp"
#include "array/pixel/mirror_unit.hpp"

namespace anamo {

struct Component {
    std::string name;
    std::string type;  ///< Components of one type have the same cell.
    std::shared_ptr<const NamedCell> part;
    std::map<std::string, std::string> nodes;  ///< By port. Those of the rails may be left out.
    /// It does nothing in a pixel where none of these lines is ever high. With none, it is always needed.
    std::vector<std::string> needed_by{};
    /// For a cell whose devices the die names only by their place: goes before their names.
    std::string instance{};

    bool is_switch() const { return type == "pass"; }
    const FlatCell& cell() const { return part->cell; }
    /// The die's name for one of its transistors or passives.
    std::string device(const std::string& own) const;
};

/// How a control node follows its signal.
struct Line {
    std::string signal;
    bool inverted = false;
    bool early = false;        ///< A hold's clock, which ends before the switches change.
    bool conditional = false;  ///< It is high only in a block that has a new minimum.
};

struct Schematic {
    std::vector<Component> components;
    std::vector<std::string> pins;      ///< Those that carry currents or data, without the rails.
    std::map<std::string, Line> lines;  ///< By node. They are pins too.

    /// Of all gates and passives.
    Area area() const;
    /// Nodes of one name are joined.
    Schematic with(const Schematic& other) const;
};

/// The nodes that a schematic has in common with what surrounds it.
namespace pins {
inline constexpr const char* kSteerRail =
    "vsteer";  ///< The dummy load: a rail at the rectifiers' input voltage.
inline constexpr const char* kReadoutRail = "vsteer_readout";  ///< The same for the readouts.
inline constexpr const char* kColumn = "column";  ///< From a column of the frame store to one of the array.
inline constexpr const char* kSampledCost = "sampled_cost";
inline constexpr const char* kTrim = "trim";  ///< Its voltage is what the trim adds to the gain.
inline constexpr const char* kCost = "cost";
inline constexpr const char* kCascodedCost = "cascoded_cost";  ///< As a running minimum meets it.
inline constexpr const char* kDecision = "decision";
inline constexpr const char* kAdcReference = "adc_ref";
/// Where the sensor writes a memory. For a hop, its mirror's input.
std::string sensor(const Stage& memory);
/// The two ends of a hop's wire, by where the sender lies from the receiver.
std::string sending(Offset sender);
std::string receiving(Offset sender);
/// A pixel's output to the nth window that it lies in.
std::string share(int window);
/// Of the nth stage of a group's chain.
std::string sum_in(std::size_t stage);
std::string sum_out(std::size_t stage);
/// Inside a pixel: a held stage's output.
std::string output(const Stage& stage);
}  // namespace pins

/// What only some pixels of a block have.
struct PixelRole {
    int shares = 1;  ///< The windows that it lies in. With none, it only hands pixels on.
    /// Stages of a group's chain, with their places in it.
    std::vector<std::pair<std::size_t, const Stage*>> sums{};

    auto operator<=>(const PixelRole&) const = default;
};

/// A pixel with all the stages of a group's chain.
PixelRole centre_of(const Chain& group);

inline constexpr const char* kPedestal = "pedestal";  ///< The source's name on the die.

struct HeldMirror {
    Part part;
    std::map<std::string, std::string> devices;  ///< The die's names.
};

/// Draws the schematics of a datapath at one corner. Ideal cells are left out.
class SchematicBuilder {
public:
    SchematicBuilder(const Datapath& path, std::string corner) : path_{path}, corner_{std::move(corner)} {}

    Schematic pixel(const PixelRole& role = {});
    /// A cell of the frame store. Empty without one.
    Schematic store();
    /// A pixel's D/A with the switches of its reference and its output. Empty unless it has a real one.
    Schematic input();
    /// Empty unless the readout is real.
    Schematic readout();
    /// A hop's mirror with its hold and its other held outputs, as a memory. Ideal if the mirror or the
    /// memory is.
    HeldMirror hop_as_memory(const Stage& hop);

    /// These live as long as the builder.
    std::shared_ptr<const NamedCell> keeper(const Part& memory);
    std::shared_ptr<const NamedCell> pedestal(const Stage& average);
    std::shared_ptr<const NamedCell> pass() { return auxiliary("pass", {}); }

private:
    class Sheet;
    const FlatCell& at_corner(const Part& part);
    std::shared_ptr<const NamedCell> source_into(const Part& load, Current current, Length size);
    Length usual_size() const;
    const FlatCell* hold_for(Polarity polarity);
    std::shared_ptr<const NamedCell> auxiliary(const std::string& subckt,
                                               const std::map<std::string, double>& parameters);

    const Datapath& path_;
    std::string corner_;
    std::map<std::string, FlatCell> cells_;
    std::map<Polarity, FlatCell> holds_;
    std::map<std::string, std::shared_ptr<const NamedCell>> auxiliaries_;
};

/// The directions that the routes' hops take, as the sender's offset from the receiver.
std::vector<Offset> hop_directions(const Datapath& path);

/// Whether the readout is a circuit throughout.
bool has_real_readout(const Datapath& path);

}  // namespace anamo
