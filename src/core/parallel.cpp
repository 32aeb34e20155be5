#include "core/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>

#include "core/allowance.hpp"
#include "core/interruption.hpp"

#ifdef ANAMO_THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>
#endif

namespace anamo {
namespace {
/// A point at which oneTBB hands work from one thread to another. ThreadSanitizer cannot see into that
/// library, so it is told: what came before give() happens before what follows take().
class HandOver {
public:
#ifdef ANAMO_THREAD_SANITIZER
    void give() { __tsan_release(this); }
    void take() { __tsan_acquire(this); }
#else
    void give() {}
    void take() {}
#endif
};
}  // namespace

void with_jobs(int jobs, const std::function<void()>& work) {
    const int threads = jobs > 0 ? jobs : allowance().jobs();
    const tbb::global_control limit{tbb::global_control::max_allowed_parallelism,
                                    static_cast<std::size_t>(threads)};
    tbb::task_arena{threads}.execute(work);
}

void for_each_in_parallel(std::size_t count, const std::function<void(std::size_t)>& task) {
    // Relaxed, or ThreadSanitizer would take each task to follow all that had ended before it began.
    constexpr auto kOrder = std::memory_order_relaxed;
    std::atomic<std::size_t> next{0};
    std::mutex guard;
    std::size_t failed = count;
    std::exception_ptr fault;
    HandOver fork;
    HandOver join;
    const auto take_tasks = [&] {
        fork.take();
        for (std::size_t index = next.fetch_add(1, kOrder); index < count;
             index = next.fetch_add(1, kOrder)) {
            try {
                throw_if_interrupted();
                // A task that waits for parallel work of its own must not pick up another whole task.
                tbb::this_task_arena::isolate([&] { task(index); });
            } catch (...) {
                next.store(count, kOrder);
                const std::lock_guard lock{guard};
                if (index < failed) {
                    failed = index;
                    fault = std::current_exception();
                }
            }
        }
        join.give();
    };
    const std::size_t threads = std::min<std::size_t>(count, tbb::this_task_arena::max_concurrency());
    tbb::task_group group;
    fork.give();
    for (std::size_t thread = 1; thread < threads; ++thread) group.run(take_tasks);
    group.run_and_wait(take_tasks);
    join.take();
    if (fault) std::rethrow_exception(fault);
}

void run_both_in_parallel(const std::function<void()>& first, const std::function<void()>& second) {
    for_each_in_parallel(2, [&](std::size_t index) { index == 0 ? first() : second(); });
}

}  // namespace anamo
