#pragma once
#include <array>
#include <optional>

#include "array/converters/settings.hpp"
#include "array/model/architecture.hpp"
#include "cells/model.hpp"
#include "core/settings.hpp"
#include "motion/search.hpp"
#include "spice/netlist/cell_spec.hpp"

namespace anamo {

/// A cell design in both polarities.
struct CellPair {
    CellSpec n;
    CellSpec p;
    const CellSpec& operator[](Polarity polarity) const { return polarity == Polarity::n ? n : p; }
};

struct CellSet {
    CellPair mirror;
    CellPair average;
    CellPair memory;
    CellPair copier;  ///< A hop's, where that is no mirror.
    CellSpec store;
    CellSpec absolute;
    CellSpec squarer;
};

/// The array's design, as the [array] and [cells] keys give it.
struct ArraySettings {
    SearchSettings search;
    Architecture architecture;
    CellSet cells;
    ConverterSettings converters;
    SignalRange signal;
    bool weighted = true;   ///< The second averaging template is Eq. 7.10, not Eq. 7.2.
    int version = 2;        ///< Of the cell: Koskinen's section 7.3.3.1 or 7.3.3.2.
    int neighbourhood = 3;  ///< The longest hop.
    bool noise = true;
    std::optional<Frequency> clock;  ///< Without one, each phase lasts until it has settled.
    int merge = 0;                   ///< Four vectors within this many pixels of each other become one.
    bool trim = false;
    bool exact_costs = false;  ///< Every one, with no cheaper model and no screen.
    Current length_bias;       ///< Added to a candidate's cost for each pixel of |dx| + |dy|.
    /// A held output goes into a dummy load while it samples. One that is off then samples in triode, and
    /// holds far too much.
    bool steering = true;
    bool gating = true;  ///< Each stage is switched off while it has no work.
    /// Left in a memory's input while it holds. Without it the input falls to the rail, and the
    /// switch leaks.
    Current keeper{100e-12};
    double layout_factor = 1;
    double defects_per_square_metre = 0;

    /// An array that takes the frame in sections needs one, unless D/As write its reference.
    bool has_store() const { return architecture.in_sections() && !converters.reference_dac; }
    RouteStyle route_style() const {
        return {neighbourhood, architecture.held_planes, has_store() && version == 2};
    }
    Floorplan floorplan(FrameSize size) const { return {architecture, search.range, size}; }

    /// The same window and search with textbook cells and no tuning.
    ArraySettings idealized() const;
    /// All that idealized() keeps, besides the search.
    std::string idealized_fingerprint() const;
};

ArraySettings read_array_settings(Settings& settings, const SearchSettings& search);

}  // namespace anamo
