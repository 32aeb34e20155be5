#pragma once
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "array/model/datapath.hpp"
#include "array/model/describe.hpp"

namespace anamo {

/// The RMS error of a block's cost against the nominal array with ideal converters, without noise.
struct CostErrors {
    Current array;
    Current converters;
    Current both;
};

/// On one block of random texture for each die, matched one hop away with differences of 8 codes RMS. The
/// datapath has an A/D.
CostErrors cost_errors(const Datapath& path, std::uint64_t seed, int dies);

/// A figure over dies. One die gives no sigma, and a publication may give any of the three.
template <class Value>
struct ConverterSpread {
    std::optional<Value> mean{};
    std::optional<Value> sigma{};
    std::optional<Value> worst{};
};

struct ConverterAccuracy {
    std::optional<ConverterSpread<double>> inl{};  ///< In LSB.
    std::optional<ConverterSpread<double>> dnl{};  ///< Likewise.
    std::optional<ConverterSpread<double>> enob{};
};

/// With nothing for the figures that a kind of converter lacks.
struct ConverterDescription {
    struct Cell {
        std::string name;  ///< Its table under [cells].
        std::string circuit;
        double model_error_over_sigma;  ///< Not finite for a cell without mismatch.
    };

    int dies = 0;
    ConverterAccuracy accuracy{};
    std::optional<ConverterSpread<Current>> threshold_error{};
    std::optional<Current> step{};
    std::optional<Current> range{};
    std::optional<ConverterSpread<Current>> span{};
    std::optional<Current> margin{};
    std::optional<Current> hold_noise{};
    Current noise{};
    std::optional<Current> comparator_offset_sigma{};
    std::optional<Time> comparator_decision{};
    Time conversion_time{};
    Energy conversion_energy{};
    std::optional<CostErrors> cost_errors{};
    std::vector<Cell> cells{};
    Area gate_area{};
    std::vector<TransistorDescription> transistors{};

    /// From Koskinen's section 7.6.2.
    std::optional<ConverterAccuracy> quoted_accuracy{};
    std::optional<Frequency> quoted_bandwidth{};
};

/// The pixels' D/A, the A/D and the running minimum, each of which the datapath must have. Their figures are
/// over one converter from each of `dies` dies.
ConverterDescription describe_dac(const Datapath& path, std::uint64_t seed, int dies);
ConverterDescription describe_adc(const Datapath& path, std::uint64_t seed, int dies);
ConverterDescription describe_minimum(const Datapath& path, std::uint64_t seed, int dies);

}  // namespace anamo
