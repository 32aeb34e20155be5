#include "netlist_generator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <vector>

#include "core/random.hpp"
#include "core/spelling.hpp"
#include "core/text.hpp"

namespace anamo::test {
namespace {

using Texts = std::vector<std::string>;

class NetlistGenerator {
public:
    NetlistGenerator(std::uint64_t seed, ModelStyle style) : random_{{seed, 0}, 0}, style_{style} {}

    std::string netlist() {
        dialects_differ_ = one_in(10);
        multiplied_ = one_in(2);
        passive_ = one_in(3);
        Texts parts{".global gn\n", ".func f(k) {k*0.5+g}\n",
                    ".func h(w, l) {" + expression({"w", "l", "g"}, 1, false) + "+f(l)}\n", resistor_model(),
                    fmt::format(".model dm d (level={} is=1e-14 n={{1+0.1*abs(g)}})\n", pick({"1", "3"}))};
        Texts known{"g"};
        parts.push_back(filled(pick({".param g={}\n", ".param g = 0.5 + {}\n", ".param g=9 unused=1\n"}),
                               [&] { return number(); }));
        for (const std::string& name : shuffled({"w", "l", "k", "n1"})) {
            parts.push_back(fmt::format(".param {}={{{}}}\n", name, expression(known, 2, true)));
            known.push_back(name);
        }
        if (one_in(5)) parts.push_back(".param slow=1\n");
        std::vector<Subcircuit> defined;
        for (std::size_t i = 0, count = 1 + below(4); i < count; ++i) {
            Subcircuit next{fmt::format("s{}", i)};
            parts.push_back(definition(next, defined, Nesting::none));
            defined.push_back(next);
        }
        parts.push_back(
            fmt::format(".subckt cell in out vdd vss {}\n{}m1 in in vss vss n3 {}\nm2 out in vss vss n3 {}\n"
                        "{}{}{}.ends\n",
                        one_in(2) ? "k=1.25" : "", one_in(3) ? ".param w=0.75\n" : "", size(), size(),
                        call("x1", "in", "vss", defined.back(), {"vdd", "gn"}),
                        call("x2", "vdd", "out", pick(defined), {"vss", "gn"}),
                        call("x3", "out", "in", pick(defined), {"vss", "in"})));
        return as_typed(join(shuffled(parts), ""));
    }

private:
    struct Subcircuit {
        std::string name;
        std::size_t pins = 2;
        Texts parameters = {};
    };
    enum class Nesting { none, inner, hiding };
    inline static const Texts kParameters{"w", "l", "k", "g", "n1"};

