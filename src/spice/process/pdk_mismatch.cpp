#include "spice/process/pdk_mismatch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>

#include "core/spelling.hpp"
#include "spice/netlist/expression.hpp"
#include "spice/worker/worker.hpp"

namespace anamo {
namespace {

constexpr int kMaxDefinitionSteps = 2000;
constexpr int kMaxDefinitionNesting = 40;

/// The sigma of a call of a random function, or nothing for any other function.
std::optional<double> sigma_of_call(const std::string& name, std::span<const double> x) {
    const double relative = name == "gauss" || name == "unif" ? (x.empty() ? 0 : x[0]) : 1;
    if ((name == "agauss" || name == "gauss") && x.size() == 3) return relative * x[1] / x[2];
    if ((name == "aunif" || name == "unif") && x.size() == 2) return relative * x[1] / std::sqrt(3.0);
    if (name == "limit" && x.size() == 2) return x[1];
    return std::nullopt;
}

/// Evaluates an expression with one of its random calls a sigma off its mean. As in ngspice, a parameter
/// that holds a call is drawn anew wherever it is used.
class DrawnExpression {
public:
    DrawnExpression(std::string_view text, const std::string& mismatch_switch, Scope& scope,
                    const Place& place)
        : text_{text}, switch_{mismatch_switch}, scope_{scope}, place_{place} {}

    double sigma() {
        if (!varies(scope_, text_)) return 0;
        const double on = at(1, -1);
        const double off = at(0, -1);
        double variance = 0;
        for (int call = 0, calls = calls_; call < calls; ++call)
            variance += std::pow((at(1, call) - on) - (at(0, call) - off), 2);
        if (!std::isfinite(variance)) throw ExpressionError("the mismatch that is drawn here is no number");
        return std::sqrt(variance);
    }

    double share() {
        if (!varies(scope_, text_) || !random_) return 0;
        const double spread = sigma();
        const double mean = std::abs(at(1, -1));
        return mean > 0 ? spread / mean : 0;
    }

private:
    using Arguments = std::map<std::string, double>;

    /// Bounds the walk through definitions, which may be circular.
    struct Descent {
        explicit Descent(DrawnExpression& expression) : owner{expression} {
            if (++owner.steps_ > kMaxDefinitionSteps || owner.depth_ >= kMaxDefinitionNesting)
                throw ExpressionError("the mismatch is defined through too many other names");
            ++owner.depth_;
        }
        ~Descent() { --owner.depth_; }
        DrawnExpression& owner;
    };

    static bool counts_devices(const std::string& name) { return name == "mult" || name == "par"; }

    /// Whether the text leads to a random call, to the switch, or to a name that only ngspice knows.
    bool varies(Scope& scope, std::string_view text) {
        bool found = false;
        while (!text.empty()) {
            const std::size_t number = leading_number(text).length;
            const std::string name{text.substr(0, number > 0 ? 0 : leading_name(text))};
            text.remove_prefix(std::max({number, name.size(), std::size_t{1}}));
            const bool probe = (name == "v" || name == "i") && text.starts_with('(');
            if (probe || (!name.empty() && name_varies(scope, name))) found = true;
        }
        return found;
    }

    bool name_varies(Scope& scope, const std::string& name) {
        if (name.ends_with("gauss") || name.ends_with("unif") || name == "limit") return random_ = true;
        if (name == switch_ || counts_devices(name) || value_at_rest(name)) return true;
        for (const auto table : {&Block::parameters, &Block::functions}) {
            Scope* owner = scope.find(table, name);
            if (owner == nullptr) continue;
            // The entry is false while it is worked out, which ends a default such as "w=w".
            const auto [entry, fresh] = varying_.try_emplace({owner, name}, false);
            if (!fresh) return entry->second;
            const Descent descent{*this};
            return entry->second = varies(*owner, (owner->block().*table).at(name).expression);
        }
        return false;
    }

    double at(double switch_value, int displaced) {
        switch_value_ = switch_value;
        displaced_ = displaced;
        calls_ = steps_ = 0;
        return value(scope_, text_, {});
    }

    double value(Scope& scope, std::string_view text, const Arguments& arguments) {
        const Descent descent{*this};
        const auto named = [&](const std::string& name) {
            if (arguments.contains(name)) return arguments.at(name);
            if (name == switch_) return switch_value_;
            if (counts_devices(name)) return 1.0;
            Scope* owner = scope.find(&Block::parameters, name);
            if (const auto rest = value_at_rest(name); rest && owner == nullptr) return *rest;
            if (owner == nullptr || !name_varies(scope, name)) return scope.number(name, place_);
            return value(*owner, owner->block().parameters.at(name).expression, {});
        };
        const auto called = [&](const std::string& name, std::span<const double> given) {
            if (const Scope* owner = scope.find(&Block::functions, name)) {
                const Definition& function = owner->block().functions.at(name);
                Arguments inner;
                for (std::size_t i = 0; i < std::min(given.size(), function.arguments.size()); ++i)
                    inner[function.arguments[i]] = given[i];
                return std::optional{value(scope, function.expression, inner)};
            }
            const std::optional<double> sigma = sigma_of_call(name, given);
            return sigma ? std::optional{given[0] + (calls_++ == displaced_ ? *sigma : 0)} : std::nullopt;
        };
        return evaluate(text, {named, called});
    }

