#pragma once
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "spice/netlist/library.hpp"

namespace anamo {

/// Sorts the statements of all files, in their order, into a library's subcircuits, parameters and models.
class DefinitionReader {
public:
    /// A `strict` reader refuses what it does not know.
    DefinitionReader(Library& library, bool strict);

    void take(const std::string& command, Statement statement);
    void finish();

private:
    /// One .if with its branches so far, as expressions.
    struct Condition {
        std::string none_before;
        std::string branch;
    };

    Block& defining() const;
    void follow_condition(const std::string& command, std::string_view expression);
    void open(std::string_view text, const Place& place, bool commented);
    void close(const std::string& command, const Place& place);
    void define(std::string_view text, const Place& place);
    void define_parameter(Block& block, const Assignment& parameter, const Place& place, bool whole_line);
    void define_model(std::string_view text, const Place& place);
    void set_options(std::string_view text, const Place& place);
    void annotate(std::string_view text, const Place& place);
    void add_statement(Statement statement);
    void gather_top_level();

    Library& library_;
    bool strict_;
    std::vector<Block*> open_;
    std::vector<Condition> conditions_;
    /// Second definitions, which ngspice drops, each with the first.
    std::vector<std::pair<std::shared_ptr<Block>, const Block*>> repeated_;
    std::size_t definitions_ = 0;
};

}  // namespace anamo
