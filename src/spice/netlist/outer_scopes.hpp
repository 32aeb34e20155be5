#pragma once
#include <optional>
#include <set>
#include <string>

#include "spice/netlist/scope.hpp"

namespace anamo {

/// What a cell's subcircuit stands in: the process's model files, and the rest of the netlist. ngspice would
/// read both as one deck, so the netlist may set the PDK's switches, and may name the PDK's files again.
class OuterScopes {
public:
    OuterScopes(const CellSpec& spec, const Process& process, const std::string& corner,
                NetlistWarnings& warnings);
    OuterScopes(const OuterScopes&) = delete;
    OuterScopes& operator=(const OuterScopes&) = delete;

    Scope& models() { return models_; }
    Scope& file() { return file_; }

    /// Whether the netlist came to `place` by including one of the process's files.
    bool is_process_file(const Place& place) const { return process_files_.contains(place.file); }

    /// What a size of 1 means as drawn: in the process's files, and on the netlist's lines. `portable` is for
    /// nch and pch.
    Length process_unit() const { return process_unit_; }
    Length netlist_unit(bool portable) const {
        return own_unit_.value_or(portable ? Length{1} : process_unit_);
    }
    /// The size in silicon over the drawn size, from the model files' ".option scale".
    double shrink() const { return shrink_; }

private:
    void find_process_files();
    void gather_own_definitions();
    void give_facts(Scope& facts) const;
    void override_process_parameters();
    void read_scales();
    void warn_of_options(const Library& library);

    const CellSpec& spec_;
    const Process& process_;
    const Library& netlist_;
    const Library& library_;
    NetlistWarnings& warnings_;
    std::set<std::string> process_files_;
    const Block nothing_{};
    Block own_;
    Scope models_{library_.top, nullptr, true};
    Scope facts_{nothing_, &models_, true};
    Scope file_{own_, &facts_, false};
    Length process_unit_;
    std::optional<Length> own_unit_;
    double shrink_ = 1;
};

/// The ".option tnom" of a process's files, in degrees Celsius.
std::optional<double> nominal_celsius(const Library& library);

}  // namespace anamo
