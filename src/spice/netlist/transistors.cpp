#include "spice/netlist/transistors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/quantity.hpp"
#include "core/spelling.hpp"

namespace anamo {
namespace {

constexpr double kSlack = 1e-15;  ///< Metres by which sizes count as equal.

double take(Values& values, const std::string& name, double fallback) {
    const auto entry = values.extract(name);
    return entry ? entry.mapped() : fallback;
}

double card_value(const ModelCard& card, std::string_view name, double fallback, Scope& scope) {
    for (const Assignment& parameter : card.parameters) {
        if (parameter.name == name) return scope.number(parameter.expression, card.place);
    }
    return fallback;
}

void check_size(const Transistor& transistor, const std::string& device, const char* what, Length size,
                Length least, Length most) {
    if (size.si >= least.si - kSlack && size.si <= most.si + kSlack) return;
    const char* cure = size > 1000 * most    ? "it is read in metres here, so write 2u for 2 um"
                       : size < least / 1000 ? "it is read in the PDK's scale here, so write 2 for 2 um"
                                             : "choose a size within that range";
    throw InputError(transistor.place, fmt::format("the {} of {} is {}, but {} is modelled from {} to {}; {}",
                                                   what, transistor.name, format_quantity(size), device,
                                                   format_quantity(least), format_quantity(most), cure));
}

/// Within a nanometre of an edge between bins, ngspice takes the one that is defined first.
const ModelCard* bin_for(const std::vector<ModelCard>& cards, Length width, Length length, Scope& scope) {
    const auto found = std::find_if(cards.begin(), cards.end(), [&](const ModelCard& card) {
        const auto within = [&](Length size, const char* least, const char* most) {
            return size.si > card_value(card, least, 0, scope) - 1e-9 &&
                   size.si < card_value(card, most, 1, scope) + 1e-9;
        };
        return within(length, "lmin", "lmax") && within(width, "wmin", "wmax");
    });
    return found == cards.end() ? nullptr : &*found;
}

/// BSIM3 has no fingers: they become narrow devices in parallel, which share one draw.
void fingers_to_multiplier(Values& values, double fingers) {
    for (const char* name : {"sa", "sb", "sd"}) values.erase(name);
    if (fingers == 1) return;
    for (const char* name : {"w", "ad", "as", "pd", "ps"}) {
        if (values.contains(name)) values[name] /= fingers;
    }
    values["m"] = fingers;
}

void check_names(const Transistor& transistor, const Values& values) {
    static const std::vector<std::string> known{
        "w",   "l",   "nf",  "ad", "as",  "pd",  "ps",    "nrd",    "nrs",     "sa",     "sb",   "sd",
        "sca", "scb", "scc", "sc", "min", "xgw", "ngcon", "geomod", "rgeomod", "delvto", "mulu0"};
    for (const auto& entry : values) {
        if (std::find(known.begin(), known.end(), entry.first) != known.end()) continue;
        throw InputError(transistor.place, fmt::format("a transistor has no parameter {}; remove it{}",
                                                       entry.first, did_you_mean(entry.first, known)));
    }
}

}  // namespace

void rescale(Values& values, double factor) {
    static const std::set<std::string> lengths{"w", "l", "pd", "ps", "sa", "sb", "sd"};
    for (auto& [name, value] : values) {
        if (lengths.contains(name)) value *= factor;
        if (name == "ad" || name == "as") value *= factor * factor;
    }
}

void add_junctions(Values& values, Length diffusion) {
    if (!values.contains("w")) return;
    const double fingers = values.contains("nf") ? std::max(values["nf"], 1.0) : 1;
    const double width = values["w"] / fingers;
    for (const char* side : {"d", "s"}) {
        const double strips = std::floor((fingers + (side[0] == 'd' ? 1 : 2)) / 2);
        values.try_emplace(std::string{"a"} + side, strips * width * diffusion.si);
        values.try_emplace(std::string{"p"} + side, strips * 2 * (width + diffusion.si));
    }
}

void resolve_transistor(Transistor& transistor, const Device& device, const std::string& model, Values values,
                        Scope& scope, Models& models) {
    const Place& place = transistor.place;
    check_names(transistor, values);
    if (!values.contains("w") || !values.contains("l")) {
        throw InputError(place, transistor.name + " has no size; give it w= and l=");
    }
    const double fingers = take(values, "nf", 1);
    if (fingers < 1 || fingers != std::round(fingers)) {
        throw InputError(place, fmt::format("{} has nf={:g}; give it a whole number of fingers",
                                            transistor.name, fingers));
    }
    transistor.polarity = device.polarity;
    transistor.width = Length{values["w"]};
    transistor.length = Length{values["l"]};
    const Length finger = transistor.width / fingers;
    check_size(transistor, device.names[0], fingers > 1 ? "finger width" : "width", finger, device.min_width,
               device.max_width);
    check_size(transistor, device.names[0], "length", transistor.length, device.min_length,
               device.max_length);

    const Scope* owner = scope.find(&Block::models, model);
    if (owner == nullptr) {
        throw InputError(place, "the process's files have no model " + model + "; check its [layouts]");
    }
    const ModelCard* card = bin_for(owner->block().models.at(model), finger, transistor.length, scope);
    if (card == nullptr) {
        throw InputError(
            place,
            fmt::format("no bin of {} covers {}, whose W is {} and L {}; choose a size that "
                        "the PDK models",
                        model, transistor.name, format_quantity(finger), format_quantity(transistor.length)));
    }
    if (card->type != (device.polarity == Polarity::n ? "nmos" : "pmos")) {
        throw InputError(card->place,
                         fmt::format("{} is of type {}, which is not the polarity that the process "
                                     "file gives it",
                                     model, card->type));
    }
    const double level = card_value(*card, "level", 1, scope);
    if (level == 8 || level == 49) {
        fingers_to_multiplier(values, fingers);
    } else if (level == 14 || level == 54) {
        values["nf"] = fingers;
    } else {
        throw InputError(card->place,
                         fmt::format("{} is of level {:g}, which takes no mismatch in ngspice; use "
                                     "a BSIM3 or BSIM4 model (level 8, 49, 14 or 54)",
                                     model, level));
    }

    transistor.model = add_model(models, model, *card, scope);
    transistor.own_threshold_shift = Voltage{take(values, "delvto", 0)};
    transistor.own_current_factor = take(values, "mulu0", 1);
    for (const auto& [name, value] : values)
        transistor.parameters += fmt::format(" {}={}", name, spice_number(value));

    const Area area = (transistor.width - device.width_offset) * (transistor.length - device.length_offset);
    const Length root{std::sqrt(2 * area.si)};
    transistor.threshold_sigma = device.a_vt / root;
    transistor.current_factor_sigma = device.a_beta / root;
}

}  // namespace anamo
