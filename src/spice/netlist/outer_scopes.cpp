#include "spice/netlist/outer_scopes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace anamo {
namespace {

constexpr Length kMicron{1e-6};

bool nearly(double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(b); }

double option_value(const Library& library, const std::string& name) {
    const Definition& option = library.options.at(name);
    return Scope{library.top, nullptr, true}.number(option.expression, option.place);
}

double scale_in(const Library& library) {
    const double scale = option_value(library, "scale");
    if (scale >= 1e-12 && scale <= 1e3) return scale;
    throw InputError(library.options.at("scale").place,
                     fmt::format("a scale of {:g} is no length; write 1u for micrometres", scale));
}

/// LTspice names its own libraries in every netlist.
bool is_ltspice_library(const std::filesystem::path& file) {
    return lower_case(file.stem().string()) == "standard";
}

}  // namespace

OuterScopes::OuterScopes(const CellSpec& spec, const Process& process, const std::string& corner,
                         NetlistWarnings& warnings)
    : spec_{spec},
      process_{process},
      netlist_{*spec.netlist},
      library_{process.library(corner)},
      warnings_{warnings},
      process_unit_{process.scale} {
    models_.set_warnings(warnings);
    find_process_files();
    gather_own_definitions();
    give_facts(facts_);
    override_process_parameters();
    read_scales();
    warn_of_options(netlist_);
    warn_of_options(library_);
}

void OuterScopes::find_process_files() {
    for (const Inclusion& inclusion : netlist_.inclusions) {
        const std::string file = inclusion.file.string();
        if (file == netlist_.top.place.file) continue;
        if (is_process_file(inclusion.place)) {
            process_files_.insert(file);
            continue;
        }
        const bool supplied = library_.file_names.contains(inclusion.file.filename().string());
        const bool of_pdk = file.find("/libs.tech/") != std::string::npos;
        if (supplied || of_pdk) process_files_.insert(file);
        if (!inclusion.found && !supplied && !of_pdk && !is_ltspice_library(inclusion.file))
            inclusion.refuse_as_missing();
        if (!inclusion.found && !supplied && of_pdk) {
            warnings_.add("missing models", inclusion.place,
                          fmt::format("there is no file {}, so the models are those of process {} alone",
                                      file, process_.name));
        }
        if ((supplied || of_pdk) &&
            std::count(process_.corners.begin() + 1, process_.corners.end(), inclusion.section) > 0) {
            warnings_.add(
                "corner", inclusion.place,
                fmt::format("the corner {} is passed over; the study's conditions choose the corner",
                            inclusion.section));
        }
    }
}

/// The netlist's copy of the process's files would hold every cell to one corner.
void OuterScopes::gather_own_definitions() {
    const auto gather = [&](auto table, auto place_of) {
        for (const auto& entry : netlist_.top.*table) {
            if (!is_process_file(place_of(entry.second)) || !(library_.top.*table).contains(entry.first))
                (own_.*table).insert(entry);
        }
    };
    const auto place_of_definition = [](const Definition& definition) { return definition.place; };
    gather(&Block::parameters, place_of_definition);
    gather(&Block::functions, place_of_definition);
    gather(&Block::models, [](const std::vector<ModelCard>& cards) { return cards.front().place; });
    gather(&Block::subcircuits, [](const std::shared_ptr<Block>& block) { return block->place; });
}

void OuterScopes::give_facts(Scope& facts) const {
    for (const auto& [name, value] : process_.netlist_parameters()) facts.set(name, value);
}

