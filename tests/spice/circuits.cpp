#include "circuits.hpp"

#include <charconv>
#include <cstdlib>

#include "core/files.hpp"
#include "spice/netlist/words.hpp"
#include "support/data.hpp"
#include "support/support.hpp"

namespace anamo::test {

Process shipped_process(const std::string& name) {
    Settings settings;
    settings.set("process.name=" + name);
    if (name != "generic025") settings.set_texts("process.root", {data_path("pdk").string()}, "test");
    return read_process(settings);
}

Process generic_process() {
    Settings settings;
    return read_process(settings);
}

std::vector<Process> available_processes() {
    if (!case_uses_data()) return {generic_process()};
    static const std::vector<Process> pdks{shipped_process("gf180mcu"), shipped_process("sky130")};
    return pdks;
}

CellSpec spec_of(CellRole role, Polarity polarity, const std::string& circuit, const std::string& keys) {
    Settings settings = Settings::from_text("[cell]\ncircuit = '" + circuit + "'\n" + keys, "study.toml");
    CellSpec spec = read_cell_spec(settings, {"cell"}, role, polarity, {"ideal"});
    settings.refuse_unread();
    return spec;
}

FlatCell own_cell(const std::string& netlist, const std::string& keys, const Process& process) {
    const ScratchDirectory scratch;
    return flatten(spec_of(CellRole::mirror, Polarity::n, scratch.write("own.sp", netlist).string(), keys),
                   process);
}

Circuit circuit_around(const FlatCell& cell, const Process& process, const std::string& lines,
                       const std::string& corner) {
    Condition condition = process.nominal();
    condition.corner = corner;
    Circuit circuit{process, condition};
    circuit.add("cell", cell, {{"in", "in"}, {"out", "out"}});
    circuit.add_lines(lines);
    return circuit;
}

std::vector<double> plain_ngspice(const std::string& deck) {
    const ScratchDirectory scratch;
    scratch.write("deck.cir", deck);
    const std::string command = "cd '" + scratch.path().string() +
                                "' && OMP_THREAD_LIMIT=1 ngspice -n -b deck.cir >out.txt 2>errors.txt";
    if (std::system(command.c_str()) != 0) {
        throw Failure("ngspice failed: " + read_text_file(scratch.path() / "errors.txt"));
    }
    const std::string output = read_text_file(scratch.path() / "out.txt");
    std::vector<double> values;
    for (const std::string_view line : lines_of(output)) {
        const std::vector<std::string> words = split_words(line);
        if (words.size() != 3 || (words[1] != "=" && line.find('\t') == std::string_view::npos)) continue;
        double value = 0;
        const char* end = words[2].data() + words[2].size();
        if (std::from_chars(words[2].data(), end, value).ptr == end) values.push_back(value);
    }
    return values;
}

}  // namespace anamo::test
