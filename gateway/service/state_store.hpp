#pragma once

#include <condition_variable>
#include <thread>

#include "gateway/loop/event_loop.hpp"
#include "gateway/store/state_file.hpp"

namespace d2m {

/// Keeps the state file on a thread of its own, since an SD card can take seconds over one write.
class StateStore {
public:
    /// `on_reply` is called from the loop, once for each request.
    StateStore(EventLoop& loop, const std::filesystem::path& folder,
               std::function<void(DiskReply)> on_reply)
        : loop_(&loop), file_(folder), on_reply_(std::move(on_reply)) {}

    /// It waits for the disk, so call it before the loop runs.
    StoredState load();
    /// Only one request at a time.
    void send(DiskRequest request);
    /// Finishes what it is doing, and stores a last batch. Call it after the loop has ended.
    DiskReply finish(const Batch& batch);

private:
    void work(const std::stop_token& stop);

    EventLoop* loop_;
    StateFile file_;
    std::function<void(DiskReply)> on_reply_;
    std::mutex mutex_;
    std::condition_variable_any has_work_;
    std::optional<DiskRequest> request_;
    std::jthread worker_;
};

}  // namespace d2m
