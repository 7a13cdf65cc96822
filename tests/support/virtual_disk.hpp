#pragma once

#include <functional>
#include <map>

#include "gateway/journal/stored.hpp"

namespace d2m::test {

/// A state folder in virtual time, in the place of the state file and its thread.
class VirtualDisk {
public:
    void send(DiskRequest request, TimePoint now);
    [[nodiscard]] TimePoint next_event() const { return due_; }
    /// Nothing until the request has taken its time.
    std::optional<DiskReply> take_reply(TimePoint now);
    /// A batch that is being written is there afterwards, or is not.
    void cut_power(bool keeps_batch);

    StoredState state;
    std::map<Seq, std::string> events;
    Duration delay = 5ms;
    bool is_full = false;
    int batches = 0;
    /// If set, it serves the requests in the place of the members above.
    std::function<DiskReply(const DiskRequest&)> real_file;

private:
    DiskReply serve();

    DiskRequest request_;
    TimePoint due_ = never;
};

}  // namespace d2m::test