    std::size_t below(std::size_t count) { return random_() % count; }
    bool one_in(std::size_t count) { return below(count) == 0; }
    std::string pick(std::initializer_list<const char*> choices) {
        return choices.begin()[below(choices.size())];
    }
    template <class Item>
    Item pick(const std::vector<Item>& items) {
        return items[below(items.size())];
    }
    Texts shuffled(Texts items) {
        for (std::size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
        return items;
    }
    /// Fills in each {} of a form in turn.
    template <class Draw>
    static std::string filled(std::string form, Draw draw) {
        for (std::size_t at = 0; (at = form.find("{}", at)) != std::string::npos;)
            form.replace(at, 2, draw());
        return form;
    }

    std::string number() {
        if (dialects_differ_ && one_in(30)) return pick({"40000mil", "2e18a"});
        return pick({"2", "0.7", "1.5", "3", ".25", "1300m", "0.002k", "11e-1", "1.75e-6meg", "900000u",
                     "2.5v", "1.2e9n"});
    }

    std::string expression(const Texts& names, int depth, bool functions) {
        if (depth == 0 || one_in(4)) return names.empty() || one_in(3) ? number() : pick(names);
        std::string form = pick({"{}+{}",
                                 "{} - {}",
                                 "({})*({})/3",
                                 "{}/(1+abs({}))",
                                 "max({}, {})",
                                 "min({},{})",
                                 "(-({})+{})",
                                 "(({})>({})+0.013 ? ({}) : ({}))",
                                 "sqrt(abs({}))",
                                 "abs(sin({}))^1.5",
                                 "cos({})**3",
                                 "int({}+0.013)",
                                 "floor({}+0.013)",
                                 "pow(1.1,sin({}))",
                                 "pwr(sin({}),2)",
                                 "ln(1+abs({}))",
                                 "2*-1.5+{}",
                                 "(1+-1.5**2+{})",
                                 "({}<1.013==1)",
                                 "(2=={}+0.013<3)",
                                 "({}>1.013&&({})<2.013||0)",
                                 "(7.3%(1.013+abs({})))",
                                 "tanh({})"});
        if (functions && one_in(5)) form = pick({"f({})", "h({}, {})"});
        if (dialects_differ_ && one_in(30)) form = "(2*-({})+1)";
        return filled(form, [&] { return expression(names, depth - 1, functions); });
    }

    std::string value(const Texts& names, bool functions = true) {
        if (one_in(3)) return number();
        const auto leaf = [&] { return expression(names, 0, false); };
        if (one_in(8)) return filled(pick({"{}", "{}*{}", "{} + {}", "{} * {}"}), leaf);
        const std::string text = expression(names, 2, functions);
        return one_in(2) ? "{" + text + "}" : "'" + text + "'";
    }

    /// From `least` to three times that.
    std::string positive(const std::string& least) {
        const std::string text = fmt::format("{}*(2+sin({}))", least, expression(kParameters, 1, true));
        return one_in(2) ? "{" + text + "}" : "'" + text + "'";
    }

    std::string size() {
        const char* micron = style_ == ModelStyle::microns ? "" : "u";
        const std::string width = positive(fmt::format("1{}", micron));
        return fmt::format("w={} l={}", width,
                           one_in(2) ? fmt::format("4{}", micron) : positive(fmt::format("2{}", micron)));
    }

    std::string resistor_model() {
        return filled(pick({".model rm r rsh={} narrow=0.1u\n", ".model rm r(rsh = {}, tc1=2m tnom=20)\n",
                            ".model rm r rsh=1k   +  rsh={}\n"}),
                      [&] { return positive("20k"); });
    }

    std::string own_multiplier(bool multiplied) {
        return (!multiplied || dialects_differ_) && one_in(5) ? pick({" m=2", " m=3"}) : "";
    }

    /// Something that conducts from a to b.
    std::string branch(const std::string& id, const std::string& a, const std::string& b, bool multiplied,
                       bool passive) {
        const char* micron = style_ == ModelStyle::microns ? "" : "u";
        const std::string m = own_multiplier(multiplied);
        const std::string resistance = positive("200k");
        const std::string factor = fmt::format("{{2+sin({})}}", pick(kParameters));
        const std::string gate = size();
        const std::size_t kinds = passive ? 7 : multiplied && !dialects_differ_ ? 10 : 14;
        const Texts forms{
            "r{0} {1} {2} {3}{4}\n",
            "r{0} {1} {2} r={3} tc1=1m dtemp=20{4}\n",
            "r{0} {1} {2} rm w=1{6} l=9{6}{4}\n",
            "r{0} {1} i{0} {3}\nd{0} i{0} {2} dm area={8} pj=3{4}\nrp{0} i{0} {2} 2meg\n",
            "r{0} {1} {2} r='500k*(1+0.1*v({1},{2})*v({1},{2})+0.1*abs(f(g)))'\nc{0} {1} {2} 1f\n",
            "r{0} {1} {2} 0.4meg\ni{0} {1} {2} dc 50n\ng{0} {1} {2} {1} {2} 1u{4}\n",
            "l{0} {1} i{0} 1n\nr{0} (i{0} {2}) {3}\n",
            "r{0} {1} i{0} {3}\nm{0} i{0} gn {2} 0 n3 {7}{4}\nrp{0} i{0} {2} 3meg\n",
            "r{0} {1} i{0} {3}\nm{0} i{0} {1} {2} 0 n3 {7}{4}\nrp{0} i{0} {2} 3meg\n",
            "e{0} i{0} {2} {1} {2} 0.5\nr{0} {1} i{0} {3}\n",
            "r{0} {1} i{0} {3}\nxm{0} i{0} gn {2} 0 nfet {7}{9}{4}\nrp{0} i{0} {2} 3meg\n",
            "b{0} {1} {2} i=1u*{10}*tanh(v({1},{2}))\nr{0} {1} {2} 1meg\n",
            "v{0} {1} i{0} 0\nr{0} i{0} {2} {3}\nf{0} {1} {2} v{0} {5}\n",
            "v{0} {1} i{0} 0\nr{0} i{0} {2} {3}\nh{0} j{0} {2} v{0} 50k\nrp{0} j{0} {1} 1meg\n"};
        const std::size_t kind = below(kinds);
        return fmt::format(fmt::runtime(forms[kind]), id, a, b, resistance, m, factor, micron, gate,
                           style_ == ModelStyle::microns ? "2e10" : "2",
                           dialects_differ_ && one_in(2) ? " nf=2" : "",
                           dialects_differ_ ? factor : "(" + factor.substr(1, factor.size() - 2) + ")");
    }

    std::string call(const std::string& name, const std::string& a, const std::string& b,
                     const Subcircuit& target, const Texts& others) {
        std::string line =
            fmt::format("{} {} {} {} {}", name, a, b, target.pins > 2 ? pick(others) : "", target.name);
        std::string arguments;
        for (const std::string& parameter : shuffled(kParameters)) {
            const bool declared = std::ranges::count(target.parameters, parameter) > 0;
            if (!target.parameters.empty() && one_in(declared ? 2 : 25))
                arguments += fmt::format(" {}={}", parameter, value(kParameters));
        }
        if (!arguments.empty() && one_in(6)) line += " params:";
        if (target.name == "s0" && multiplied_ && !one_in(4))
            arguments += passive_ ? pick({" m=0.5", " m=2.5"}) : pick({" m=1", " m=2", " m=3"});
        if (target.name == "s1" && dialects_differ_ && one_in(2)) arguments += " m=2";
        return line + arguments + "\n";
    }

    /// Each default may read those before it in a hidden order, and any name that is not the subcircuit's
    /// own.
    Texts defaults(Subcircuit& subcircuit) {
        Texts readable = shuffled(kParameters);
        subcircuit.parameters.assign(
            readable.begin(), readable.begin() + static_cast<std::ptrdiff_t>(one_in(4) ? 0 : below(6)));
        readable.erase(readable.begin(), readable.begin() + std::ssize(subcircuit.parameters));
        Texts assignments;
        for (const std::string& name : subcircuit.parameters) {
            const bool functions = std::ranges::count(subcircuit.parameters, "g") == 0;
            readable.push_back(name);
            assignments.push_back(fmt::format("{}={}", name, value(readable, functions)));
        }
        return shuffled(assignments);
    }

    std::string definition(Subcircuit& subcircuit, std::vector<Subcircuit> visible, Nesting nesting) {
        const bool multiplied = subcircuit.name == "s0" && multiplied_;
        const std::string third = one_in(3) ? pick({"c", "c", "gn"}) : "";
        subcircuit.pins = third.empty() ? 2 : 3;
        std::string header = fmt::format(".subckt {} a b {}", subcircuit.name, third);
        Texts body;
        for (const std::string& assignment : nesting == Nesting::hiding ? Texts{} : defaults(subcircuit)) {
            if (one_in(3)) {
                body.push_back(".param " + assignment + "\n");
            } else {
                header += " " + assignment;
            }
        }
        if (one_in(5)) body.push_back(resistor_model());
        if (one_in(6)) body.emplace_back(".func f(l) {l*0.25+1}\n");
        if (nesting == Nesting::none && !visible.empty() && one_in(4)) {
            // ngspice mixes up the parameters of two subcircuits with one name.
            const std::size_t hidden = below(visible.size());
            const bool hides = dialects_differ_ || (visible[hidden].parameters.empty() && !multiplied_);
            Subcircuit inner{hides ? visible[hidden].name : subcircuit.name + "in"};
            body.push_back(
                definition(inner, {}, hides && !dialects_differ_ ? Nesting::hiding : Nesting::inner));
            visible[hidden] = inner;
        }
        const Texts nodes{"a", "mid", "b", third.empty() ? "gn" : third, pick({"gnd", "0"})};
        for (std::size_t i = 0, count = 2 + below(3); i < count; ++i) {
            const std::string& from = nodes[i < 2 ? i : below(2)];
            const std::string& to = nodes[i < 2 ? i + 1 : 2 + below(3)];
            const std::string id = fmt::format("{}", i);
            const auto part = [&] {
                return !visible.empty() && one_in(2)
                           ? call("x" + id, from, to, pick(visible), {"a", "b", "gn"})
                           : branch(id, from, to, multiplied, multiplied && passive_);
            };
            if (one_in(8)) {
                const std::string condition = expression(kParameters, 1, false);
                body.push_back(
                    filled(fmt::format(".if (({}) > 1.013)\n{{}}.else\n{{}}.endif\n", condition), part));
            } else {
                body.push_back(part());
            }
        }
        return fmt::format("{}\n{}.ends\n", header, join(shuffled(body), ""));
    }

    /// Case, comments, and continuation lines.
    std::string as_typed(const std::string& text) {
        std::string typed;
        for (const std::string_view plain : lines_of(text)) {
            std::string line{plain};
            if (one_in(5))
                std::ranges::transform(line, line.begin(),
                                       [](char c) { return static_cast<char>(std::toupper(c)); });
            if (line[0] != '.' && one_in(6))
                line.insert(line.find(' '), pick({"\n+", "\n* between\n+", "\t"}));
            typed += line + (one_in(8) ? pick({" ; r9 a b 1", " $ m=5", "\n* r9 a b 1", "\n"}) : "") + "\n";
        }
        return typed;
    }

    RandomStream random_;
    ModelStyle style_;
    bool dialects_differ_ =
        false;                 ///< Whether it may write what plain ngspice and other dialects disagree on.
    bool multiplied_ = false;  ///< Whether X lines give s0 an m.
    bool passive_ = false;     ///< Whether that m is a fraction.
};

}  // namespace

std::string generated_models(ModelStyle style) {
    const char* scale = style == ModelStyle::microns  ? ".option scale=1u\n"
                        : style == ModelStyle::shrunk ? ".option scale=0.9 tnom=22\n"
                                                      : "";
    return fmt::format(R"({}.param slow=0
.param shift={{0.05*slow}}
.model n3 nmos level=49 version=3.3.0 tox=5.8n vth0={{0.4+shift}} u0=400
.model p3 pmos level=49 version=3.3.0 tox=5.8n vth0=-0.55 u0=120
.subckt nfet d g s b
.param l=1 w=1 nf=1
m0 d g s b bin l={{l}} w={{w}} nf={{nf}}
.model bin.1 nmos level=54 version=4.8 toxe=5n vth0={{0.3+shift}} lmin=0.1u lmax=20u wmin=0.1u wmax=1.777u
.model bin.2 nmos level=54 version=4.8 toxe=5n vth0={{0.4+shift}} lmin=0.1u lmax=20u wmin=1.777u wmax=20u
.ends
)",
                       scale);
}

std::string generated_netlist(std::uint64_t seed, ModelStyle style) {
    return NetlistGenerator{seed, style}.netlist();
}

}  // namespace anamo::test
