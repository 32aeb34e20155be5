#include "cli/cell_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <iterator>
#include <map>
#include <optional>
#include <set>

#include "array/model/describe.hpp"
#include "core/csv.hpp"
#include "core/files.hpp"
#include "core/parallel.hpp"
#include "core/quantity.hpp"
#include "core/spelling.hpp"
#include "core/text.hpp"
#include "report/plot_folder.hpp"
#include "report/plots/plot.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {

/// "mirror.n into a P mirror" gives "mirror-n-into-a-p-mirror".
std::string file_stem(const std::string& name) {
    std::string stem;
    for (const char c : lower_case(name)) {
        const bool plain = is_digit(c) || (c >= 'a' && c <= 'z');
        if (plain || !stem.ends_with('-')) stem += plain ? c : '-';
    }
    return stem;
}

/// One line of each plot, in SI units.
using Lines = std::map<std::string, std::vector<PlotPoint>>;

struct PlotKind {
    const char* name;
    const char* quantity;
    bool from_zero;
};

constexpr std::array<PlotKind, 6> kCellPlots{{{"curve", "Output", true},
                                              {"error", "Systematic error", false},
                                              {"sigma", "Mismatch sigma", true},
                                              {"noise", "RMS noise", true},
                                              {"step", "Output", true},
                                              {"unsettled-step", "Output", true}}};

Lines lines_of_use(const Lab& lab, const CellUse& use) {
    std::vector<double> greys;
    for (int grey = 0; grey <= 255; grey += 3) greys.push_back(grey);
    Lines lines;
    for (const CurvePoint& point : curve_of(lab, use, greys)) {
        lines["curve"].push_back({point.input.si, point.output.si});
        lines["error"].push_back({point.input.si, (point.error + point.hold_error.value_or(Current{})).si});
        if (point.sigma) lines["sigma"].push_back({point.input.si, point.sigma->si});
        if (point.noise) lines["noise"].push_back({point.input.si, point.noise->si});
    }
    // On the time scale of a cell that does not settle, the others' steps could not be seen.
    const char* step = use.stage.settling > Time{} ? "step" : "unsettled-step";
    for (std::size_t i = 0; i < use.step.axis.size(); ++i)
        lines[step].push_back({use.step.axis[i], use.step.values.front()[i]});
    return lines;
}

/// Against the current that a perfect converter would give.
Lines lines_of_dac(const DacModel& model, Current step) {
    Lines lines;
    for (int code = 0; code <= kTopCode; ++code) {
        double variance = 0;
        for (const BitSensitivity& sensitivity : model.sensitivities) {
            DacWeights moved{.zero = 0, .bits = model.nominal.bits};
            for (int bit = 0; bit < kConverterBits; ++bit) moved.bits[bit] *= sensitivity.response[bit];
            variance += std::pow(moved(code), 2);
        }
        const double x = code * step.si;
        lines["curve"].push_back({x, model.nominal(code) * step.si});
        lines["error"].push_back({x, model.nominal(code) * step.si - x});
        lines["sigma"].push_back({x, std::sqrt(variance) * step.si});
        lines["noise"].push_back({x, std::sqrt(std::max(model.noise_variance(code), 0.0)) * step.si});
    }
    return lines;
}

Lines lines_of_minimum(const ReadoutModel& model, const SignalRange& signal) {
    Lines lines;
    const double lsb = signal.lsb().si;
    for (int code = 0; code <= 255; code += 3) {
        const double x = signal.current(code).si;
        const double error = (model.memory.nominal(code) - code) * lsb;
        lines["curve"].push_back({x, x + error});
        lines["error"].push_back({x, error});
        lines["sigma"].push_back({x, model.memory.sigma(code) * lsb});
        if (!model.memory_variance.empty())
            lines["noise"].push_back({x, std::sqrt(std::max(model.memory_variance(code), 0.0)) * lsb});
    }
    return lines;
}

/// By the name of each use.
std::vector<std::pair<std::string, Lines>> lines_of_point(const CellExamination& found) {
    const Lab& lab = found.path.lab;
    std::vector<std::pair<std::string, Lines>> all;
    all.reserve(found.uses.size());
    for (const CellUse& use : found.uses) all.emplace_back(use.name, lines_of_use(lab, use));
    if (found.converter_parts.empty()) return all;
    const std::string& role = found.converter_parts.front().name;
    const Converters& converters = found.path.converters;
    if (role == "dac" && converters.input)
        all.emplace_back(role, lines_of_dac(*converters.input, lab.signal.lsb()));
    if (role == "adc" && converters.readout)
        all.emplace_back("the A/D's D/A", lines_of_dac(converters.readout->dac, converters.readout->step()));
    if (role == "minimum" && converters.readout)
        all.emplace_back("the minimum's memory", lines_of_minimum(*converters.readout, lab.signal));
    return all;
}

