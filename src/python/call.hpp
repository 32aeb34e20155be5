#pragma once
#include <atomic>
#include <filesystem>
#include <functional>
#include <mutex>
#include <ostream>
#include <streambuf>
#include <string>

#include "mc/observer.hpp"

namespace anamo {

/// One call from Python. One thread runs it, while another takes its log and may stop it. None needs the GIL.
class PythonCall {
public:
    /// With `terminal`, the log has a progress bar.
    PythonCall(std::filesystem::path program_folder, int jobs, bool terminal);

    /// After stop(), it ends with Interrupted.
    void run(const std::function<void(RunObserver&)>& work);
    void stop() { stop_ = true; }
    /// The progress and the warnings since the last time, as the command would print them.
    std::string take_log() { return log_.take(); }

private:
    /// Gives its text out only as far as it was flushed, so never half a character.
    class Log final : public std::streambuf {
    public:
        std::string take();

    private:
        int_type overflow(int_type character) override;
        int sync() override;

        std::string unflushed_;
        std::mutex guard_;
        std::string flushed_;
    };

    std::filesystem::path program_folder_;
    int jobs_;
    bool terminal_;
    std::atomic<bool> stop_{false};
    Log log_;
};

}  // namespace anamo
