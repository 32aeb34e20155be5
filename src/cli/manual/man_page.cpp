#include <fmt/core.h>

#include "cli/manual/manual.hpp"
#include "core/installation.hpp"

namespace anamo {
namespace {
constexpr const char* kManOpening = R"(.TH ANAMO 1 "" "anamo {}" "User Commands"
.nh
.ad l
.SH NAME
anamo \- {}
.SH SYNOPSIS
.B anamo
.IR COMMAND " [" OPTIONS ]
.br
.B anamo
.RI [ COMMAND ]
.B \-\-help
.br
.B anamo \-\-version
.SH DESCRIPTION
.B anamo
characterizes cells in ngspice, builds mismatched pixel arrays, and lets each simulated chip drive a real video
encoder.
To begin, run
.B anamo init
and then
.BR "anamo run quick\-start.toml" .
.PP
Progress and warnings go to standard error.
Files appear whole or not at all.
.SH COMMANDS
)";

constexpr const char* kManClosing = R"(.SH EXIT STATUS
0 when done, 1 after a failure, and 2 for bad input.
.SH ENVIRONMENT
.TP
.B ANAMO_CACHE
The folder for characterized cells; by default
.I anamo
in
.B $XDG_CACHE_HOME
or
.IR \(ti/.cache .
.TP
.B PDK_ROOT
Where PDKs are, unless the study sets
.BR process.root .
.SH FILES
Under the installation's prefix, which is
.I /usr
for the package:
.TP
.I share/anamo
The shipped netlists, experiments and templates.
.TP
.I share/doc/anamo
The manual, which begins with
.IR README.md .
.SH SEE ALSO
.BR ngspice (1),
.BR ffmpeg (1),
.BR sbatch (1)
)";

/// Text that roff sets as it stands, so that a command can be copied from the page.
std::string roff_text(const std::string& text) {
    std::string escaped = "\\&";
    for (const char c : text) {
        switch (c) {
            case '\\':
                escaped += "\\e";
                break;
            case '-':
                escaped += "\\-";
                break;
            case '\'':
                escaped += "\\(aq";
                break;
            case '`':
                escaped += "\\(ga";
                break;
            case '"':
                escaped += "\\(dq";
                break;
            default:
                escaped += c;
        }
    }
    return escaped;
}

std::string roff_parameter(const Parameter& parameter) {
    if (!parameter.is_option()) return "\\fI" + roff_text(parameter.names) + "\\fR";
    std::string names = parameter.names;
    if (const std::size_t comma = names.find(','); comma != std::string::npos) names.insert(comma + 1, " ");
    return fmt::format("\\fB{}\\fR{}", roff_text(names),
                       parameter.value.empty() ? "" : " \\fI" + roff_text(parameter.value) + "\\fR");
}

std::string roff_command(const Command& command) {
    std::string usage = "\\fBanamo " + roff_text(command.name) + "\\fR";
    std::string list;
    for (const Parameter& parameter : command.all_parameters()) {
        list += fmt::format(".TP\n{}\n{}\n", roff_parameter(parameter), roff_text(parameter.help));
        if (parameter.use == Parameter::Use::required) {
            usage += " " + roff_parameter({parameter.last_name(), parameter.value, ""});
        } else if (!parameter.is_option()) {
            const std::string name = roff_parameter(parameter);
            usage += parameter.use == Parameter::Use::repeated ? " " + name + "..." : " [" + name + "]";
        }
    }
    return fmt::format(".SS {}\n{} [\\fIOPTIONS\\fR]\n.PP\n{}.\n{}.PP\nExample:\n.B {}\n",
                       roff_text(command.name), usage, roff_text(command.summary), list,
                       roff_text(command.example));
}
}  // namespace

std::string man_page(const std::vector<Command>& commands) {
    std::string page = fmt::format(kManOpening, program_version(), kPurpose);
    for (const Command& command : commands) page += roff_command(command);
    return page + kManClosing;
}

}  // namespace anamo
