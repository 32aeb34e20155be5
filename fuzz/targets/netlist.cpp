#include "core/files.hpp"
#include "core/text.hpp"
#include "harness.hpp"
#include "spice/netlist/circuit.hpp"

namespace anamo::fuzz {
namespace {
/// Whatever the user wrote, ngspice gets elements and a few harmless commands.
void check_deck(const FlatCell& cell, const Process& process) {
    std::map<std::string, std::string> nodes;
    for (const std::string& port : ports_of(cell.spec.role).required) nodes[port] = port;
    Circuit circuit{process, process.nominal()};
    circuit.add("cell", cell, nodes);
    const std::string deck = circuit.netlist();
    for (const std::string_view line : lines_of(std::string_view{deck}.substr(deck.find('\n') + 1))) {
        const std::string_view word = line.substr(0, line.find(' '));
        const bool command =
            word == ".options" || word == ".temp" || word == ".model" || word == ".ic" || word == ".nodeset";
        expect(command || word.find_first_of("+mrcldviefghb") == 0,
               "the deck has no line " + std::string{line});
    }
    expect(deck.find_first_of("`$;\"'\\") == std::string::npos,
           "the deck has nothing that a shell would expand");
}

CellSpec spec_named(const std::string& circuit, CellRole role) {
    Settings settings;
    return read_cell_spec(settings, {"cell"}, role, Polarity::n, {circuit});
}

void read_as_cell(const std::filesystem::path& file) {
    static const Process process = [] {
        Settings settings;
        return read_process(settings);
    }();
    check_deck(flatten(spec_named(file.string(), CellRole::memory), process), process);
}

void read_as_models() {
    static const std::filesystem::path file = put_file("models.toml", R"(
        supply = "2.5V"
        min_width = "0.1um"
        min_length = "0.1um"
        unit_devices = false
        layouts.own.lines = ".lib own.sp tt"
        low_voltage = false
        devices.nch = { a_vt = "6mV um", a_beta = "1% um" }
        devices.pch = { a_vt = "6mV um", a_beta = "1% um" })");
    Settings settings;
    settings.set_texts("process.name", {file.string()}, "fuzz");
    const Process process = read_process(settings);
    check_deck(flatten(spec_named("simple", CellRole::mirror), process), process);
}
}  // namespace

/// A cell's netlist or a process's models, up to the deck that ngspice would get. It may include itself.
bool netlist_target(std::string_view bytes) {
    static const auto included =
        put_file("outputs.inc", read_text_file(data_directory() / "netlists/cells/outputs.inc"));
    const std::string text = confined(bytes);
    const std::filesystem::path file = put_file("own.sp", text);
    const bool has_sections = text.find(".lib") != std::string::npos;
    return accepted([&] { read_as_cell(file); }) || (has_sections && accepted(read_as_models));
}

}  // namespace anamo::fuzz