/// Scales one coordinate of all points, and returns its unit.
std::string scale_axis(Plot& plot, double PlotPoint::*axis, std::string_view unit) {
    double most = 0;
    for (const Series& series : plot.series) {
        for (const PlotPoint& point : series.points) most = std::max(most, std::abs(point.*axis));
    }
    const ScaledUnit scaled = scaled_unit(most, unit);
    for (Series& series : plot.series) {
        for (PlotPoint& point : series.points) point.*axis /= scaled.factor;
    }
    return " (" + scaled.symbol + ")";
}

/// Plots by name, in the order in which they were first drawn on.
class PlotSet {
public:
    void add(const std::string& use, const std::string& series, const Lines& lines) {
        for (const PlotKind& kind : kCellPlots) {
            const auto line = lines.find(kind.name);
            if (line == lines.end()) continue;
            Plot& plot = named(use.empty() ? kind.name : file_stem(use) + "-" + kind.name);
            plot.title = (use.empty() ? "" : use + ": ") + kind.name;
            plot.x_label = plot.name.ends_with("step") ? "Time" : "Input";
            plot.y_label = kind.quantity;
            plot.from_zero = kind.from_zero;
            const bool few = line->second.size() <= kShownCodes.size();
            plot.series.push_back({.name = series,
                                   .points = line->second,
                                   .shape = few ? Series::Shape::marks : Series::Shape::line});
            // Lines often lie on each other.
            plot.series.back().dashed = plot.series.size() % 2 == 0;
        }
    }

    std::vector<Plot> finish() {
        for (Plot& plot : plots_) {
            plot.x_label += scale_axis(plot, &PlotPoint::x, plot.x_label == "Time" ? "s" : "A");
            plot.y_label += scale_axis(plot, &PlotPoint::y, "A");
        }
        return std::move(plots_);
    }

private:
    Plot& named(const std::string& name) {
        const auto found = std::ranges::find(plots_, name, &Plot::name);
        if (found != plots_.end()) return *found;
        Plot& plot = plots_.emplace_back();
        plot.name = name;
        plot.wide = true;
        return plot;
    }

    std::vector<Plot> plots_;
};

/// "cells.mirror.size = 2 um, tt 27C 3V" gives "2 um, tt 27C 3V".
std::string values_in(std::string label) {
    for (std::size_t at = 0; (at = label.find(" = ")) != std::string::npos;) {
        const std::size_t gap = label.rfind(' ', at - 1);
        const std::size_t start = gap == std::string::npos ? 0 : gap + 1;
        label.erase(start, at + 3 - start);
    }
    return label;
}

/// One figure of each use against the points.
template <class Value>
std::optional<Plot> sweep_plot(std::span<const CellPoint> points, const std::string& name,
                               const std::string& quantity,
                               const std::function<std::optional<Value>(const UseDescription&)>& figure) {
    Plot plot;
    plot.name = "sweep-" + name;
    plot.title = quantity + " over the sweep";
    plot.wide = plot.from_zero = true;
    std::vector<std::string> keys;
    std::ranges::transform(points.front().swept, std::back_inserter(keys), &Settings::Resolved::key);
    plot.x_label = join(keys);
    for (std::size_t p = 0; p < points.size(); ++p) {
        plot.categories.push_back(values_in(points[p].label));
        for (const UseDescription& use : points[p].uses) {
            const std::optional<Value> value = figure(use);
            if (!value || !std::isfinite(value->si)) continue;
            auto series = std::ranges::find(plot.series, use.name, &Series::name);
            if (series == plot.series.end()) series = plot.series.insert(series, {use.name, {}});
            series->points.push_back({static_cast<double>(p), value->si});
        }
    }
    if (plot.series.empty()) return std::nullopt;
    if (plot.x_label.empty()) plot.x_label = "Condition";
    plot.y_label = quantity + scale_axis(plot, &PlotPoint::y, unit_symbol<Value>());
    return plot;
}

std::vector<Plot> cell_plots(std::span<const CellPoint> points) {
    PlotSet set;
    for (const CellPoint& point : points) {
        for (const auto& [use, lines] : lines_of_point(point.found))
            points.size() == 1 ? set.add("", use, lines) : set.add(use, values_in(point.label), lines);
    }
    std::vector<Plot> plots = set.finish();
    if (points.size() == 1) return plots;
    const auto add = [&](std::optional<Plot> plot) {
        if (plot) plots.push_back(std::move(*plot));
    };
    add(sweep_plot<Current>(points, "sigma", "Mismatch sigma at mid-grey",
                            [](const UseDescription& use) { return use.mid_grey().sigma; }));
    add(sweep_plot<Time>(points, "settling", "Settling time", &UseDescription::settling));
    return plots;
}

