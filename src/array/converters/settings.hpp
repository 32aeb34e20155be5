#pragma once
#include <array>
#include <optional>

#include "motion/search.hpp"
#include "spice/netlist/cell_spec.hpp"

namespace anamo {

enum class ReadoutKind { ideal, adc, minimum };

/// How pixels enter the array and how costs leave it.
struct ConverterSettings {
    bool current_dac = false;  ///< The current frame comes through each cell's D/A.
    bool reference_dac = false;
    ReadoutKind readout = ReadoutKind::ideal;
    std::optional<Current> readout_range;  ///< Without one, it follows from the cells.

    bool samples_cost = false;  ///< A memory takes each cost, and the array rests while that is read out.

    CellSpec dac;
    std::array<CellSpec, 2> sample;
    std::array<CellSpec, 2> adc;  ///< The A/D's own D/A, by Polarity.
    std::array<CellSpec, 2> minimum;
    CellSpec comparator;
};

/// `memories` are the pixels' own, by Polarity; the running minimum's defaults to them.
ConverterSettings read_converter_settings(Settings& settings, const SearchSettings& search,
                                          const std::array<CellSpec, 2>& memories);

}  // namespace anamo
