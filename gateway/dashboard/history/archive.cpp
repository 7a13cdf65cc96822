#include "gateway/dashboard/history/archive.hpp"

#include "gateway/store/database_file.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

constexpr std::size_t most_unrecorded_bytes = std::size_t{32} * 1024 * 1024;
constexpr Duration between_transactions = 250ms;
constexpr Duration between_openings = 5s;
/// A disk that is nearly full takes the first small writes, and then fails again.
constexpr Duration time_to_prove_itself = 4s;

}  // namespace

Archive::Archive(const std::filesystem::path& folder, Sources sources)
    : file_(folder / "history.sqlite"), sources_(std::move(sources)) {
    take_turn({}, false);
    if (!recorder_) {
        take_turn({}, false);  // A damaged file has been set aside.
    }
    worker_ = std::jthread{[this](const std::stop_token& stop) { work(stop); }};
}

void Archive::take(JournalMessage message) {
    const std::scoped_lock lock{mutex_};
    if (waiting_bytes_ < most_unrecorded_bytes) {
        waiting_bytes_ += sizeof(message) + message.text.size();
        is_urgent_ = is_urgent_ || message.kind == JournalMessage::Kind::replay;
        waiting_.push_back(std::move(message));
    }
    if (is_urgent_) {
        has_replay_.notify_one();
    }
}

Archive::Status Archive::status() {
    return status_.with([](const Status& status) { return status; });
}

std::vector<JournalMessage> Archive::wait_for_messages(const std::stop_token& stop) {
    std::unique_lock lock{mutex_};
    has_replay_.wait_for(lock, stop, recorder_ && recorder_->is_busy() ? 2ms : between_transactions,
                         [this] { return is_urgent_; });
    is_urgent_ = false;
    waiting_bytes_ = 0;
    return std::exchange(waiting_, {});
}

void Archive::work(const std::stop_token& stop) {
    for (bool is_last = false; !is_last;) {
        const std::vector<JournalMessage> messages = wait_for_messages(stop);
        is_last = stop.stop_requested();
        take_turn(messages, is_last);
    }
    recorder_.reset();
}

void Archive::take_turn(std::span<const JournalMessage> messages, bool is_last) try {
    if (std::error_code error; recorder_ && !exists(file_, error)) {
        recorder_.reset();
    }
    if (!recorder_ && read_clock() < opened_at_ + between_openings) {
        return;
    }
    if (!recorder_) {
        opened_at_ = read_clock();
        std::error_code ignored;
        create_directories(file_.parent_path(), ignored);
        recorder_.emplace(file_, read_wall_clock());
    }
    const std::shared_ptr<const Fleet> fleet = sources_.fleet();
    sources_.ask(
        recorder_->take_turn({messages, fleet.get(), sources_.keep(), is_last}, read_wall_clock()));
    std::vector<std::string> unanswered = recorder_->unanswered();
    if (!unanswered.empty() && !has_warned_of_silence_) {
        has_warned_of_silence_ = true;
        log::warning(
            "the gateway {} does not hand over the events that the history lacks, so that time "
            "counts as unknown; let the dashboard's broker account publish to bridge/get",
            unanswered.front());
    }
    const bool has_news = std::ranges::any_of(messages, [](const JournalMessage& message) {
        return message.kind != JournalMessage::Kind::health;
    });
    status_.with([&](Status& status) {
        status.is_recording = true;
        status.revision += has_news ? 1 : 0;
        status.unanswered = std::move(unanswered);
    });
    if (read_clock() > opened_at_ + time_to_prove_itself) {
        report("");
    }
} catch (const DatabaseError& error) {
    recorder_.reset();
    status_.with([](Status& status) { status.is_recording = false; });
    if (error.cause != DatabaseError::Cause::damaged) {
        report(explain(error));
        return;
    }
    try {
        set_aside(file_, error.what());
        opened_at_ = long_ago;
    } catch (const DatabaseError& failure) {
        report(explain(failure));
    }
}

void Archive::report(const std::string& error) {
    const std::string before =
        status_.with([&](Status& status) { return std::exchange(status.error, error); });
    if (before.empty() && !error.empty()) {
        log::write(log::Level::error,
                   fmt::format("the history is not being recorded: {}. All else goes on", error));
    } else if (!before.empty() && error.empty()) {
        log::info("the history is being recorded again");
    }
}

std::string Archive::explain(const DatabaseError& error) const {
    const char* advice = "";
    if (error.cause == DatabaseError::Cause::full) {
        advice = "; free some space there";
    } else if (error.cause == DatabaseError::Cause::forbidden) {
        advice = "; let the dashboard's user write there, and check that the disk is not read-only";
    } else if (error.cause == DatabaseError::Cause::in_use) {
        advice = "; close the other program that writes to it";
    }
    return fmt::format("{}: {}{}", printable(file_.string()), error.what(), advice);
}

}  // namespace d2m::dashboard
