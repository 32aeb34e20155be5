// anamo-spice: serves requests with libngspice until its parent goes.
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string_view>
#include <unordered_map>

// clang-format off
#include <stdbool.h>
#include <ngspice/sharedspice.h>
// clang-format on

#include "protocol.hpp"

namespace {

using namespace anamo::protocol;

constexpr std::size_t kMaxLines = 100;

struct Session {
    Request request;
    Reply reply;
    bool loaded = false;

    int plots = 0;
    std::vector<int> columns;  ///< Where each wanted vector is in the plot, or -1.
    std::vector<int> nodes;    ///< The node voltages that have kept within the limits so far.
};

[[noreturn]] void finish(Session& session) {
    session.reply.fatal = true;
    send_message(kSocketDescriptor, session.reply);
    _exit(1);
}

int on_text(char* text, int, void* user) {
    Reply& reply = static_cast<Session*>(user)->reply;
    const std::string_view line = text;
    auto& lines = line.starts_with("stderr") ? reply.messages : reply.output;
    // The first lines hold the cause and the last the verdict.
    if (lines.size() == kMaxLines) lines.erase(lines.begin() + kMaxLines / 2);
    lines.emplace_back(line.substr(std::min(line.size(), sizeof "stderr")));
    return 0;
}

int on_exit(int, NG_BOOL, NG_BOOL, int, void* user) { finish(*static_cast<Session*>(user)); }

/// ngspice calls node 1 "V(1)".
std::string_view plain_name(std::string_view name) {
    return name.starts_with("V(") ? name.substr(2, name.size() - 3) : name;
}

bool is_node(std::string_view name) {
    return name.find_first_of("#@") == std::string_view::npos && !name.ends_with("-sweep") &&
           !name.ends_with("noise_spectrum") && name != "time" && name != "frequency";
}

int on_plot(pvecinfoall plot, int, void* user) {
    Session& session = *static_cast<Session*>(user);
    if (++session.plots > 1) return 0;  // A noise analysis adds a plot of totals.
    std::unordered_map<std::string_view, int> columns;
    for (int i = 0; i < plot->veccount; ++i) {
        const std::string_view name = plain_name(plot->vecs[i]->vecname);
        columns.emplace(name, i);
        if (is_node(name)) session.nodes.push_back(i);
    }
    for (const std::string& name : session.request.vectors) {
        const auto found = columns.find(name);
        session.columns.push_back(found == columns.end() ? -1 : found->second);
    }
    return 0;
}

int on_point(pvecvaluesall point, int, int, void* user) {
    Session& session = *static_cast<Session*>(user);
    if (session.plots != 1) return 0;
    Reply& reply = session.reply;
    double axis = 0;
    for (int i = 0; i < point->veccount; ++i) {
        if (point->vecsa[i]->is_scale) axis = point->vecsa[i]->creal;
    }
    reply.axis.push_back(axis);
    for (std::size_t i = 0; i < session.columns.size(); ++i) {
        if (session.columns[i] >= 0) reply.values[i].push_back(point->vecsa[session.columns[i]]->creal);
    }
    std::erase_if(session.nodes, [&](int node) {
        const double volts = point->vecsa[node]->creal;
        if (volts >= session.request.lowest_voltage && volts <= session.request.highest_voltage) return false;
        reply.stray_nodes.emplace_back(plain_name(point->vecsa[node]->name));
        reply.stray_voltages.push_back(volts);
        return true;
    });
    return 0;
}

void command(std::string text) { ngSpice_Command(text.data()); }

void load(Session& session) {
    if (session.loaded) {
        command("delete all");
        command("remcirc");
        session.reply.messages.clear();
    }
    std::string& text = session.request.netlist;
    std::vector<char*> lines;
    for (std::size_t start = 0, end = 0; (end = text.find('\n', start)) != std::string::npos;
         start = end + 1) {
        text[end] = '\0';
        lines.push_back(&text[start]);
    }
    lines.push_back(nullptr);
    ngSpice_Circ(lines.data());
    session.loaded = true;
}

/// SIGPROF ends the process.
void limit_cpu_time(double seconds) {
    itimerval timer{};
    timer.it_value.tv_sec = static_cast<time_t>(seconds);
    timer.it_value.tv_usec = static_cast<suseconds_t>((seconds - std::floor(seconds)) * 1e6) | 1;
    setitimer(ITIMER_PROF, &timer, nullptr);
}

void serve(Session& session) {
    session.reply = {};
    session.reply.values.resize(session.request.vectors.size());
    session.plots = 0;
    session.columns.clear();
    session.nodes.clear();
    limit_cpu_time(session.request.cpu_seconds);
    if (!session.request.netlist.empty()) load(session);
    for (const std::string& text : session.request.commands) command(text);
    if (session.plots > 0) command("destroy all");
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    session.reply.peak_kilobytes = static_cast<std::uint64_t>(usage.ru_maxrss);
}

/// SIGIO ends the process when the pipe closes. PR_SET_PDEATHSIG would follow the parent's thread instead.
void die_with_parent() {
    fcntl(kLifelineDescriptor, F_SETOWN, getpid());
    fcntl(kLifelineDescriptor, F_SETFL, O_ASYNC);
}

/// ngspice runs the first start-up files that it finds, so it is given empty ones. The folder is then
/// removed, which leaves the models nowhere to drop their log files.
void start_ngspice(Session& session) {
    std::error_code error;
    std::string folder = (std::filesystem::temp_directory_path(error) / "anamo-spice-XXXXXX").string();
    if (error || mkdtemp(folder.data()) == nullptr || chdir(folder.c_str()) != 0) {
        session.reply.messages = {
            "Error: cannot make a temporary folder; set TMPDIR to one that is writable"};
        receive_message(kSocketDescriptor, session.request);
        finish(session);
    }
    for (const char* name : {".spiceinit", "spinit"}) std::ofstream{name} << "* empty\n";
    for (const char* name : {"HOME", "SPICE_SCRIPTS"}) setenv(name, folder.c_str(), 1);
    ngSpice_Init(on_text, nullptr, on_exit, on_point, on_plot, nullptr, &session);
    std::filesystem::remove_all(folder, error);
    for (const char* setting : {"num_threads=1", "sqrnoise", "no_mem_check", "history=1"}) {
        command(std::string{"set "} + setting);
    }
}

}  // namespace

int main(int argc, char** argv) {
    if (argc != 2 || std::string_view{argv[1]} != "--serve") {
        std::fputs("anamo-spice is started by anamo, and has no use of its own\n", stderr);
        return 2;
    }
    Session session;
    start_ngspice(session);
    die_with_parent();
    while (receive_message(kSocketDescriptor, session.request)) {
        serve(session);
        if (!send_message(kSocketDescriptor, session.reply)) break;
    }
    _exit(0);
}
