#include "study/export/netlists.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "spice/bench/hold.hpp"
#include "spice/process/conditions.hpp"
#include "study/export/subcircuits.hpp"
#include "study/verify/clocked_block.hpp"

namespace anamo {
namespace {

constexpr const char* kCellsHeading =
    "* The cells of one design, on the PDK's own devices.\n"
    "* NAME_bias drives the bias pins of NAME, and of any cell with the same bias. One serves the whole "
    "array.\n\n";

constexpr const char* kPixelHeading =
    "* A pixel. Those at the centres of a window's 3x3 groups also hold a stage of the second average.\n"
    "* in_from_ne1 takes the wire from the pixel 1 to the north-east, whose pin out_from_ne1 drives it.\n"
    "* Control lines: from_* closes both ends of that wire; track_* lets a hold sample; take_* joins a "
    "mirror's\n"
    "* input to the wire; drive_* joins an output to its load, and steer_* to the dummy load; match powers "
    "the\n"
    "* match. The test bench has their waveforms.\n"
    "* The sensor writes the memories at the pins current_in and reference_*_in; a strip loads its\n"
    "* reference from the store, at the pin column. vsteer is the dummy load's rail.\n"
    "* A line whose name ends in _b is the complement of another. It needs cells.sp.\n\n";

constexpr const char* kBlockHeading =
    "* One block: its window, the pixels around it that the test bench's candidates need, and its readout.\n"
    "* xpm2_1 is the pixel at x = -2, y = 1. The wires to further pixels, and the sensor's nodes, are left "
    "open.\n"
    "* Join the pins sums and cost, between which the test bench reads the cost. It needs cells.sp and "
    "pixel.sp.\n\n";

class BlockWriter {
public:
    BlockWriter(const Datapath& path, Frequency frame_rate, CheckedBlock& block)
        : path_{path},
          block_{block},
          tried_{block.in_turn()},
          search_{path, routes_of(tried_), 1 / frame_rate},
          sequence_{search_.phases, path.lab.condition.supply},
          layout_{block_layout(path, sequence_)},
          builder_{path, path.lab.condition.corner} {}

    std::vector<NetlistFile> files() {
        pixel_of({});
        if (const Schematic input = builder_.input(); !input.components.empty()) {
            pixels_text_ +=
                "* Each pixel has one of these, in the sensor's place. The test bench leaves it out.\n";
            write_schematic("pixel_input", input, cells_, pixels_text_);
        }
        if (const Schematic store = builder_.store(); !store.components.empty()) {
            pixels_text_ +=
                "* A cell of the frame store. The sensor writes it, and its column's wire loads a pixel's "
                "reference.\n";
            lines_.insert(store.lines.begin(), store.lines.end());
            store_ = {write_schematic("store_cell", store, cells_, pixels_text_), store.pins};
            pixels_text_ +=
                "* A pixel of the overlap, which only hands pixels on. The test bench has whole ones "
                "there.\n";
            write_schematic("overlap_pixel", builder_.pixel({.shares = 0}), cells_, pixels_text_);
        }
        std::string body;
        for (const auto& [cell, pixel] : layout_.pixels) body += place_pixel(cell, pixel);
        std::string block_text = kBlockHeading;
        if (const Schematic readout = builder_.readout(); !readout.components.empty()) {
            const Subcircuit subcircuit = write_schematic("readout", readout, cells_, block_text);
            lines_.insert(readout.lines.begin(), readout.lines.end());
            outer_.insert(subcircuit.pins.begin(), subcircuit.pins.end());
            outer_.insert(nodes::kReadoutSupply);
            body += subcircuit.call("readout", {{"vdd", nodes::kReadoutSupply}});
        }
        const Subcircuit whole{"block", {outer_.begin(), outer_.end()}};
        std::vector<NetlistFile> files{{"cells.sp", kCellsHeading + cells_.text()},
                                       {"pixel.sp", kPixelHeading + pixels_text_},
                                       {"block.sp", block_text + whole.around(body)},
                                       {"testbench.cir", test_bench(whole)}};
        // SKY130 keeps its model bins inside each device's subcircuit.
        if (path_.lab.process.include_lines(path_.lab.condition.corner).find("sky130") != std::string::npos) {
            files.push_back({".spiceinit",
                             "* Without this, ngspice copies every model bin for each transistor, into many "
                             "gigabytes.\nset ngbehavior=hsa\n"});
        }
        return files;
    }

private:
    struct WrittenPixel {
        Subcircuit subcircuit;
        std::vector<std::string> own_pins;
    };

