#include "study/optimize/design_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "array/segmentation/state.hpp"
#include "array/state.hpp"
#include "core/quantity.hpp"
#include "core/spelling.hpp"
#include "spice/netlist/words.hpp"
#include "study/plan/study.hpp"
#include "study/plan/template_point.hpp"

namespace anamo {
namespace {
namespace fs = std::filesystem;

/// Shipped names have neither a dot nor a slash, and go before files of the same name.
std::string anchored(const Settings& settings, const std::string& key, const std::string& text) {
    const bool always_path =
        key == "video.clips" || key == "process.root" ||
        (key == "templates.run" && std::ranges::count(shipped_program_names(), text) == 0);
    const bool may_be_path = key == "process.name" || key.ends_with(".circuit");
    if (text.empty() || !(always_path || (may_be_path && text.find_first_of("./") != std::string::npos)))
        return text;
    const fs::path path = settings.resolve(key, text);
    std::error_code ignored;
    return fs::exists(path, ignored) ? fs::absolute(path).string() : text;
}

/// JSON's texts, flags and numbers are TOML's too.
std::string toml_value(const Settings& settings, const Settings::Resolved& setting, const Json& value) {
    if (value.kind() == Json::Kind::text) return Json(anchored(settings, setting.key, value.text())).dump();
    if (value.kind() == Json::Kind::number && !setting.unit.empty())
        return Json(format_si(value.number(), setting.unit, 12)).dump();
    if (value.kind() != Json::Kind::array) return value.dump();
    std::vector<std::string> items;
    items.reserve(value.items().size());
    for (const Json& item : value.items()) items.push_back(toml_value(settings, setting, item));
    return "[" + join(items) + "]";
}

std::string toml_key(const std::string& key) {
    const bool bare = key.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_.") == std::string::npos;
    return bare ? key : Json(key).dump();
}

std::string subcircuit(const std::string& name, const FlatCell& cell, const std::vector<std::string>& pins) {
    const auto element_name = [](const std::string& own) {
        return fmt::format("{}_{}", element_letter(own), spice_name(own));
    };
    std::string text = fmt::format(".subckt {} {}\n", name, join(pins, " "));
    for (const Transistor& t : cell.transistors) {
        text += fmt::format("m_{} {} {} {} {} {}\n", spice_name(t.name), t.drain, t.gate, t.source, t.bulk,
                            model_and_parameters(t));
    }
    for (const Element& element : cell.elements) {
        text += element.name[0] == '.' ? element.name : element_name(element.name);
        for (const Element::Word& word : element.words)
            text += word.kind == Element::Word::Kind::element ? element_name(word.text) : word.text;
        text += '\n';
    }
    return text + ".ends\n\n";
}

class CellWriter {
public:
    void add(std::string name, const Part& part) {
        if (part.gain != 1) name += fmt::format("_gain_{:.4f}", part.gain);
        std::replace(name.begin(), name.end(), '.', '_');
        if (part.ideal() || !names_.insert(name).second) return;
        const FlatCell& cell = *part.cell;
        const auto pins = [&](std::vector<std::string> ports) {
            ports.insert(ports.end(), cell.bias_pins.begin(), cell.bias_pins.end());
            std::erase_if(ports, [](const std::string& port) { return port == "vdd" || port == "vss"; });
            ports.insert(ports.end(), {"vdd", "vss"});
            return ports;
        };
        cells_ += subcircuit(name, cell, pins(cell.ports));
        models_.insert(cell.models.begin(), cell.models.end());
        if (!cell.bias) return;
        cells_ += subcircuit(name + "_bias", *cell.bias, pins({}));
        models_.insert(cell.bias->models.begin(), cell.bias->models.end());
    }

    std::string text() const {
        std::string text = cells_;
        for (const auto& [name, card] : models_) text += fmt::format(".model {} {}\n", name, card);
        return text;
    }

private:
    std::set<std::string> names_;
    std::map<std::string, std::string> models_;
    std::string cells_;
};
}  // namespace

std::string study_text(const Settings& settings) {
    std::string text;
    const std::unique_ptr<Point> point = read_point(settings);
    for (const Settings::Resolved& setting : point->settings) {
        if (settings.has(setting.key))
            text +=
                fmt::format("{} = {}\n", toml_key(setting.key), toml_value(settings, setting, setting.value));
    }
    return text;
}

std::string cell_library(const Point& point) {
    CellWriter writer;
    const auto* const templates = dynamic_cast<const TemplatePoint*>(&point);
    const std::optional<AnalogDesign>& array =
        templates != nullptr ? templates->array : dynamic_cast<const MotionPoint&>(point).analog;
    if (templates == nullptr && !array) return "";
    if (templates != nullptr) {
        const CnnDesign::State& cnn = templates->cnn.value().state();
        writer.add("mirror.n", Part{cnn.mirrors.n, cnn.process});
        writer.add("mirror.p", Part{cnn.mirrors.p, cnn.process});
    }
    if (array) {
        const Datapath& path = array->state().circuit;
        for (const Stage* stage : path.stages()) writer.add(stage->key, stage->bench.part);
        for (const ConverterPart& converter : path.converters.parts)
            writer.add(converter.instance, converter.part);
    }
    return "* The cells of one design, in metres, with the models of the typical corner.\n"
           "* NAME_bias drives the bias pins of NAME; one serves the whole array.\n\n" +
           writer.text();
}

}  // namespace anamo