/// Rows of JSON objects that have the same fields, each under the names of what it belongs to.
class CsvTable {
public:
    explicit CsvTable(std::string labels) : labels_{std::move(labels)} {}

    void add(const std::vector<std::string>& labels, const Json& row) {
        std::vector<std::string> names{labels_};
        std::vector<std::string> fields;
        std::ranges::transform(labels, std::back_inserter(fields), csv_field);
        for (std::size_t i = 0; i < row.names().size(); ++i) {
            const Json& value = row.items()[i];
            if (value.kind() == Json::Kind::array) continue;
            names.push_back(row.names()[i]);
            fields.push_back(value.is_number() ? value.dump() : csv_field(value.text()));
        }
        if (text_.empty()) text_ = join(names, ",") + "\n";
        text_ += join(fields, ",") + "\n";
    }

    std::string text() const { return text_.empty() ? labels_ + "\n" : text_; }

private:
    std::string labels_;
    std::string text_;
};

}  // namespace

std::vector<std::string> write_cell_tables(const fs::path& folder, std::span<const CellPoint> points) {
    CsvTable uses{"point"};
    CsvTable curves{"point,use"};
    CsvTable transistors{"point,use"};
    CsvTable states{"point,use,at"};
    for (const CellPoint& point : points) {
        const auto add_states = [&](const std::string& name, const std::vector<OperatingPoint>& all) {
            for (const OperatingPoint& state : all) {
                for (const DeviceState& device : state.devices)
                    states.add({point.label, name, state.stimulus}, device_state_json(device));
            }
        };
        for (const UseDescription& use : point.uses) {
            uses.add({point.label}, use_json(use));
            for (const CurvePoint& row : use.curve)
                curves.add({point.label, use.name}, curve_point_json(row));
            for (const TransistorDescription& row : use.transistors)
                transistors.add({point.label, use.name}, use_transistor_json(row));
            add_states(use.name, use.operating_points);
        }
        for (const CellUse& part : point.found.converter_parts) {
            uses.add({point.label}, converter_part_json(part));
            add_states(part.name, part.points);
        }
        if (!point.converter) continue;
        for (const TransistorDescription& row : point.converter->transistors)
            transistors.add({point.label, "converter"}, converter_transistor_json(row));
    }
    std::vector<std::string> names;
    for (const auto& [name, table] : {std::pair{"uses.csv", &uses},
                                      {"table.csv", &curves},
                                      {"transistors.csv", &transistors},
                                      {"operating-points.csv", &states}}) {
        write_whole_file(folder / name, table->text());
        names.emplace_back(name);
    }
    return names;
}

std::vector<std::string> write_cell_plots(const fs::path& folder, std::span<const CellPoint> points) {
    const std::vector<Plot> plots = cell_plots(points);
    std::vector<PlotFile> files(plots.size());
    for_each_in_parallel(plots.size(), [&](std::size_t i) {
        const Plot& plot = plots[i];
        files[i] = {plot.name, svg_file(plot.name, plot.title, draw_svg(plot, plot.name)), csv_of(plot)};
    });
    PlotFolder{folder, files, "."}.commit();
    std::vector<std::string> names;
    for (const PlotFile& file : files) names.insert(names.end(), {file.name + ".svg", file.name + ".csv"});
    return names;
}

std::vector<std::string> write_cell_decks(const fs::path& folder, std::span<const CellPoint> points) {
    std::vector<std::string> names;
    for (std::size_t p = 0; p < points.size(); ++p) {
        const CellExamination& found = points[p].found;
        for (const CellUse& use : found.uses.empty() ? found.converter_parts : found.uses) {
            std::map<std::string, int> counts;
            std::set<std::string> seen;
            for (const Deck& deck : use.decks) {
                if (deck.text.empty() || !seen.insert(deck.text).second) continue;
                const int count = ++counts[deck.bench];
                names.push_back(fmt::format(
                    "{}{}-{}{}.cir", points.size() > 1 ? fmt::format("point{}-", p) : "", file_stem(use.name),
                    file_stem(deck.bench), count > 1 ? fmt::format("-{}", count) : ""));
                write_whole_file(folder / names.back(),
                                 fmt::format("* {}: {}\n{}", use.name, deck.bench, deck.text));
            }
        }
    }
    return names;
}

}  // namespace anamo
