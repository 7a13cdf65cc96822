#pragma once

#include <condition_variable>
#include <thread>

#include "gateway/dashboard/guarded.hpp"
#include "gateway/dashboard/history/recorder.hpp"

namespace d2m::dashboard {

/// Runs the recorder on a thread of its own, and starts it afresh after any trouble with the disk.
/// Any thread may call its members.
class Archive {
public:
    struct Sources {
        std::function<std::shared_ptr<const Fleet>()> fleet;
        std::function<Duration()> keep;
        std::function<void(std::vector<EventRequest>)> ask;
    };
    struct Status {
        bool is_recording = false;
        std::string error;  ///< The cause and the fix.
        std::uint64_t revision = 0;
        std::vector<std::string> unanswered;
    };

    Archive(const std::filesystem::path& folder, Sources sources);
    Archive(const Archive&) = delete;
    Archive& operator=(const Archive&) = delete;
    ~Archive() = default;

    /// Stores what it still has, and records no more.
    void finish() { worker_ = {}; }

    /// What the disk is too slow for is dropped, and is later asked for again.
    void take(JournalMessage message);
    Status status();
    /// It throws a `DatabaseError` if there is nothing to read.
    [[nodiscard]] Database read() const { return open_to_read(file_); }
    [[nodiscard]] std::string explain(const DatabaseError& error) const;

private:
    void work(const std::stop_token& stop);
    std::vector<JournalMessage> wait_for_messages(const std::stop_token& stop);
    void take_turn(std::span<const JournalMessage> messages, bool is_last);
    void report(const std::string& error);

    std::filesystem::path file_;
    Sources sources_;
    Guarded<Status> status_;

    std::mutex mutex_;
    std::condition_variable_any has_replay_;
    std::vector<JournalMessage> waiting_;
    std::size_t waiting_bytes_ = 0;
    bool is_urgent_ = false;

    std::optional<Recorder> recorder_;
    TimePoint opened_at_ = long_ago;
    bool has_warned_of_silence_ = false;
    std::jthread worker_;
};

}  // namespace d2m::dashboard