    /// Groups with equal weights have equal pixels, though their stages are not the same objects.
    const WrittenPixel& pixel_of(const PixelRole& role) {
        std::string name = role.shares == 1 ? "pixel" : fmt::format("pixel_in_{}_windows", role.shares);
        for (const auto& [place, stage] : role.sums) {
            name += fmt::format("_sum{}", place + 1);
            if (path_.settings.weighted && stage->bench.part.gain != 1)
                name += fmt::format("_{:g}of64", 64 * stage->bench.part.gain);
        }
        if (!written_.contains(name)) {
            const Schematic schematic = builder_.pixel(role);
            lines_.insert(schematic.lines.begin(), schematic.lines.end());
            written_[name] = {write_schematic(name, schematic, cells_, pixels_text_), schematic.pins};
        }
        return written_.at(name);
    }

    std::string place_pixel(Offset cell, const PlacedPixel& pixel) {
        const WrittenPixel& written = pixel_of(pixel.role);
        std::map<std::string, std::string> nodes = pixel.nodes;
        for (const Offset sender : hop_directions(path_)) {
            nodes[pins::sending(sender)] = hop_wire(cell, sender);
            nodes[pins::receiving(sender)] = hop_wire(cell + sender, sender);
        }
        const auto place = [&](const WrittenPixel& part, const std::string& instance) {
            for (const std::string& pin : part.subcircuit.pins) {
                const bool own = std::ranges::count(part.own_pins, pin) > 0 && pin != pins::kSteerRail &&
                                 pin != pins::kTrim;
                own ? void(nodes.try_emplace(pin, pixel_name(cell) + "_" + pin)) : void(outer_.insert(pin));
            }
            return part.subcircuit.call(instance, nodes);
        };
        return place(written, pixel_name(cell)) + (store_ ? place(*store_, pixel_name(cell) + "_store") : "");
    }

    std::string inside(const std::string& node) const {
        return outer_.contains(node) || node == pins::kCost ? node : "xblock." + node;
    }

    std::string supplies() const {
        std::string text =
            fmt::format("vdd vdd 0 {0}\nvbias vdd_bias 0 {0}\n", path_.lab.condition.supply.si);
        text +=
            "\n* The bias circuits. Thousands of pixels kick a bias line at once, so it has a buffer, which "
            "is ideal here.\n";
        for (const CellSheet::Entry& bias : cells_.biases()) {
            std::map<std::string, std::string> nodes{{"vdd", "vdd_bias"}, {"vss", "0"}};
            for (const auto& [pin, line] : bias.bias_lines) {
                nodes[pin] = line + "_unbuffered";
                text += fmt::format("e{0} {0} 0 {1} 0 1\n", line, nodes[pin]);
            }
            text += bias.subcircuit.call(bias.subcircuit.name, nodes);
        }
        return text;
    }

    std::string sensor() const {
        std::string text =
            "\n* The sensor, and the sources that fill the hops' holds as earlier candidates would have.\n";
        for (const auto& [cell, pixel] : layout_.pixels) {
            std::set<std::string> written;
            for (const Stage* memory : held_stages(path_)) {
                if (!written.insert(memory->input_instance).second) continue;
                const std::vector<double> codes(sequence_.size(), written_code(path_, block_, cell, *memory));
                text += sensor_source(
                    path_, sequence_, *memory,
                    inside(fmt::format(
                        fmt::runtime(writing_signal(path_, *memory) == std::string{signals::kFill} ? "x{}.{}"
                                                                                                   : "{}_{}"),
                        pixel_name(cell), pins::sensor(*memory))),
                    codes);
            }
        }
        for (const ConverterPart& one : path_.converters.parts) {
            if (one.part.spec.role == CellRole::memory && has_real_readout(path_))
                text += input_clamp(one.part, inside("xreadout." + one.instance + "_in"),
                                    path_.lab.condition.supply);
        }
        return text;
    }

