#pragma once
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "spice/netlist/flat_cell.hpp"
#include "spice/netlist/library.hpp"

namespace anamo {

/// The names that one instance of a block sees. As in ngspice, a parameter that is not its own is its
/// caller's, but a subcircuit, model or function is that of the block in which this one is written.
class Scope {
public:
    /// In a process's files, `of_process`, a random function gives its mean; elsewhere it is an error.
    /// `definer` is the instance of the block in which this one is written, if that is not the caller.
    Scope(const Block& block, Scope* caller, bool of_process, Scope* definer = nullptr);

    const Block& block() const { return block_; }
    bool of_process() const { return of_process_; }
    void set(const std::string& name, double value) { values_[name] = value; }
    bool knows(const std::string& name) const;

    /// Is asked for a parameter's value before any block is.
    using Shadow = std::function<std::optional<double>(const std::string&)>;
    void set_shadow(Shadow shadow) { shadow_ = std::move(shadow); }

    /// Takes the warnings of this scope and of all that it calls.
    void set_warnings(NetlistWarnings& warnings) { warnings_ = &warnings; }
    void warn(std::string_view kind, const Place& place, std::string_view text);

    /// Counts text that is gone through. All the scopes of a cell share one limit on that.
    void spend(std::size_t characters, const Place& place);

    double number(std::string_view expression, const Place& place);
    /// Nothing if it depends on a voltage, a current, the time or the temperature.
    std::optional<double> constant(std::string_view expression, const Place& place);

    /// An expression for ngspice to evaluate, with our parameters and functions filled in.
    using Words = std::vector<Element::Word>;
    Words behaviour(std::string_view expression, const Place& place);

    /// The innermost scope whose block has `name` in `table`, or null.
    template <class Table>
    Scope* find(Table Block::*table, const std::string& name) {
        Scope* scope = this;
        while (scope != nullptr && !(scope->block_.*table).contains(name)) scope = scope->outer(table);
        return scope;
    }

    /// The names in `table` of this scope and of those around it.
    template <class Table>
    std::vector<std::string> visible(Table Block::*table) const {
        std::vector<std::string> names;
        for (const Scope* scope = this; scope != nullptr; scope = scope->outer(table)) {
            for (const auto& entry : scope->block_.*table) names.push_back(entry.first);
        }
        return names;
    }

private:
    class Evaluation;

    template <class Table>
    Scope* outer(Table Block::*table) const {
        return static_cast<const void*>(&(block_.*table)) == &block_.parameters ? caller_ : definer_;
    }
    Scope& outermost();

    const Block& block_;
    Scope* caller_;
    Scope* definer_;
    Shadow shadow_;
    NetlistWarnings* warnings_ = nullptr;
    bool of_process_;
    std::map<std::string, double> values_;
    std::size_t netlist_work_ = 0;
    std::size_t process_work_ = 0;
};

}  // namespace anamo
