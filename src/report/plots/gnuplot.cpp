#include "report/plots/gnuplot.hpp"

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
#include "report/plots/svg.hpp"

namespace anamo {
namespace {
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
            std::string text = svg::escaped(entry.second);
            // So that a text cannot be taken for a later stand-in.
            boost::replace_all(text, "Q", "&#81;");
            boost::replace_all(svg, ">" + entry.first + "<", ">" + text + "<");
        }
    }

private:
    std::vector<std::pair<std::string, std::string>> texts_;
};

/// gnuplot's titles would show as tooltips.
void erase_titles(std::string& svg) {
    for (std::size_t at = svg.find("<title>"); at != std::string::npos; at = svg.find("<title>", at)) {
        svg.erase(at, svg.find("</title>", at) + 8 - at);
    }
}
}  // namespace

std::string svg_terminal(double width, double height) {
    return fmt::format(
        "set terminal svg size {},{} dynamic font 'sans-serif,13' noenhanced background '#ffffff'\n", width,
        height);
}

std::string draw_script(const std::function<std::string(const TextQuoter&)>& script, const std::string& id) {
    Labels labels;
    std::string svg = run_gnuplot(script([&](const std::string& text) { return labels.quoted(text); }));
    svg.erase(0, svg.find("<svg"));
    erase_titles(svg);
    svg.erase(svg.rfind('>') + 1);
    for (const char* name : {"gpPt", "gpDot", "gnuplot_", "textbox", "greybox"})
        boost::replace_all(svg, name, id + name);
    labels.fill_in(svg);
    return svg;
}

}  // namespace anamo
