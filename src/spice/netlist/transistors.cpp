#include "spice/netlist/transistors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>

#include "core/quantity.hpp"
#include "core/spelling.hpp"
#include "spice/process/pdk_mismatch.hpp"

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

const char* size_cure(Length size, Length least, Length most) {
    return size > 1000 * most    ? "it is read in metres here, so write 2u for 2 um"
           : size < least / 1000 ? "it is read in the PDK's scale here, so write 2 for 2 um"
                                 : "choose a size within that range";
}

void check_size(const Transistor& transistor, const std::string& device, const char* what, Length size,
                Length least, Length most) {
    if (size.si >= least.si - kSlack && size.si <= most.si + kSlack) return;
    throw InputError(transistor.place,
                     fmt::format("the {} of {} is {}, but {} is modelled from {} to {}; {}", what,
                                 transistor.name, format_quantity(size), device, format_quantity(least),
                                 format_quantity(most), size_cure(size, least, most)));
}

/// The sizes that a card is for.
struct Bin {
    Length min_width, max_width, min_length, max_length;

    Bin(const ModelCard& card, Scope& scope)
        : min_width{card_value(card, "wmin", 0, scope)},
          max_width{card_value(card, "wmax", 1, scope)},
          min_length{card_value(card, "lmin", 0, scope)},
          max_length{card_value(card, "lmax", 1, scope)} {}

    bool covers(Length width, Length length) const {
        constexpr Length kEdge{1e-9};
        return width > min_width - kEdge && width < max_width + kEdge && length > min_length - kEdge &&
               length < max_length + kEdge;
    }
};

[[noreturn]] void refuse_unbinned(const Transistor& transistor, Length finger, const std::string& model,
                                  const std::vector<ModelCard>& cards, Scope& scope) {
    Bin all{cards.front(), scope};
    Bin nearest = all;
    const auto distance = [&](const Bin& bin) {
        const auto off = [](Length size, Length least, Length most) {
            return std::abs(std::log(std::min(std::max(size, least), most) / size));
        };
        return off(finger, bin.min_width, bin.max_width) +
               off(transistor.length, bin.min_length, bin.max_length);
    };
    for (const ModelCard& card : cards) {
        const Bin bin{card, scope};
        if (distance(bin) < distance(nearest)) nearest = bin;
        all.min_length = std::min(all.min_length, bin.min_length);
        all.max_length = std::max(all.max_length, bin.max_length);
    }
    throw InputError(
        transistor.place,
        fmt::format("no bin of {} covers {}, whose W is {} and L {}. The nearest has W from {} to {} and L "
                    "from {} to {}; {}",
                    model, transistor.name, format_quantity(finger), format_quantity(transistor.length),
                    format_quantity(nearest.min_width), format_quantity(nearest.max_width),
                    format_quantity(nearest.min_length), format_quantity(nearest.max_length),
                    size_cure(transistor.length, all.min_length, all.max_length)));
}

/// A card with no bin number serves every size. Within a nanometre of an edge between bins, ngspice takes
/// the one that is defined first.
const ModelCard& card_for(Transistor& transistor, Length finger, const std::string& model, Scope& scope) {
    const std::vector<const ModelCard*> cards = cards_named(model, scope);
    if (cards.empty()) {
        throw InputError(transistor.place,
                         "the process's files have no model " + model + "; check its [layouts]");
    }
    const auto single = std::ranges::find(cards, false, &ModelCard::binned);
    Scope& owner = *scope.find(&Block::models, model);
    if (single != cards.end()) {
        if (!Bin{**single, owner}.covers(finger, transistor.length)) {
            scope.warn("limits of " + model, (*single)->place,
                       model +
                           " is used outside its lmin, lmax, wmin and wmax. It has no bin number, so "
                           "ngspice uses it at every size, but it may not have been fitted there");
        }
        return **single;
    }
    const auto bin_for = [&](Length width) {
        return std::ranges::find_if(cards, [&](const ModelCard* card) {
            return Bin{*card, owner}.covers(width, transistor.length);
        });
    };
    const auto found = bin_for(finger);
    if (found == cards.end())
        refuse_unbinned(transistor, finger, model, owner.block().models.at(model), owner);
    transistor.binned_by_finger = finger != transistor.width && bin_for(transistor.width) != found;
    return **found;
}

