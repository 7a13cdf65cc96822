#include "tests/support/virtual_disk.hpp"

#include <stdexcept>

namespace d2m::test {

void VirtualDisk::send(DiskRequest request, TimePoint now) {
    if (due_ != never) {
        throw std::logic_error{"the disk got a request while it was busy with another"};
    }
    request_ = std::move(request);
    due_ = now + delay;
}

std::optional<DiskReply> VirtualDisk::take_reply(TimePoint now) {
    if (now < due_) {
        return std::nullopt;
    }
    due_ = never;
    return serve();
}

void VirtualDisk::cut_power(bool keeps_batch) {
    if (due_ != never && keeps_batch) {
        (void)serve();
    }
    due_ = never;
}

DiskReply VirtualDisk::serve() {
    if (real_file) {
        return real_file(request_);
    }
    EventPage page;
    if (const auto* query = std::get_if<EventQuery>(&request_)) {
        for (auto event = events.upper_bound(query->after);
             event != events.end() && page.events.size() < query->most; ++event) {
            page.events.push_back({event->first, event->second});
        }
        return page;
    }
    if (is_full) {
        return std::unexpected("cannot store anything: the disk is full");
    }
    ++batches;
    const Batch& batch = std::get<Batch>(request_);
    state = batch.state;
    for (const auto& [seq, json] : batch.events) {
        events[seq] = json;
    }
    return page;
}

}  // namespace d2m::test
