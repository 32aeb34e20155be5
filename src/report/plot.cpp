#include "report/plot.hpp"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>
#include <cerrno>
#include <system_error>

#include "core/error.hpp"
#include "core/spelling.hpp"

namespace anamo {
namespace {
/// Okabe and Ito's colours, which colour-blind readers can tell apart.
constexpr std::array kColours{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333"};
constexpr std::array kMarkers{7, 5, 9, 13, 11, 6, 4};

/// A file in memory, to stand for a child's input or output.
class MemoryFile {
public:
    explicit MemoryFile(const std::string& content = "") {
        if (descriptor_ < 0 ||
            pwrite(descriptor_, content.data(), content.size(), 0) != std::ssize(content)) {
            throw Failure("cannot pass data to gnuplot: " + std::generic_category().message(errno));
        }
    }
    ~MemoryFile() { close(descriptor_); }
    MemoryFile(const MemoryFile&) = delete;
    MemoryFile& operator=(const MemoryFile&) = delete;

    int descriptor() const { return descriptor_; }
    std::string content() const {
        std::string bytes(std::max<off_t>(lseek(descriptor_, 0, SEEK_END), 0), '\0');
        bytes.resize(std::max<ssize_t>(pread(descriptor_, bytes.data(), bytes.size(), 0), 0));
        return bytes;
    }

private:
    int descriptor_ = memfd_create("gnuplot", MFD_CLOEXEC);
};

std::string run_gnuplot(const std::string& script) {
    const MemoryFile input{script};
    const MemoryFile output;
    const MemoryFile errors;
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input.descriptor(), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output.descriptor(), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, errors.descriptor(), STDERR_FILENO);
    std::array<std::string, 3> words{"gnuplot", "--default-settings", "LC_ALL=C"};
    const std::array<char*, 3> arguments{words[0].data(), words[1].data(), nullptr};
    const std::array<char*, 2> environment{words[2].data(), nullptr};
    pid_t child = 0;
    const int error =
        posix_spawnp(&child, "gnuplot", &actions, nullptr, arguments.data(), environment.data());
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0) {
        throw Failure("cannot run gnuplot (Debian's gnuplot-nox): " + std::generic_category().message(error));
    }
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    std::string svg = output.content();
    if (status != 0 || svg.find("</svg>") == std::string::npos)
        throw Failure("gnuplot failed: " + errors.content());
    return svg;
}

/// Gives gnuplot a stand-in of the same width for each text, and puts the text into the finished picture.
class Labels {
public:
    std::string quoted(const std::string& text) {
        std::string stand_in = fmt::format("Q{}Q", texts_.size());
        stand_in.resize(std::clamp<std::size_t>(text.size(), stand_in.size(), 60), 'n');
        texts_.emplace_back(stand_in, text);
        return "'" + stand_in + "'";
    }

    void fill_in(std::string& svg) const {
        for (const auto& entry : texts_) {
            std::string text = entry.second;
            boost::replace_all(text, "&", "&amp;");
            boost::replace_all(text, "<", "&lt;");
            boost::replace_all(text, ">", "&gt;");
            // So that a text cannot be taken for a later stand-in.
            boost::replace_all(text, "Q", "&#81;");
            boost::replace_all(svg, ">" + entry.first + "<", ">" + text + "<");
        }
    }

private:
    std::vector<std::pair<std::string, std::string>> texts_;
};

std::string x_axis(const Plot& plot, const TextQuoter& quoted) {
    std::vector<std::string> ticks;
    if (plot.log_x) {
        for (int decade = -3; decade < 8; ++decade) {
            for (const int step : {1, 2, 5}) ticks.push_back(fmt::format("{}e{}", step, decade));
        }
        return fmt::format(
            "set logscale x\nset xtics ({})\nset autoscale xfix\n"
            "",
            join(ticks));
    }
    if (plot.categories.empty()) return "set offsets graph 0.04, graph 0.04, 0, 0\n";
    const std::size_t step = plot.categories.size() / 16 + 1;
    for (std::size_t i = 0; i < plot.categories.size(); i += step) {
        ticks.push_back(fmt::format("{} {}", quoted(plot.categories[i]), i));
    }
    return fmt::format("set xtics ({})\nset xrange [-0.5:{}.5]\n", join(ticks), plot.categories.size() - 1);
}

std::string script_for(const Plot& plot, const TextQuoter& quoted) {
    std::string script = fmt::format("set terminal svg size {} dynamic font 'sans-serif,13' noenhanced\n",
                                     plot.wide ? "860,420" : "520,360");
    script += "set border 3 lc '#555555'\nset tics nomirror out\nset grid lt 1 lc '#e4e4e4'\n";
    script += fmt::format("set key {} Left reverse samplen 2\n", plot.wide ? "outside right top" : "above");
    script += "set xlabel " + quoted(plot.x_label) + "\n";
    script += "set ylabel " + quoted(plot.y_label) + "\n";
    script += x_axis(plot, quoted);
    if (plot.from_zero) script += "set yrange [0:*]\n";
    std::vector<std::string> curves;
    for (std::size_t i = 0; i < plot.series.size(); ++i) {
        const Series& series = plot.series[i];
        if (series.points.empty()) continue;
        script += fmt::format("$s{} << END\n", i);
        for (const PlotPoint& p : series.points)
            script += fmt::format("{} {} {} {}\n", p.x, p.y, p.low, p.high);
        script += "END\n";
        const bool joined = plot.categories.empty();
        const char* style = series.bars ? (joined ? "1:2:3:4 with yerrorlines" : "1:2:3:4 with yerrorbars")
                                        : (joined ? "1:2 with linespoints" : "1:2 with points");
        curves.push_back(fmt::format("$s{} using {} lw 1.5 dt {} pt {} ps 0.6 lc '{}' {}", i, style,
                                     series.dashed ? 2 : 1, kMarkers[i % kMarkers.size()],
                                     kColours[i % kColours.size()],
                                     series.name.empty() ? "notitle" : "title " + quoted(series.name)));
    }
    return script + "plot " + join(curves) + "\n";
}

/// gnuplot's titles would show as tooltips.
void erase_titles(std::string& svg) {
    for (std::size_t at = svg.find("<title>"); at != std::string::npos; at = svg.find("<title>", at)) {
        svg.erase(at, svg.find("</title>", at) + 8 - at);
    }
}
}  // namespace

std::string draw_svg(const Plot& plot, const std::string& id) {
    return draw_script([&](const TextQuoter& quoted) { return script_for(plot, quoted); }, id);
}

std::string draw_script(const std::function<std::string(const TextQuoter&)>& script, const std::string& id) {
    Labels labels;
    std::string svg = run_gnuplot(script([&](const std::string& text) { return labels.quoted(text); }));
    svg.erase(0, svg.find("<svg"));
    erase_titles(svg);
    for (const char* name : {"gpPt", "gpDot", "gnuplot_", "textbox", "greybox"})
        boost::replace_all(svg, name, id + name);
    labels.fill_in(svg);
    return svg;
}

}  // namespace anamo
