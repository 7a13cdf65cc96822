#include <algorithm>
#include <map>
#include <utility>

#include "adapters/text/text.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// The start of a line is given up if nothing has followed it for this long.
constexpr Duration longest_pause_in_line = 1s;
constexpr Duration latest_copy = 1500ms;

class LineListener final : public Listener {
public:
    explicit LineListener(std::vector<Participant> displays)
        : displays_(std::move(displays)), dialect_(&dialect_of(*displays_.front().model)) {}

    void replace_participants(std::vector<Participant> displays, bool keeps_request) override {
        displays_ = std::move(displays);
        dialect_ = &dialect_of(*displays_.front().model);
        if (!keeps_request) {
            awaited_.reset();
        }
    }

    void opened() override {
        start_line();
        awaited_.reset();
    }

    void sent(const Request& request, TimePoint now) override {
        if (now - last_heard_ > longest_pause_in_line) {
            start_line();
        }
        is_early_ = is_too_long_ || !dialect_->core_of(line_).empty();
        awaited_ = request;
        echoes_ = 0;
        may_have_lost_echo_ = is_early_;
    }

    Sorted take(ByteView bytes, TimePoint now) override {
        Sorted sorted;
        last_heard_ = now;
        for (const Byte byte : bytes) {
            const bool is_end = dialect_->ends_line(line_, static_cast<char>(byte));
            is_too_long_ = is_too_long_ || line_.size() + 1 >= Dialect::longest_line;
            if (!is_too_long_) {
                line_ += static_cast<char>(byte);
            }
            if (is_end && !is_too_long_) {
                sort_line(sorted);
            }
            if (is_end) {
                start_line();
            }
        }
        return sorted;
    }

private:
    void start_line() {
        line_.clear();
        is_early_ = false;
        is_too_long_ = false;
    }

    /// An acknowledgement can look just like an echo, so the reads have to show how many there are.
    bool is_echo(const std::string& core) {
        if (!dialect_->is_copy_of(*awaited_, core)) {
            return false;
        }
        if (awaited_->is_raw) {
            return ++echoes_ == 1;
        }
        ++echoes_;
        // Noise upsets the count, also that of an adapter's echo.
        return !awaited_->reply_is_like_echo || may_have_lost_echo_ || !is_plain_text(core) ||
               echoes_ <= usual_echoes_.value_or(echoes_);
    }

    /// For a request that no echo could answer. Noise may hide an echo, but hardly several times in
    /// a row.
    void count_echoes() {
        constexpr int replies_as_proof = 3;
        const bool has_fewer = echoes_ < usual_echoes_.value_or(0);
        replies_with_fewer_ = has_fewer && !may_have_lost_echo_ ? replies_with_fewer_ + 1 : 0;
        if (has_fewer ? replies_with_fewer_ >= replies_as_proof
                      : usual_echoes_ || !may_have_lost_echo_) {
            usual_echoes_ = echoes_;
        }
    }

    void sort_line(Sorted& sorted) {
        const std::string core = dialect_->core_of(line_);
        const bool is_awaited = awaited_ && !is_early_;
        const auto is_like = [&](const Form& form) {
            return dialect_->match(form, core).has_value();
        };
        if (is_awaited && is_echo(core)) {
            sorted.has_echo = true;
            return;
        }
        if (std::ranges::any_of(dialect_->ignored, is_like)) {
            return;
        }
        if (dialect_->wait && is_like(*dialect_->wait)) {
            sorted.asks_for_time = sorted.asks_for_time || is_awaited;
            return;
        }
        const auto reply = is_awaited ? match_text_line(*awaited_, core) : std::nullopt;
        const bool is_reply = reply && (reply->address == awaited_->address || awaited_->is_raw);
        // A notification can have the form of a report, and then it does for the answer.
        const std::string_view text = dialect_->without_noise(core);
        const auto notification = is_plain_text(text) ? find_notification(core) : std::nullopt;
        sorted.has_copy = sorted.has_copy || (!is_reply && is_recent_reply(core));
        if (notification && !(is_reply && is_report_of(*notification))) {
            sorted.notifications.push_back(*notification);
            sorted.notifications.back().follows_reply = !awaited_;
        } else if (is_reply) {
            if (!awaited_->reply_is_like_echo && !awaited_->is_raw) {
                count_echoes();
            }
            append(sorted.for_exchange, bytes_of(line_));
            awaited_.reset();
            std::erase_if(replies_, [&](const auto& each) {
                return last_heard_ > each.second + latest_copy;
            });
            replies_[core] = last_heard_;
        } else if (!core.empty()) {
            may_have_lost_echo_ = true;
            // Noise that began before a write may have swallowed the start of its refusal.
            const bool may_hide_refusal = awaited_ && !awaited_->is_read && !is_plain_text(core) &&
                                          !dialect_->is_copy_of(*awaited_, core);
            append(is_awaited || may_hide_refusal ? sorted.for_exchange : sorted.late,
                   bytes_of(line_));
        }
    }

    [[nodiscard]] bool is_recent_reply(const std::string& core) const {
        const auto reply = replies_.find(core);
        return reply != replies_.end() && last_heard_ <= reply->second + latest_copy;
    }

    [[nodiscard]] bool is_report_of(const Notification& notification) const {
        const Location& location =
            displays_[notification.display].model->reads[notification.read].location;
        const TextCommand& command = text_command_of(location);
        const bool is_named = command.answers.front().core.pieces().size() > 1;
        return awaited_->is_raw
                   ? is_named && dialect_->match(command.answers.front(), dialect_->core_of(line_))
                   : is_named && location.code == awaited_->location.code;
    }

    [[nodiscard]] std::optional<Notification> find_notification(const std::string& core) const {
        for (std::size_t display = 0; display < displays_.size(); ++display) {
            const auto& [model, address] = displays_[display];
            for (ReadId read = 0; read < model->reads.size(); ++read) {
                const Location& location = model->reads[read].location;
                const TextCommand& command = text_command_of(location);
                for (const auto& [form, fixed_data] : command.notifications) {
                    const auto captures = dialect_->match(form, core);
                    if (!captures || address_in(*captures).value_or(address) != address) {
                        continue;
                    }
                    const auto* field = find_capture(*captures, "data");
                    const auto text =
                        field != nullptr ? std::optional{std::string{field->text}} : fixed_data;
                    return Notification{
                        display, read,
                        text ? command.parse_data(*text, location.size) : std::nullopt};
                }
            }
        }
        return std::nullopt;
    }

    std::vector<Participant> displays_;
    const Dialect* dialect_;
    std::optional<int> usual_echoes_;  ///< Until that is known, every copy counts as one.
    int replies_with_fewer_ = 0;
    std::map<std::string, TimePoint> replies_;  ///< The latest, and when they came.

    std::string line_;
    bool is_early_ = false;  ///< It began before the request.
    bool is_too_long_ = false;
    TimePoint last_heard_ = long_ago;

    std::optional<Request> awaited_;
    int echoes_ = 0;
    bool may_have_lost_echo_ = false;  ///< A line that made no sense has come ahead of the reply.
};

}  // namespace

std::unique_ptr<Listener> make_line_listener(std::vector<Participant> displays) {
    return std::make_unique<LineListener>(std::move(displays));
}

}  // namespace d2m
