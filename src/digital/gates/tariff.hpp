#pragma once
#include <map>
#include <mutex>
#include <string>

#include "digital/gates/characterize.hpp"
#include "digital/work.hpp"

namespace anamo::gates {

/// What a design takes at one supply. docs/findings/digital-power.md has the method.
struct Bill {
    std::vector<StagePower> stages;
    Power logic;  ///< Of the stages, what switches in gates and wires.
    Power banks;  ///< And in the memories' banks. The rest is leakage.
    Area area;
    double gates = 0;  ///< Of the units, at four transistors each.
    Time busy;         ///< For a frame, at the fastest clock.

    Power lean() const;
    Power dearest() const;
};

/// The prices at one supply, on one clip's pixels. Any thread may use it.
class Tariff {
public:
    /// Runs ngspice.
    Tariff(const LogicCells& cells, InverterSpeed speed, std::vector<SampledBlock> pixels);

    Voltage supply() const { return tables_.supply; }
    Time fo4() const { return tables_.fo4; }
    /// A text of all that ngspice gave.
    std::string fingerprint() const;

    /// `work` has one frame or more.
    Bill bill(const LogicWork& work, const LogicDesign& design, Frequency frame_rate) const;

private:
    /// The energies are means over a cycle's.
    struct UnitPrice {
        Energy logic;
        Energy clock;
        Power leakage;
        Time period;
        int transistors = 0;
    };
    class Billing;

    /// A unit is run by events when it is first asked for.
    UnitPrice price_of(const UnitSpec& unit) const;

    Length feature_size_;
    CapacitancePerLength wire_;
    std::vector<SampledBlock> pixels_;
    GateTables tables_;
    BankModel bank_;
    mutable std::mutex guard_;
    mutable std::map<UnitSpec, UnitPrice> units_;
};

}  // namespace anamo::gates
