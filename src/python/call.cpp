#include "python/call.hpp"

#include <utility>

#include "api/library.hpp"
#include "core/interruption.hpp"
#include "report/progress.hpp"

namespace anamo {
namespace {
/// A die on a long clip is one task, so work also stops wherever it reports progress.
class InterruptibleProgress final : public RunObserver {
public:
    InterruptibleProgress(std::ostream& stream, bool terminal) : progress_{stream, terminal} {}

    void stage(const std::string& name, std::int64_t total) override {
        throw_if_interrupted();
        progress_.stage(name, total);
    }
    void advance(std::int64_t units) override {
        throw_if_interrupted();
        progress_.advance(units);
    }
    void warn(const std::string& message) override { progress_.warn(message); }

private:
    Progress progress_;
};
}  // namespace

PythonCall::PythonCall(std::filesystem::path program_folder, int jobs, bool terminal)
    : program_folder_{std::move(program_folder)}, jobs_{jobs}, terminal_{terminal} {}

void PythonCall::run(const std::function<void(RunObserver&)>& work) {
    with_library(program_folder_, jobs_, [&] {
        const Interruptible interruptible{stop_};
        std::ostream stream{&log_};
        InterruptibleProgress progress{stream, terminal_};
        work(progress);
    });
}

std::string PythonCall::Log::take() {
    const std::scoped_lock lock{guard_};
    return std::exchange(flushed_, {});
}

PythonCall::Log::int_type PythonCall::Log::overflow(int_type character) {
    if (character != traits_type::eof()) unflushed_ += traits_type::to_char_type(character);
    return traits_type::not_eof(character);
}

int PythonCall::Log::sync() {
    const std::scoped_lock lock{guard_};
    flushed_ += std::exchange(unflushed_, {});
    return 0;
}

}  // namespace anamo
