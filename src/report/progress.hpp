#pragma once
#include <chrono>
#include <cstdint>
#include <functional>
#include <ostream>
#include <string>

#include "mc/observer.hpp"

namespace anamo {

/// A bar with the time left on a terminal; in a log, a line for each stage and one every half minute.
class Progress final : public RunObserver {
public:
    using Seconds = std::chrono::duration<double>;
    static Seconds steady_time() { return std::chrono::steady_clock::now().time_since_epoch(); }

    Progress(std::ostream& stream, bool terminal, std::function<Seconds()> clock = steady_time);
    ~Progress() override;
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;

    void stage(const std::string& name, std::int64_t total) override;
    void advance(std::int64_t units) override;
    void warn(const std::string& message) override { say("warning: " + message); }
    /// A line of its own, above the bar.
    void say(const std::string& line);
    /// Takes the bar off the screen.
    void clear();

private:
    void show(Seconds now);

    std::ostream& stream_;
    bool terminal_;
    std::function<Seconds()> clock_;
    std::string name_;
    std::int64_t total_ = 0;
    std::int64_t done_ = 0;
    Seconds started_{};
    Seconds shown_{};
    bool on_screen_ = false;
};

}  // namespace anamo