void OuterScopes::override_process_parameters() {
    // These scopes keep what they have worked out, so they are not the cell's.
    Scope models{library_.top, nullptr, true};
    Scope facts{nothing_, &models, true};
    Scope file{own_, &facts, false};
    give_facts(facts);
    for (const auto& [name, parameter] : spec_.parameters) {
        if (own_.parameters.contains(name)) file.set(name, parameter.si);
    }
    for (const auto& [name, definition] : own_.parameters) {
        if (spec_.shipped || !library_.top.parameters.contains(name)) continue;
        const double value = file.number(name, definition.place);
        const std::optional<double> usual = models.constant(name, definition.place);
        if (usual == value) continue;
        models_.set(name, value);
        warnings_.add(
            "process parameter " + name, definition.place,
            fmt::format(
                "{} is a parameter of process {}, and {:g} replaces its value for this cell's devices "
                "alone. The PDK's random draws stay at their means. To change it for all cells, "
                "add the .param to a process file's lines",
                name, process_.name, value));
    }
}

void OuterScopes::read_scales() {
    if (library_.options.contains("scale")) {
        const Length scale{scale_in(library_)};
        if (process_unit_ == Length{1} && scale < Length{1e-3}) process_unit_ = kMicron;
        shrink_ = nearly(scale.si, process_unit_.si) ? 1 : scale / process_unit_;
        if (shrink_ < 0.5 || shrink_ > 2) {
            throw InputError(
                library_.options.at("scale").place,
                fmt::format("the models set a scale of {:g}, but {} counts sizes in units of {:g} m; set "
                            "its key scale to the same",
                            scale.si, process_.place.file, process_unit_.si));
        }
    }
    if (!netlist_.options.contains("scale")) return;
    const Place& place = netlist_.options.at("scale").place;
    const double scale = scale_in(netlist_);
    own_unit_ = Length{scale};
    if (nearly(scale, process_unit_.si * shrink_)) {
        own_unit_ = process_unit_;
    } else if (process_unit_ < Length{1e-3} && scale >= 1e-3 && scale < 0.5) {
        own_unit_ = scale * process_unit_;
        warnings_.add(
            "scale", place,
            fmt::format(
                "this scale is taken in the PDK's units, as Magic means it, so a size of 1 is {:g} m; "
                "ngspice would take {:g} m",
                own_unit_->si, scale));
    } else if (library_.options.contains("scale")) {
        warnings_.add(
            "scale", place,
            fmt::format("this scale holds for the cell's own lines, and that of {} for the models; ngspice "
                        "would take the first that it reads for both",
                        library_.options.at("scale").place.text()));
    }
}

void OuterScopes::warn_of_options(const Library& library) {
    struct Option {
        double usual;
        const char* instead;
    };
    static const std::map<std::string, Option> options{
        {"temp", {27, "the study's conditions set the temperature"}},
        {"tnom", {27, "give tnom on the model cards that need it"}},
        {"gmin", {1e-12, "add a resistor where a leak is meant"}},
        {"gshunt", {0, "add a resistor where a leak is meant"}},
        {"rshunt", {0, "add a resistor where a leak is meant"}},
        {"cshunt", {0, "add a capacitor where one is meant"}},
        {"rseries", {0, "add a resistor where one is meant"}},
        {"defad", {0, "give ad on the transistors' lines"}},
        {"defas", {0, "give as on the transistors' lines"}},
        {"defm", {1, "give m on the transistors' lines"}},
        {"scalm", {1, "write the model cards in SI units"}},
        {"wnflag", {1, "a bin is chosen by the width of one finger"}}};
    for (const auto& [name, option] : options) {
        if (!library.options.contains(name) || (name == "tnom" && &library == &library_)) continue;
        const Place& place = library.options.at(name).place;
        if (&library == &netlist_ && is_process_file(place)) continue;
        const std::string& written = library.options.at(name).expression;
        try {
            const double value = option_value(library, name);
            if (nearly(value, option.usual) || (name == "gmin" && value < option.usual)) continue;
        } catch (const InputError&) {
            // It is passed over whatever it is.
        }
        warnings_.add("option " + name, place,
                      fmt::format("{}={:.40} is passed over; {}", name, written, option.instead));
    }
}

std::optional<double> nominal_celsius(const Library& library) {
    if (!library.options.contains("tnom")) return std::nullopt;
    return option_value(library, "tnom");
}

}  // namespace anamo
