#pragma once
#include <optional>
#include <string>
#include <vector>

#include "array/converters/settings.hpp"
#include "cells/converters.hpp"
#include "spice/bench/part.hpp"

namespace anamo {

struct Datapath;

/// A cell between the array and the digital side.
struct ConverterPart {
    std::string instance;  ///< Its table under [cells], and its name on the die.
    Part part;
    int pixels = 1;  ///< How many share one.
};

/// What takes a block's costs. A 16x16 block has one, on the wire that sums its four windows.
struct ReadoutModel {
    double sign = 1;  ///< 1 if the cost is pushed into the comparator, -1 if it is drawn from it.
    Current range;    ///< The A/D's span: 255 steps.
    Current margin;   ///< How far below the nominal pedestal the span starts.
    DacModel dac;
    ComparatorModel comparator;
    std::optional<Curve> sample;  ///< From a cost to its sample, both in codes.
    Time sampling;                ///< On its own bench.
    Curve memory;                 ///< From a cost to what the running minimum holds, both in codes.
    Tabulated memory_variance;    ///< Frozen at each write.
    double memory_error = 0;      ///< Of its DC model, as a share of the mismatch.
    double memory_trim = 0;       ///< In codes: what is taken off a cost as it is written.
    Current noise;                ///< RMS, of one decision.
    Time write;                   ///< Of the minimum's memory, on its own bench.
    Time trial;                   ///< Of one of the A/D's bits.
    Time time;                    ///< For each candidate.
    Current supply;
    Capacitance switched;  ///< What the register charges for each candidate.

    Current step() const { return range / kTopCode; }
    /// With nothing to draw.
    ReadoutModel nominal() const;
    void trim_memory(double codes) {
        memory_trim += codes;
        memory.nominal.coefficients[0] -= codes;
    }
};

/// The models are there once characterize_converters() has run, so a DC check goes without them.
struct Converters {
    std::vector<ConverterPart> parts;
    std::optional<DacModel> input;
    std::optional<ReadoutModel> readout;

    const Part& part(const std::string& instance) const;
};

/// Adds the parts that the settings ask for to a datapath whose cells are connected.
void connect_converters(Datapath& path);

/// After the array's own cells. Returns warnings.
std::vector<std::string> characterize_converters(Datapath& path);

/// The sigma, over blocks and dies, of the cost when nothing differs.
Current pedestal_sigma(const Datapath& path);

/// The circuits and their models, for a hash.
std::string converter_fingerprint(const Converters& converters);

/// What the converters' models leave out, for a list: empty, or ending in ", ".
std::string converter_omissions(const Datapath& path);

}  // namespace anamo
