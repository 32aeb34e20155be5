#include "api/cell_point.hpp"

#include "spice/process/conditions.hpp"

namespace anamo {
namespace {

Json si_json(double value) { return value; }

template <int M, int S, int A, int V, int K>
Json si_json(Quantity<M, S, A, V, K> value) {
    return value.si;
}

template <class Value>
Json si_json(const std::optional<Value>& value) {
    return value ? si_json(*value) : Json();
}

template <class Value>
Json si_json(const ConverterSpread<Value>& spread) {
    return Json::object()
        .set("mean", si_json(spread.mean))
        .set("sigma", si_json(spread.sigma))
        .set("worst", si_json(spread.worst));
}

template <class Value>
void set_if_known(Json& json, const std::string& name, const std::optional<Value>& value) {
    if (value) json.set(name, si_json(*value));
}

template <class Item>
Json json_of_each(const std::vector<Item>& items, Json (*json_of)(const Item&)) {
    Json all = Json::array();
    for (const Item& item : items) all.push(json_of(item));
    return all;
}

Json operating_point_json(const OperatingPoint& point) {
    Json nodes = Json::object();
    for (const auto& [node, voltage] : point.nodes) nodes.set(node, voltage.si);
    return Json::object()
        .set("at", point.stimulus)
        .set("transistors", json_of_each(point.devices, device_state_json))
        .set("nodes_v", nodes);
}

Json converter_json(const ConverterDescription& converter) {
    Json json = Json::object();
    set_if_known(json, "inl_lsb", converter.accuracy.inl);
    set_if_known(json, "dnl_lsb", converter.accuracy.dnl);
    set_if_known(json, "enob", converter.accuracy.enob);
    set_if_known(json, "threshold_error_a", converter.threshold_error);
    set_if_known(json, "step_a", converter.step);
    set_if_known(json, "range_a", converter.range);
    if (converter.span) json.set("span_sigma_a", si_json(converter.span->sigma));
    set_if_known(json, "margin_a", converter.margin);
    set_if_known(json, "hold_noise_a", converter.hold_noise);
    json.set("noise_a", converter.noise.si);
    set_if_known(json, "comparator_offset_sigma_a", converter.comparator_offset_sigma);
    set_if_known(json, "comparator_decision_s", converter.comparator_decision);
    json.set("conversion_s", converter.conversion_time.si)
        .set("conversion_j", converter.conversion_energy.si);
    if (converter.cost_errors) {
        json.set("cost_error_array_a", converter.cost_errors->array.si)
            .set("cost_error_converters_a", converter.cost_errors->converters.si)
            .set("cost_error_both_a", converter.cost_errors->both.si);
    }
    Json circuits = Json::object();
    Json errors = Json::object();
    for (const ConverterDescription::Cell& cell : converter.cells) {
        circuits.set(cell.name, cell.circuit);
        errors.set(cell.name, cell.model_error_over_sigma);
    }
    return json.set("circuits", circuits)
        .set("model_error_over_sigma", errors)
        .set("gate_area_m2", converter.gate_area.si)
        .set("transistors", json_of_each(converter.transistors, converter_transistor_json));
}

/// With only the figures that were published.
Json quoted_converter_json(const ConverterDescription& converter) {
    Json json = Json::object();
    const auto add = [&](const std::string& name, const std::optional<ConverterSpread<double>>& spread) {
        if (!spread) return;
        Json figures = Json::object();
        set_if_known(figures, "mean", spread->mean);
        set_if_known(figures, "sigma", spread->sigma);
        set_if_known(figures, "worst", spread->worst);
        json.set(name, figures);
    };
    const ConverterAccuracy quoted = converter.quoted_accuracy.value_or(ConverterAccuracy{});
    add("inl_lsb", quoted.inl);
    add("dnl_lsb", quoted.dnl);
    add("enob", quoted.enob);
    set_if_known(json, "bandwidth_hz", converter.quoted_bandwidth);
    return json;
}

}  // namespace

Json device_state_json(const DeviceState& device) {
    return Json::object()
        .set("name", device.name())
        .set("mode", device.mode())
        .set("id_a", device.id.si)
        .set("vgs_v", device.vgs.si)
        .set("vth_v", device.vth.si)
        .set("vds_v", device.vds.si)
        .set("vdsat_v", device.vdsat.si)
        .set("gm_s", device.gm.si);
}

Json converter_transistor_json(const TransistorDescription& transistor) {
    return Json::object()
        .set("name", transistor.name)
        .set("polarity", transistor.polarity == Polarity::n ? "n" : "p")
        .set("w_m", transistor.width.si)
        .set("l_m", transistor.length.si)
        .set("threshold_sigma_v", transistor.threshold_sigma.si)
        .set("current_factor_sigma", transistor.current_factor_sigma);
}

Json use_transistor_json(const TransistorDescription& transistor) {
    return converter_transistor_json(transistor).set("share_of_variance", transistor.share_of_variance);
}

Json curve_point_json(const CurvePoint& point) {
    return Json::object()
        .set("input_a", point.input.si)
        .set("output_a", point.output.si)
        .set("error_a", point.error.si)
        .set("hold_error_a", si_json(point.hold_error))
        .set("sigma_a", si_json(point.sigma))
        .set("noise_a", si_json(point.noise))
        .set("supply_a", si_json(point.supply));
}

Json converter_part_json(const CellUse& part) {
    return Json::object()
        .set("name", part.name)
        .set("operating_points", json_of_each(part.points, operating_point_json));
}

Json use_json(const UseDescription& use) {
    return Json::object()
        .set("name", use.name)
        .set("circuit", use.circuit)
        .set("gain", use.gain)
        .set("measured_gain", use.measured_gain)
        .set("model_error_over_sigma", use.model_error_over_sigma)
        .set("settling_s", si_json(use.settling))
        .set("noise_bandwidth_hz", si_json(use.noise_bandwidth))
        .set("gate_area_m2", si_json(use.gate_area))
        .set("curve", json_of_each(use.curve, curve_point_json))
        .set("transistors", json_of_each(use.transistors, use_transistor_json))
        .set("operating_points", json_of_each(use.operating_points, operating_point_json))
        .set("error", use.error);
}

Json cell_point_json(const CellPoint& point) {
    const CellExamination& found = point.found;
    const Lab& lab = found.path.lab;
    Json swept = Json::object();
    for (const Settings::Resolved& setting : point.swept) swept.set(setting.key, setting.value);
    Json json = Json::object()
                    .set("role", point.role)
                    .set("label", point.label)
                    .set("settings", swept)
                    .set("process", lab.process.name)
                    .set("condition", condition_label(lab.condition))
                    .set("lsb_a", lab.signal.lsb().si)
                    .set("uses", json_of_each(point.uses, use_json))
                    .set("warnings", found.warnings);
    if (!found.faults.empty()) json.set("error", found.faults.front().message);
    if (is_converter_role(point.role))
        json.set("parts", json_of_each(found.converter_parts, converter_part_json));
    if (point.converter) {
        json.set("dies", point.converter->dies)
            .set("converter", converter_json(*point.converter))
            .set("quoted", quoted_converter_json(*point.converter));
    }
    return json;
}

}  // namespace anamo
