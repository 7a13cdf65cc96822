#pragma once

#include <list>

#include "gateway/service/background.hpp"
#include "gateway/service/gateway.hpp"
#include "gateway/setup/config_store.hpp"
#include "gateway/setup/work.hpp"

namespace d2m {

/// Takes the requests of `[setup]`, and gives each exactly one final response.
class SetupDesk {
public:
    struct Parts {
        Gateway* gateway;
        ConfigStore* store;  ///< It is used only in the background.
        Background* background;
        /// Call it in the background with a configuration to put into force, and call what it
        /// returns on the loop.
        std::function<std::function<void()>(Config, const std::string& by)> prepare_change;
    };

    /// The parts must outlive it.
    SetupDesk(EventLoop& loop, Parts parts)
        : parts_(std::move(parts)), timer_(loop, [this] { review(); }) {}

    void take(const std::string& operation, const Message& message);
    /// Ends all work, and calls back when each request has its response, or after a few seconds.
    void close(std::function<void()> on_closed);

private:
    struct Open {
        SetupRequest request;
        std::unique_ptr<Work> work;  ///< Null while it is in the background.
        TimePoint progress_at;
        std::string ending;        ///< Why it has been told to end.
        bool is_given_up = false;  ///< It has had its response, although its work goes on.
    };
    using Place = std::list<Open>::iterator;
    struct Operation;

    static const Operation* find_operation(std::string_view name);
    [[nodiscard]] std::optional<SetupError> check(const SetupRequest& request,
                                                  const Operation* operation);
    std::function<void()> work_in_background(Place place, const Operation& operation,
                                             const Config& config);
    void begin(Place place, const Start& start);
    SetupAnswer cancel(const Json& target);
    void respond(const SetupRequest& request, const SetupAnswer& answer) const;
    void finish(Place place, const SetupAnswer& answer);
    void review();

    Parts parts_;
    std::list<Open> open_;
    TimePoint rested_at_ = long_ago;  ///< When it would take a whole burst of requests again.
    std::function<void()> on_closed_;
    TimePoint close_by_ = never;
    Timer timer_;
};

}  // namespace d2m