/// ngspice has its own code for some versions of BSIM, and chooses by the version's first three characters.
bool version_within(const ModelCard& card, std::string_view first, std::string_view last) {
    return std::ranges::any_of(card.parameters, [&](const Assignment& parameter) {
        const std::string version = parameter.expression.substr(0, 3);
        return parameter.name == "version" && version >= first && version <= last;
    });
}

MosModel family_of(const ModelCard& card, double level, const std::string& model) {
    if (level == 14 || level == 54) return MosModel::bsim;
    if (level == 8 || level == 49)
        return version_within(card, "3.0", "3.1") ? MosModel::early_bsim3 : MosModel::bsim;
    if (level == 1 || level == 2 || level == 3) return MosModel::classic;
    const char* cure = level == 7 || level == 53
                           ? "if it is a BSIM3 card for another simulator, write level=49"
                           : "use a card of level 1, 2 or 3, BSIM3 (8 or 49) or BSIM4 (14 or 54)";
    throw InputError(card.place,
                     fmt::format("{} is of level {:g}, which anamo cannot run; {}", model, level, cure));
}

/// A level 1 card with no tox has no gate capacitance, so nothing would hold a charge or take time to settle.
/// The tox that it is given leaves its currents as they are.
std::optional<ModelCard> with_oxide(const ModelCard& card, const std::string& model, const Device& device,
                                    Scope& scope) {
    if (card_value(card, "level", 1, scope) != 1 || card_value(card, "tox", 0, scope) > 0)
        return std::nullopt;
    const Length thickness = std::max(device.min_length / 50, Length{1e-9});
    scope.warn("tox of " + model, card.place,
               fmt::format("{} has no tox, and so no gate capacitance; {} is assumed for it", model,
                           format_quantity(thickness)));
    ModelCard changed = card;
    // With a tox, ngspice would derive other parameters from nsub, and a missing kp from the mobility.
    std::erase_if(changed.parameters, [](const Assignment& parameter) {
        return parameter.name == "nsub" || parameter.name == "tox";
    });
    if (std::ranges::count(card.parameters, "kp", &Assignment::name) == 0)
        changed.parameters.push_back({"kp", "2e-5"});
    changed.parameters.push_back({"tox", spice_number(thickness.si)});
    return changed;
}

Capacitance oxide_capacitance(const Transistor& transistor, const ModelCard& card, Scope& scope) {
    constexpr CapacitancePerLength kOxidePermittivity{3.453e-11};
    const double usual = transistor.family == MosModel::classic ? 100e-9 : 15e-9;
    const Length thickness{card_value(card, "tox", usual, scope)};
    return thickness > Length{} ? kOxidePermittivity * (transistor.gate_area() / thickness) : Capacitance{};
}

/// Only BSIM4 has fingers and layout effects. For the others, fingers become narrow devices in parallel,
/// which share one draw.
void fingers_to_multiplier(Values& values, double fingers) {
    for (const char* name : {"sa", "sb", "sd", "sca", "scb", "scc", "sc"}) values.erase(name);
    if (fingers == 1) return;
    for (const char* name : {"w", "ad", "as", "pd", "ps"}) {
        if (values.contains(name)) values[name] /= fingers;
    }
    values["m"] = fingers;
}

Mismatch drawn_by_pdk(const Transistor& transistor, const Device& device, const ModelCard& card,
                      const std::string& model, const std::vector<Assignment>& pdk_line, Scope& scope) {
    if (device.mismatch_switch.empty() || (device.a_vt && device.a_beta)) return {};
    Mismatch drawn = card_mismatch(transistor, device, card, model, scope);
    for (const Assignment& parameter : pdk_line) {
        const auto with = [&](double sigma) {
            return std::hypot(sigma,
                              drawn_sigma(parameter.expression, device.mismatch_switch, scope, card.place));
        };
        if (parameter.name == "delvto") drawn.threshold = Voltage{with(drawn.threshold.si)};
        if (parameter.name == "mulu0") drawn.current_factor = with(drawn.current_factor);
    }
    return drawn;
}

