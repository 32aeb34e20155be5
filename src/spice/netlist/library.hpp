#pragma once
#include <filesystem>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "core/error.hpp"
#include "spice/netlist/warnings.hpp"
#include "spice/netlist/words.hpp"

namespace anamo {

/// A line with its continuations, in lower case and without comments.
struct Statement {
    std::string text;
    Place place;
};

/// A .param, or with `arguments` a .func.
struct Definition {
    std::string expression;
    Place place;
    std::vector<std::string> arguments = {};
    std::size_t order = 0;     ///< Rises as the files are read.
    std::string warning = {};  ///< To be given if it is used.
};

/// One bin of a .model.
struct ModelCard {
    std::string type;
    std::vector<Assignment> parameters;
    Place place;
    bool binned = false;  ///< Named NAME.1 or the like. ngspice heeds the size limits of no other card.
    std::string condition = {};  ///< Of the .if lines around it.
    std::string warning = {};    ///< To be given if it is used.
};

/// "* anamo: REGION NAME...", by name.
struct Annotation {
    std::string region;
    Place place;
};

/// A subcircuit, or all that lies outside any.
struct Block {
    std::string name;
    Place place;
    bool commented = false;  ///< xschem's "**.subckt".
    std::vector<std::string> pins;
    std::vector<std::string> header_parameters;
    std::map<std::string, Definition> parameters;
    std::map<std::string, Definition> functions;
    std::map<std::string, std::vector<ModelCard>> models;
    std::map<std::string, std::shared_ptr<Block>> subcircuits;
    std::map<std::string, Annotation> annotations;
    std::vector<Statement> statements;  ///< Elements, and the .if lines among them.
};

/// An .include line, or a .lib line that names a file.
struct Inclusion {
    std::filesystem::path file;
    std::string section;
    Place place;
    bool found = true;

    [[noreturn]] void refuse_as_missing() const;
};

/// SPICE files as they were read. Nothing in them is evaluated until a cell uses it.
class Library {
public:
    /// A user's or a shipped netlist. A command that we do not know is an error. A missing include is none
    /// yet, since the process may supply that file.
    static Library from_netlist(const std::filesystem::path& file);
    /// A process's models: `lines` name files in `folder`. Commands that we do not know are passed over.
    static Library from_models(const std::string& lines, const std::filesystem::path& folder,
                               const Place& place);

    /// The subcircuit that a netlist's elements outside any .subckt make, if a transistor may be among them.
    static constexpr const char* kTopLevel = "(top level)";

    Block top;
    std::set<std::string> globals;
    std::set<std::string> file_names;  ///< Without their folders.
    std::vector<Inclusion> inclusions;
    std::set<std::string> spectre_files;
    std::map<std::string, Definition> options;  ///< Those with a value; ".temp" is "temp".
    std::set<std::string> multiplied;           ///< The subcircuits that some X line gives an m.
    NetlistWarnings warnings;
    std::string hash;  ///< Of all the text that was read.
};

}  // namespace anamo
