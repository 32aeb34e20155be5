#pragma once
#include <map>
#include <string>

#include "spice/netlist/flat_cell.hpp"
#include "spice/netlist/library.hpp"

namespace anamo {

using NodeMap = std::map<std::string, std::string>;

/// Gives the nodes of a hierarchy their names in the flat cell.
class NodeNames {
public:
    /// `given` has the cell's names for pins and global nodes; ground is "vss".
    NodeNames(FlatCell& cell, const Library& models, NodeMap given);

    /// A pin of the cell, or a global node.
    std::string outer(const std::string& name);

    /// A node on a line of `block`, whose instance has this path, such as "xa.xb.", and these pins.
    std::string within(const Block& block, const std::string& prefix, const NodeMap& pins,
                       const std::string& name, const Place& place);

    /// The pins, and the global nodes in use, that were not given.
    const NodeMap& loose() const { return loose_; }

private:
    std::string inner(const std::string& name) const;
    bool is_global(const std::string& name) const;

    FlatCell& cell_;
    const Library& models_;
    NodeMap given_;
    NodeMap loose_;
};

}  // namespace anamo
