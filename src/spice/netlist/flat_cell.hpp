#pragma once
#include <array>
#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/error.hpp"
#include "core/units.hpp"
#include "spice/netlist/cell_spec.hpp"
#include "spice/netlist/warnings.hpp"
#include "spice/process/process.hpp"

namespace anamo {

/// How a transistor is meant to work. A netlist says so in a comment: "* anamo: switch ms md".
enum class Region {
    saturated,  ///< Whenever it carries current. The default.
    linear,
    switched,
    capacitor,
    any,
};

/// What ngspice offers for a transistor.
enum class MosModel {
    bsim,         ///< BSIM4, and BSIM3 from version 3.2: delvto, mulu0, and a readable gate capacitance.
    early_bsim3,  ///< None of those.
    classic,      ///< Levels 1 to 3: none of those, and the threshold is called von.
};

/// One device with one draw of mismatch; m=4 gives four. Names are in lower case.
struct Transistor {
    std::string name;  ///< "m1", "xa.m2", or "m2#3" for the third of a multiplied device.
    Polarity polarity = Polarity::n;
    std::string drain, gate, source, bulk;
    Length width;  ///< Of all its fingers together.
    Length length;
    Voltage threshold_sigma;  ///< Of this one device: Pelgrom's figure over sqrt(2).
    double current_factor_sigma = 0;
    Region region = Region::saturated;
    Place place;

    std::string model;            ///< A key of FlatCell::models.
    std::string parameters;       ///< The rest of its M line, in SI units.
    Voltage own_threshold_shift;  ///< The delvto and mulu0 that the PDK or the netlist gives it.
    double own_current_factor = 1;
    double copies = 1;              ///< For one that stands for several equal ones.
    bool binned_by_finger = false;  ///< Its whole width would lie in another bin.
    MosModel family = MosModel::bsim;
    Capacitance oxide_capacitance;  ///< Of the whole gate; given for the other families only.

    Area gate_area() const { return width * length; }
    /// As its own line in the netlist has it.
    std::string written_name() const;
};

/// Any other element, as the words of its line.
struct Element {
    struct Word {
        enum class Kind { text, node, element };
        Kind kind = Kind::text;
        std::string text;
        /// Where it differs in a deck that loads the PDK: a size in that deck's scale, or a model's own name.
        std::string beside_pdk = {};
    };
    std::string name;         ///< "r1", "xa.r1"
    std::vector<Word> words;  ///< Joined with nothing between them.
    Place place;
    double own_multiplier = 1;  ///< The m of its own line, which `words` already hold.
    double multiplier = 1;      ///< Its whole m. Where that is not 1, it is the last of the words.
    bool in_pdk_call = false;   ///< One of FlatCell::pdk_calls stands for it.
};

/// A resistor or capacitor that would be drawn, with one draw of mismatch. A parasitic is none.
struct Passive {
    enum class Kind { resistor, capacitor };
    std::string name;  ///< "c1", "xa.r1", or for a PDK's subcircuit that of its X line.
    Kind kind = Kind::resistor;
    std::array<std::string, 2> nodes;
    std::vector<std::size_t> elements;       ///< Those of FlatCell::elements that make its value, ascending.
    std::optional<Capacitance> capacitance;  ///< A capacitor's at 0 V, where its lines tell it.
    Area area;
    double sigma = 0;  ///< Of this one device, as a share of its value.
    Place place;
};

/// An X or M line as a deck that loads the PDK has it.
struct PdkCall {
    char letter = 'x';
    std::string name;  ///< As a transistor's or a passive's.
    std::vector<std::string> nodes;
    std::string target;                    ///< The PDK's subcircuit or model.
    std::map<std::string, double> values;  ///< In the PDK's scale.
};

/// The kind of the element with this name: 'r' for "xa.r1".
char element_letter(const std::string& name);

/// A cell with no hierarchy and no expressions left. Its ports carry the role's names, and vss is ground.
struct FlatCell {
    CellSpec spec;                             ///< With the overrides among its parameters.
    std::string corner;                        ///< Whose models it holds; a Circuit takes its own.
    std::vector<std::string> ports;            ///< The role's ports that it uses.
    std::map<std::string, double> parameters;  ///< All that the subcircuit declares, resolved.
    std::vector<Transistor> transistors;
    std::vector<Element> elements;
    std::vector<Passive> passives;
    std::vector<PdkCall> pdk_calls;             ///< They stand for all transistors, and for some elements.
    std::map<std::string, std::string> models;  ///< Name -> type and parameters.
    NetlistWarnings warnings;                   ///< Its bias circuit's too.

    /// The companion subcircuit that drives `bias_pins`, or null. A die has one.
    std::shared_ptr<const FlatCell> bias;
    std::vector<std::string> bias_pins;

    bool has_port(const std::string& port) const;
    /// Without the bias circuit, which the whole array shares.
    Area gate_area() const;
    /// That and the passives'.
    Area area() const;
};

/// `overrides`, such as {{"gain", 1.0 / 9}}, must be parameters that the cell declares. The cell must not
/// be ideal. An empty corner is the typical one.
FlatCell flatten(const CellSpec& spec, const Process& process,
                 const std::map<std::string, double>& overrides = {}, const std::string& corner = {});

/// The transistors that a current entering `port` can reach, through channels and two-terminal elements,
/// without passing a rail. Indices into cell.transistors, ascending.
std::vector<std::size_t> channel_connected(const FlatCell& cell, const std::string& port);

}  // namespace anamo