    std::string_view text_;
    const std::string& switch_;
    Scope& scope_;
    const Place& place_;
    std::map<std::pair<const Scope*, std::string>, bool> varying_;
    bool random_ = false;  ///< Whether varies() has met a random function.
    double switch_value_ = 0;
    int displaced_ = -1;
    int calls_ = 0;
    int steps_ = 0;
    int depth_ = 0;
};

/// Transistor 0 of the deck is nominal, and each of the others has one parameter a sigma off.
Mismatch measure_displaced(const std::string& deck, std::size_t count, const Place& place) {
    protocol::Request request;
    request.cpu_seconds = 60;
    request.lowest_voltage = -100;
    request.highest_voltage = 100;
    request.netlist = deck;
    request.commands = {"save all", "op"};
    for (std::size_t i = 0; i < count; ++i) {
        for (const char* quantity : {"vth", "id", "gm"}) {
            request.vectors.push_back(fmt::format("@m{}[{}]", i, quantity));
            request.commands.insert(request.commands.end() - 1, "save " + request.vectors.back());
        }
    }
    std::unique_ptr<Worker> worker = take_worker();
    const protocol::Reply reply = worker->run(request);
    std::vector<double> read;
    for (const std::vector<double>& trace : reply.values) {
        if (!trace.empty()) read.push_back(trace.front());
    }
    if (read.size() != request.vectors.size())
        throw InputError(place, "ngspice cannot run this model: " + join(reply.messages, "; "));
    return_worker(std::move(worker));

    double threshold_variance = 0;
    double current_variance = 0;
    for (std::size_t i = 1; i < count; ++i) {
        threshold_variance += std::pow(read[3 * i] - read[0], 2);
        current_variance += std::pow(read[3 * i + 1] / read[1] - 1, 2);
    }
    const double rest = current_variance - threshold_variance * std::pow(read[2] / read[1], 2);
    return {Voltage{std::sqrt(threshold_variance)}, std::sqrt(std::max(rest, 0.0))};
}

}  // namespace

double drawn_sigma(std::string_view expression, const std::string& mismatch_switch, Scope& scope,
                   const Place& place) {
    try {
        return DrawnExpression{expression, mismatch_switch, scope, place}.sigma();
    } catch (const ExpressionError& error) {
        throw InputError(place, error.what());
    }
}

double drawn_share(std::string_view expression, const std::string& mismatch_switch, Scope& scope,
                   const Place& place) {
    try {
        return DrawnExpression{expression, mismatch_switch, scope, place}.share();
    } catch (const ExpressionError& error) {
        throw InputError(place, error.what());
    }
}

std::optional<double> value_at_rest(const std::string& name) {
    if (name == "temper") return 27;
    if (name == "v()" || name == "i()" || name == "time" || name == "hertz") return 0;
    return std::nullopt;
}

Mismatch card_mismatch(const Transistor& transistor, const Device& device, const ModelCard& card,
                       const std::string& model, Scope& scope) {
    // Of two values for one parameter, ngspice takes the later.
    std::vector<std::string> changes{""};
    for (const Assignment& parameter : card.parameters) {
        const double sigma = drawn_sigma(parameter.expression, device.mismatch_switch, scope, card.place);
        if (sigma == 0) continue;
        changes.push_back(fmt::format("+ {}={}\n", spice_name(parameter.name),
                                      scope.number(parameter.expression, card.place) + sigma));
    }
    if (changes.size() == 1) return {};

    const double sign = transistor.polarity == Polarity::n ? 1 : -1;
    const Current current = sign * (transistor.width / transistor.length) * device.usual_current;
    // A diode sets the gate, and the drains are at 1 V, about where a mirror's output is.
    std::string deck =
        fmt::format("* mismatch\n.options reltol=1e-6\nvd d 0 {}\ni0 0 g {}\nmdiode g g 0 0 card0{}\n", sign,
                    current.si, transistor.parameters);
    for (std::size_t i = 0; i < changes.size(); ++i) {
        deck += fmt::format(".model card{0} {1}\n{2}m{0} d g 0 0 card{0}{3}\n", i, model, changes[i],
                            transistor.parameters);
    }
    deck += ".end\n";

    static std::mutex guard;
    static std::map<std::string, Mismatch> measured;
    const std::scoped_lock lock{guard};
    if (!measured.contains(deck)) measured[deck] = measure_displaced(deck, changes.size(), card.place);
    return measured.at(deck);
}

}  // namespace anamo
