#include "gateway/service/state_store.hpp"

namespace d2m {

StoredState StateStore::load() {
    StoredState state = file_.load();
    worker_ = std::jthread{[this](const std::stop_token& stop) { work(stop); }};
    return state;
}

void StateStore::send(DiskRequest request) {
    const std::scoped_lock lock{mutex_};
    request_ = std::move(request);
    has_work_.notify_one();
}

DiskReply StateStore::finish(const Batch& batch) {
    worker_.request_stop();
    worker_.join();
    DiskReply reply = file_.serve(batch);
    file_.close();
    return reply;
}

void StateStore::work(const std::stop_token& stop) {
    while (true) {
        std::unique_lock lock{mutex_};
        if (!has_work_.wait(lock, stop, [this] { return request_.has_value(); })) {
            return;
        }
        const DiskRequest request = std::move(*request_);
        request_.reset();
        lock.unlock();
        loop_->post(
            [this, reply = file_.serve(request)]() mutable { on_reply_(std::move(reply)); });
    }
}

}  // namespace d2m