    std::string sequencer() const {
        std::string text = "\n* The sequencer. Its phases start at these times, in seconds:\n";
        for (std::size_t i = 0; i < sequence_.size(); ++i)
            text += fmt::format("*   {:.10f}  {}\n", sequence_.start(i).si, sequence_.phases()[i].work());
        for (const auto& [node, line] : lines_)
            text += sequence_.line_source(node, line, sequence_.high(line.signal));
        return text;
    }

    std::string commands() const {
        const Transient transient = sequence_.transient();
        const Current pedestal = path_.windows() * path_.pedestal();
        std::string text =
            fmt::format("\n.control\nset numdgt=9\nsave vcost#branch vdd#branch{0}\ntran {1} {2} 0 {1} uic\n",
                        has_real_readout(path_) ? fmt::format(" {}", nodes::kResult) : "",
                        transient.max_step.si, transient.stop.si);
        text += fmt::format(
            "* Each cost is in amperes above the pedestal. The fast model's is good to a fraction of\n* the "
            "mismatch, which this bench lacks, so close candidates may change places.\nlet above = "
            "vcost#branch - {}\n",
            pedestal.si);
        for (std::size_t k = 0; k < tried_.size(); ++k) {
            const Offset moved = tried_[k]->route.displacement;
            text += fmt::format(
                "* dx = {}, dy = {}. The fast model gives {:.4g}.\nmeas tran cost{} find above at={:.13g}\n",
                moved.x, moved.y, (tried_[k]->fast_cost * path_.lab.signal.lsb()).si, k,
                sequence_.last_quiet(search_.candidates[k].read).si);
        }
        return text + "quit\n.endc\n.end\n";
    }

    std::string test_bench(const Subcircuit& whole) const {
        const Lab& lab = path_.lab;
        std::string text = fmt::format(
            "* One block with no mismatch, clocked through {} candidates at {}. Run: ngspice -b "
            "testbench.cir\n",
            tried_.size(), condition_label(lab.condition));
        text += lab.process.include_lines(lab.condition.corner) +
                ".include cells.sp\n.include pixel.sp\n.include block.sp\n";
        // The default gmin would drain a hold within a frame.
        text += fmt::format("{}.options gmin=1e-17\n.temp {:.10g}\n\n", kClockedOptions,
                            lab.condition.temperature.si - 273.15);
        text += whole.call("block", {{"vss", "0"}}) + supplies() + "\n* The wires, by the pixels' pitch.\n";
        for (const auto& [node, capacitance] : layout_.wires)
            text += fmt::format("cwire_{} {} 0 {:.4g}\n", node, inside(node), capacitance.si);
        text +=
            sensor() + sequencer() + "\n* The dummy load's rail, the cost's meter and the readout's logic.\n";
        return text + block_surroundings(path_, lab, sequence_, cancelled_current(path_)) + commands();
    }

    const Datapath& path_;
    const CheckedBlock& block_;
    std::vector<CheckedCandidate*> tried_;
    ShortSearch search_;
    Sequence sequence_;
    Layout layout_;
    SchematicBuilder builder_;

    CellSheet cells_;
    std::string pixels_text_;
    std::map<std::string, WrittenPixel> written_;  ///< By name.
    std::optional<WrittenPixel> store_;
    std::map<std::string, Line> lines_;
    std::set<std::string> outer_{nodes::kSums};  ///< The block's pins.
};

}  // namespace

std::vector<NetlistFile> exported_netlists(const Datapath& path, Frequency frame_rate, CheckedBlock block) {
    return BlockWriter{path, frame_rate, block}.files();
}

NetlistFile exported_mirrors(const CellPair& mirrors, const Process& process) {
    if (mirrors.n.ideal() || mirrors.p.ideal())
        throw InputError("cells.mirror is ideal, so there is nothing to export; give it a circuit");
    CellSheet cells;
    cells.add("mirror_n", *Part{mirrors.n, process}.cell);
    cells.add("mirror_p", *Part{mirrors.p, process}.cell);
    return {"cells.sp", kCellsHeading + cells.text()};
}

}  // namespace anamo