void give_mismatch(Transistor& transistor, const Device& device, const Mismatch& drawn) {
    const Area area = (transistor.width - device.width_offset) * (transistor.length - device.length_offset);
    const Length root{std::sqrt(2 * area.si)};
    const bool any = drawn.threshold > Voltage{} || drawn.current_factor > 0;
    transistor.threshold_sigma =
        device.a_vt || !any ? device.a_vt.value_or(device.assumed_a_vt) / root : drawn.threshold;
    transistor.current_factor_sigma = device.a_beta || drawn.current_factor == 0
                                          ? device.a_beta.value_or(device.assumed_a_beta) / root
                                          : drawn.current_factor;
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
    static const std::set<std::string> lengths{"w", "l", "pd", "ps"};
    for (auto& [name, value] : values) {
        if (lengths.contains(name)) value *= factor;
        if (name == "ad" || name == "as") value *= factor * factor;
    }
}

void rescale_stress(Values& values, double factor) {
    for (const char* name : {"sa", "sb", "sd"}) {
        if (values.contains(name)) values[name] *= factor;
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
                        Scope& scope, Models& models, const std::vector<Assignment>& pdk_line,
                        Length stress_unit) {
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
    transistor.width = Length{values["w"]};
    transistor.length = Length{values["l"]};
    const Length finger = transistor.width / fingers;
    check_size(transistor, device.names[0], fingers > 1 ? "finger width" : "width", finger, device.min_width,
               device.max_width);
    check_size(transistor, device.names[0], "length", transistor.length, device.min_length,
               device.max_length);

    const ModelCard& written = card_for(transistor, finger, model, scope);
    const std::optional<ModelCard> completed = with_oxide(written, model, device, scope);
    const ModelCard& card = completed ? *completed : written;
    transistor.polarity = device.polarity.value_or(card.type == "pmos" ? Polarity::p : Polarity::n);
    if (card.type != (transistor.polarity == Polarity::n ? "nmos" : "pmos")) {
        throw InputError(card.place,
                         fmt::format("{} is of type {}, which is not the polarity that the process "
                                     "file gives it",
                                     model, card.type));
    }
    const double level = card_value(card, "level", 1, scope);
    transistor.family = family_of(card, level, model);
    if (level == 14 || level == 54) {
        values["nf"] = fingers;
        if (version_within(card, "4.0", "4.5")) {
            rescale_stress(values, stress_unit.si);
        } else if (values.contains("sa") && values.at("sa") > 1e-3) {
            scope.warn("stress", place,
                       "ngspice does not scale sa, sb and sd from BSIM4.6 on, so they are metres here; "
                       "write 0.3u for 0.3 um");
        }
    } else {
        fingers_to_multiplier(values, fingers);
    }

    transistor.model = add_model(models, model, card, scope);
    transistor.own_threshold_shift = Voltage{take(values, "delvto", 0)};
    transistor.own_current_factor = take(values, "mulu0", 1);
    if (transistor.family != MosModel::bsim) {
        transistor.own_current_factor *= take(values, "m", 1);
        transistor.oxide_capacitance = oxide_capacitance(transistor, card, scope);
    }
    for (const auto& [name, value] : values)
        transistor.parameters += fmt::format(" {}={}", name, spice_number(value));
    give_mismatch(transistor, device,
                  drawn_by_pdk(transistor, device, card, models.at(transistor.model), pdk_line, scope));
    if (!device.a_vt && transistor.threshold_sigma == Voltage{} && transistor.current_factor_sigma == 0) {
        scope.warn("no mismatch in " + device.names[0], place,
                   fmt::format("the PDK draws no mismatch for {}, so it has none here; give it an a_vt "
                               "under [devices] in a process file",
                               device.names[0]));
    }
}

}  // namespace anamo
