#include "cli/cell_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/quantity.hpp"
#include "report/table.hpp"

namespace anamo {
namespace {

constexpr const char* kUnknownFigure = "-";

std::string shown(double value) {
    return std::isfinite(value) ? fmt::format("{:.3f}", value) : kUnknownFigure;
}

template <int M, int S, int A, int V, int K>
std::string shown(Quantity<M, S, A, V, K> value, int digits = 3) {
    return std::isfinite(value.si) ? format_quantity(value, digits) : kUnknownFigure;
}

template <class Value>
std::string shown(const std::optional<Value>& value) {
    return value ? shown(*value) : kUnknownFigure;
}

std::string shown_percent(std::optional<double> share, int decimals = 1) {
    return share && std::isfinite(*share) ? fmt::format("{:.{}f} %", 100 * *share, decimals) : kUnknownFigure;
}

Table spreads_table(const ConverterDescription& converter) {
    Table table{fmt::format("Over {} dies", converter.dies),
                {"Figure", "Source", "Mean", "Sigma", "Worst"},
                2,
                {},
                {}};
    const auto add = [&](const char* label, const char* source, const auto& spread) {
        if (spread)
            table.rows.push_back(
                {label, source, shown(spread->mean), shown(spread->sigma), shown(spread->worst)});
    };
    for (const auto& [label, figure] : {std::pair{"INL, LSB", &ConverterAccuracy::inl},
                                        {"DNL, LSB", &ConverterAccuracy::dnl},
                                        {"ENOB", &ConverterAccuracy::enob}}) {
        add(label, "simulated", converter.accuracy.*figure);
        if (converter.quoted_accuracy) add(label, "quoted", *converter.quoted_accuracy.*figure);
    }
    add("Threshold above the held cost", "simulated", converter.threshold_error);
    if (converter.quoted_accuracy) {
        table.note(
            "Quoted from Koskinen, section 7.6.2: silicon in 0.18 um with a span of 10 uA. Our circuits are "
            "rebuilt from his prose, with our own sizes.");
    }
    if (converter.quoted_bandwidth)
        table.note("His A/D's bandwidth is " + shown(converter.quoted_bandwidth) +
                   ". Our ENOB is for a slow input.");
    return table;
}

Table converter_design_table(const ConverterDescription& converter) {
    Table table{"The design", {"Figure", "Simulated"}, 1, {}, {}};
    for (const ConverterDescription::Cell& cell : converter.cells)
        table.rows.push_back({"cells." + cell.name, cell.circuit});
    const auto add = [&](const char* label, const auto& figure) {
        if (const std::string text = shown(figure); text != kUnknownFigure)
            table.rows.push_back({label, text});
    };
    add("Span", converter.range);
    if (converter.span) add("Sigma of the span", converter.span->sigma);
    add("LSB", converter.step);
    add("Span below the nominal pedestal", converter.margin);
    add("Noise", converter.noise);
    add("Noise of a write", converter.hold_noise);
    add("Sigma of the comparator's offset", converter.comparator_offset_sigma);
    add("Comparator's decision", converter.comparator_decision);
    add("Conversion time", converter.conversion_time);
    add("Energy of a conversion", converter.conversion_energy);
    add("Gate area", converter.gate_area);
    if (converter.cost_errors) {
        add("RMS error of a cost: the array alone", converter.cost_errors->array);
        add("RMS error of a cost: the converters alone", converter.cost_errors->converters);
        add("RMS error of a cost: both", converter.cost_errors->both);
    }
    return table;
}

Table transistors_table(const std::vector<TransistorDescription>& transistors) {
    Table table{"Transistors with mismatch",
                {"Name", "Type", "W", "L", "Threshold sigma", "Current-factor sigma"},
                2,
                {},
                {}};
    for (const TransistorDescription& one : transistors) {
        table.rows.push_back({one.name, one.polarity == Polarity::n ? "n" : "p", shown(one.width, 4),
                              shown(one.length, 4), shown(one.threshold_sigma),
                              shown_percent(one.current_factor_sigma, 2)});
    }
    return table;
}

Table converter_transistors_table(const ConverterDescription& converter) {
    Table table = transistors_table(converter.transistors);
    for (const ConverterDescription::Cell& cell : converter.cells) {
        if (!std::isfinite(cell.model_error_over_sigma)) continue;
        table.note(fmt::format("{}: the model is off ngspice by {:.1f} % of the mismatch sigma.", cell.name,
                               100 * cell.model_error_over_sigma));
    }
    return table;
}

std::string use_text(const UseDescription& use) {
    Table curve{use.name + ": " + use.circuit,
                {"Input", "Output", "Hold error", "Mismatch sigma", "Noise", "Supply"},
                0,
                {},
                {}};
    for (const CurvePoint& point : use.curve) {
        curve.rows.push_back({shown(point.input, 4), shown(point.output, 4), shown(point.hold_error),
                              shown(point.sigma), shown(point.noise), shown(point.supply)});
    }
    if (use.error) curve.note("This use fails; what could be measured is shown.");
    if (use.transistors.empty()) return curve.text() + "\n";
    Table transistors = transistors_table(use.transistors);
    transistors.headings.emplace_back("Share of variance");
    for (std::size_t i = 0; i < transistors.rows.size(); ++i)
        transistors.rows[i].push_back(shown_percent(use.transistors[i].share_of_variance));
    double rest = 1;
    for (const TransistorDescription& one : use.transistors) rest -= one.share_of_variance.value_or(1);
    if (rest > 0.005) {
        transistors.note(
            fmt::format("The other {} of the variance is that of resistors, capacitors or the bias circuit.",
                        shown_percent(rest)));
    }
    transistors.note(
        fmt::format("Gain: {}. Settling time: {}. Gate area, with any passives: {}. Model error: {} of the "
                    "mismatch sigma.",
                    shown(use.measured_gain), shown(use.settling), shown(use.gate_area),
                    shown_percent(use.model_error_over_sigma)));
    return curve.text() + transistors.text() + "\n";
}

/// At the least, the middle and the greatest input.
std::string operating_points_text(const CellUse& use, const std::string& label) {
    const std::vector<OperatingPoint>& points = use.points;
    Table table{(label.empty() ? "" : label + ": ") + use.name + ": operating points",
                {"At", "Transistor", "Mode", "Id", "Vgs", "Vth", "Vds", "Vdsat", "gm"},
                3,
                {},
                {}};
    const auto rounded = [](double si, double step) { return std::round(si / step) * step + 0.0; };
    const auto volts = [&](Voltage voltage) { return fmt::format("{:.3f} V", rounded(voltage.si, 1e-3)); };
    for (std::size_t i = 0; i < points.size(); ++i) {
        if (points.size() > 3 && i != 0 && i != kMidGreyIndex && i + 1 != points.size()) continue;
        std::string at = points[i].stimulus;
        for (const DeviceState& one : points[i].devices) {
            table.rows.push_back({std::exchange(at, ""), one.name(), one.mode(),
                                  shown(Current{rounded(one.id.si, 1e-12)}), volts(one.vgs), volts(one.vth),
                                  volts(one.vds), volts(one.vdsat),
                                  format_si(rounded(one.gm.si, 1e-12), "S")});
        }
    }
    return points.empty() ? table.title + ": ngspice finds none.\n\n" : table.text() + "\n";
}

std::string troubled_uses_text(const CellPoint& point) {
    std::string text;
    for (const CellUse& use : point.found.uses) {
        const bool warned = std::ranges::any_of(
            use.warnings, [&](const std::string& warning) { return warning.starts_with(use.name); });
        // Over a sweep, a warning's table would bury the rest.
        if (!use.faults.empty() || (warned && point.label.empty()))
            text += operating_points_text(use, point.label);
    }
    if (point.found.faults.empty()) return text;
    for (const CellUse& part : point.found.converter_parts) text += operating_points_text(part, point.label);
    return text;
}

std::string converter_text(const ConverterDescription& converter) {
    std::string text = spreads_table(converter).text() + converter_design_table(converter).text();
    if (!converter.transistors.empty()) text += converter_transistors_table(converter).text();
    return text;
}

std::string whole_point_text(const CellPoint& point) {
    const Lab& lab = point.found.path.lab;
    std::string text = fmt::format("Simulated on {} at {}, corner {}; one code is {}.\n\n", lab.process.name,
                                   format_quantity(lab.condition.supply), lab.condition.corner,
                                   format_quantity(lab.signal.lsb()));
    for (const UseDescription& use : point.uses) text += use_text(use);
    return point.converter ? text + converter_text(*point.converter) : text;
}

/// A table for each use, with a row for each point.
std::string sweep_text(std::span<const CellPoint> points) {
    std::vector<Table> tables;
    for (const CellPoint& point : points) {
        for (const UseDescription& use : point.uses) {
            const std::string title = use.name + ", at mid-grey";
            auto table = std::ranges::find(tables, title, &Table::title);
            if (table == tables.end()) {
                table = tables.insert(
                    table, {title,
                            {"Point", "Gain", "Sigma", "Noise", "Settling", "Gate area", "Model error"},
                            1,
                            {},
                            {}});
            }
            const CurvePoint middle = use.mid_grey();
            table->rows.push_back({point.label + (use.error ? " (fails)" : ""), shown(use.measured_gain),
                                   shown(middle.sigma), shown(middle.noise), shown(use.settling),
                                   shown(use.gate_area), shown_percent(use.model_error_over_sigma)});
        }
    }
    std::string text;
    for (const Table& table : tables) text += table.text() + "\n";
    for (const CellPoint& point : points) {
        if (point.converter) text += "At " + point.label + "\n" + converter_text(*point.converter) + "\n";
    }
    return text;
}

}  // namespace

std::string cell_text(std::span<const CellPoint> points) {
    std::string text = points.size() == 1 ? whole_point_text(points.front()) : sweep_text(points);
    for (const CellPoint& point : points) text += troubled_uses_text(point);
    return text;
}

}  // namespace anamo
