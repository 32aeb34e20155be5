#include "array/model/faults.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/spelling.hpp"
#include "spice/bench/converters.hpp"

namespace anamo {
namespace {

/// `more` goes on the first line, above what ngspice said.
std::string continued(std::string message, const std::string& more) {
    return message.insert(std::min(message.find('\n'), message.size()), more);
}

std::string cause_text(const std::vector<std::string>& findings) {
    if (findings.empty()) return "";
    const bool headroom = findings.front().find("lacks headroom") != std::string::npos;
    return ". Likely cause: " + join(findings, "; ") +
           (headroom ? ". Raise the supply, lower array.full_scale, or give the transistors more W/L" : "");
}

std::string with_cause(const std::exception& fault, const std::string& cause) {
    const auto* guessed = dynamic_cast<const GuessedCause*>(&fault);
    return continued(fault.what(), cause.empty() && guessed != nullptr ? ". " + guessed->guess : cause);
}

/// Keeps the kind of a fault, and so the exit status.
void pointing_to(const std::vector<std::string>& roles, const std::function<void()>& work,
                 const std::function<std::string(const std::exception&)>& explain) {
    const auto text = [&](const std::exception& fault) {
        return continued(
            explain(fault),
            fmt::format(". `anamo cell {}`, with the same study and settings, shows each transistor's "
                        "operating point",
                        join(roles, "` or `anamo cell ")));
    };
    try {
        work();
    } catch (const InputError& fault) {
        throw InputError(text(fault));
    } catch (const Failure& fault) {
        throw Failure(text(fault));
    }
}

void add_point(std::vector<OperatingPoint>& points, std::optional<OperatingPoint> point) {
    if (point) points.push_back(std::move(*point));
}

}  // namespace

std::string likely_cause(const Lab& lab, const Stage& stage) {
    const Bench& bench = stage.bench;
    if (bench.load.next && floating_nodes(bench.part).empty()) {
        const std::vector<std::string> in_load = floating_nodes(*bench.load.next);
        if (!in_load.empty()) return cause_text({"in its load, " + in_load.front()});
    }
    // The signal's own range comes first, and then the room for mismatch on both sides of it.
    const double white = std::min(bench.input.high, 255.0);
    for (const auto& codes :
         {std::vector{0.0, white / 2, white}, std::vector{bench.input.low, bench.input.high}}) {
        std::vector<OperatingPoint> points;
        for (const double code : codes) add_point(points, read_operating_point(lab, bench, code));
        if (const auto findings = diagnose(bench.part, points); !findings.empty())
            return cause_text(findings);
    }
    return "";
}

std::vector<OperatingPoint> operating_points(const Lab& lab, const ConverterPart& converter) {
    const Part& part = converter.part;
    std::vector<OperatingPoint> points;
    if (part.ideal()) return points;
    const Voltage supply = lab.condition.supply;
    if (part.spec.role == CellRole::comparator) {
        add_point(points,
                  read_operating_point(ComparatorBench{part, {}, {}, {}}.circuit(lab, "0"), "no input"));
    } else if (part.spec.role == CellRole::dac) {
        std::string bits;
        for (int bit = 0; bit < kConverterBits; ++bit)
            bits += fmt::format("vd{0} d{0} 0 {1}\n", bit, supply.si);
        const Voltage load = converter.instance == "dac" ? ideal_load_voltage(part, supply) : supply / 2;
        add_point(points, read_operating_point(DacBench{part, lab.signal.lsb(), load}.circuit(lab, bits),
                                               "code 255, with the pixels' step"));
    } else {
        const Bench hold{part, {std::nullopt, supply / 2, 1, {}}, {lab.signal.offset, 0, 255}};
        for (const double code : {0, 255}) add_point(points, read_operating_point(lab, hold, code));
    }
    return points;
}

std::string explain_fault(const Lab& lab, const Stage& stage, const std::exception& fault) {
    const Part& part = stage.bench.part;
    if (part.ideal()) return stage.label() + ": " + fault.what();
    try {
        return fmt::format("{}: {}: {}", part.cell->transistors.front().place.file, stage.label(),
                           with_cause(fault, likely_cause(lab, stage)));
    } catch (const InputError&) {
        // The bench cannot be built at this corner, which is the fault itself.
        return stage.label() + ": " + fault.what();
    }
}

std::string explain_converter_fault(const Datapath& path, const std::exception& fault) {
    std::vector<std::string> findings;
    for (const ConverterPart& converter : path.converters.parts) {
        for (const std::string& finding : diagnose(converter.part, operating_points(path.lab, converter)))
            findings.push_back(fmt::format("in cells.{}, {}", converter.instance, finding));
    }
    return with_cause(fault, cause_text(findings));
}

void naming_faults(const Lab& lab, const Stage& stage, const std::function<void()>& work) {
    pointing_to({stage.role()}, work,
                [&](const std::exception& fault) { return explain_fault(lab, stage, fault); });
}

void naming_converter_faults(const Datapath& path, const std::function<void()>& work) {
    std::vector<std::string> roles;
    for (const ConverterPart& converter : path.converters.parts) {
        if (converter.instance != "comparator") roles.push_back(converter.instance);
    }
    pointing_to(roles, work,
                [&](const std::exception& fault) { return explain_converter_fault(path, fault); });
}

}  // namespace anamo
