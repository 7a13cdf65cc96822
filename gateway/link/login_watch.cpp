#include "gateway/link/login_watch.hpp"

namespace d2m {

Bytes LoginWatch::opened(TimePoint now) {
    last_step_ = now;
    return login_ ? bytes_of(login_->opened()) : Bytes{};
}

Login::Step LoginWatch::receive(std::string_view bytes, TimePoint now) {
    Login::Step step = login_ ? login_->receive(bytes) : Login::Step{.data = std::string{bytes}};
    if (!step.answer.empty()) {
        last_step_ = now;
        greeting_timeout_.reset();
    }
    has_worked_ = has_worked_ && !(step.setback && step.setback->kind == Setback::Kind::refused);
    return step;
}

Login::Step LoginWatch::timed_out(TimePoint now) {
    last_step_ = now;
    return login_->timed_out();
}

Login::Step LoginWatch::closed() {
    if (!login_) {
        return {};
    }
    hang_ups_on_secret_ = !has_worked_ && login_->has_sent_secret() ? hang_ups_on_secret_ + 1 : 0;
    if (hang_ups_on_secret_ >= 2) {
        return {.setback = Setback{Setback::Kind::refused,
                                   "the display hangs up when it gets the login; check the "
                                   "password, and the username if it has one"}};
    }
    return login_->closed();
}

Bytes LoginWatch::wrap(const Request& request) {
    return login_ ? bytes_of(login_->wrap(request)) : request.frame;
}

}  // namespace d2m
