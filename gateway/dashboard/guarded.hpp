#pragma once

#include <mutex>
#include <utility>

namespace d2m::dashboard {

/// A value that several threads use, one at a time.
template <typename Value>
class Guarded {
public:
    explicit Guarded(Value value = {}) : value_(std::move(value)) {}

    /// Calls `use` with the value, and returns a copy of what that returns.
    template <typename Use>
    auto with(Use use) {
        const std::scoped_lock lock{mutex_};
        return use(value_);
    }

private:
    std::mutex mutex_;
    Value value_;
};

}  // namespace d2m::dashboard
