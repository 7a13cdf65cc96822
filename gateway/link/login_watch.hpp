#pragma once

#include "adapters/login.hpp"

namespace d2m {

/// Runs a port's login, if it has one, with the rules that hold for all of them: a deadline for
/// each step, and no endless tries with a password that the display answers by hanging up.
class LoginWatch {
public:
    LoginWatch() = default;
    /// `greeting_timeout` replaces the login's own patience until the display has greeted.
    LoginWatch(std::unique_ptr<Login> login, std::optional<Duration> greeting_timeout)
        : login_(std::move(login)), greeting_timeout_(greeting_timeout) {}

    Bytes opened(TimePoint now);
    Login::Step receive(std::string_view bytes, TimePoint now);
    Login::Step timed_out(TimePoint now);
    Login::Step closed();
    Bytes wrap(const Request& request);
    void replied() { has_worked_ = true; }

    [[nodiscard]] bool is_ready() const { return !login_ || login_->is_ready(); }
    [[nodiscard]] TimePoint deadline() const {
        return is_ready() ? never : last_step_ + greeting_timeout_.value_or(login_->patience());
    }

private:
    std::unique_ptr<Login> login_;
    std::optional<Duration> greeting_timeout_;
    TimePoint last_step_ = long_ago;
    bool has_worked_ = false;
    int hang_ups_on_secret_ = 0;
};

}  // namespace d2m
