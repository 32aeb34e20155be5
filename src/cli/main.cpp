#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <mutex>
#include <string_view>

#include "cli/program.hpp"

namespace {
const std::terminate_handler kAbort = std::get_terminate();

/// oneTBB's threads start each other, so where one cannot be started, nothing catches that.
[[noreturn]] void end_for_want_of_threads() {
    try {
        if (const std::exception_ptr fault = std::current_exception()) std::rethrow_exception(fault);
    } catch (const std::exception& error) {
        const std::string_view cause = error.what();
        if (cause.starts_with("pthread_") || cause.ends_with("bad_alloc")) {
            static std::mutex once;
            once.lock();
            std::cerr << "error: there is no room for more threads; try fewer --jobs\n";
            std::_Exit(1);
        }
    }
    kAbort();
    std::abort();
}
}  // namespace

int main(int argc, char** argv) {
    // A limit on file size is then a write error like any other, which leaves no partial file.
    std::signal(SIGXFSZ, SIG_IGN);
    std::set_terminate(end_for_want_of_threads);
    return anamo::run_program({argv + 1, argv + argc}, std::cout, std::cerr, isatty(STDERR_FILENO) != 0);
}
