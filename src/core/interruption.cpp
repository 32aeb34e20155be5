#include "core/interruption.hpp"

namespace anamo {
namespace {
std::atomic<const std::atomic<bool>*> watched_stop{nullptr};
}  // namespace

Interruptible::Interruptible(const std::atomic<bool>& stop) { watched_stop = &stop; }

Interruptible::~Interruptible() { watched_stop = nullptr; }

void throw_if_interrupted() {
    const std::atomic<bool>* const stop = watched_stop;
    if (stop != nullptr && *stop) throw Interrupted{};
}

}  // namespace anamo
