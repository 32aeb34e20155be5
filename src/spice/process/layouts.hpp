#pragma once
#include <filesystem>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "spice/netlist/library.hpp"
#include "spice/process/process.hpp"

namespace anamo {

/// One way in which the model files may lie.
struct PdkLayout {
    std::vector<std::string> folders;          ///< Under the PDK's root; none means beside the process file.
    std::map<std::string, std::string> lines;  ///< By corner, as are the next.
    std::map<std::string, std::vector<std::string>> optional_lines;
    Place place;
};

/// The [layouts] of the process file at `place`, in the order of their names.
std::vector<PdkLayout> read_layouts(Settings& file, const Place& place,
                                    const std::vector<std::string>& corners);

/// A process's model files, where they were found. Each corner is read once, when it is first needed.
class CornerLibraries {
public:
    /// Takes the first layout whose first file is there. If none is, the error is at `asked`.
    CornerLibraries(const std::vector<PdkLayout>& layouts, const Process& process,
                    const std::filesystem::path& root, const Place& asked);

    const Library& at(const std::string& corner);
    /// The layout's lines that gave at(corner), with the optional ones that could be read.
    std::string lines_read(const std::string& corner);

    /// The subcircuit `name` as a device whose mismatch is the PDK's own. Null unless it holds a transistor.
    const Device* wrapper(const std::string& name, const Process& process);

private:
    /// Leaves the lines that it read in `lines`.
    Library load(const std::string& corner, std::string& lines) const;

    PdkLayout layout_;
    std::filesystem::path folder_;
    std::mutex mutex_;
    std::map<std::string, Library> read_;
    std::map<std::string, std::string> lines_read_;
    std::map<std::string, std::optional<Device>> wrappers_;
};

}  // namespace anamo
