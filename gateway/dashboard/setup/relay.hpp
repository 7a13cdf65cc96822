#pragma once

#include <expected>
#include <map>

#include "gateway/dashboard/accounts/caller.hpp"
#include "gateway/dashboard/denied.hpp"
#include "gateway/dashboard/fleet/fleet.hpp"
#include "gateway/mqtt/message.hpp"
#include "support/json.hpp"

namespace d2m::dashboard {

/// Carries a page's requests to a gateway's setup topics, and keeps the responses until the page
/// asks for them. It does no I/O and reads no clock.
class Relay {
public:
    struct Request {
        std::string gateway;
        std::string operation;
        Json body;
    };

    explicit Relay(const std::string& prefix = "") : root_(prefix + "-setup/") {}

    /// Returns the transaction. `fleet` is what the caller sees.
    std::expected<std::string, Denied> add(Request request, const Caller& caller,
                                           const Fleet& fleet, TimePoint now);
    /// The latest response, as JSON. It is an error once the gateway has fallen silent.
    std::expected<std::string, Denied> look(const std::string& transaction, const Caller& caller,
                                            TimePoint now);

    std::optional<BrokerRequest::What> next(RequestId id, TimePoint now);
    void completed(RequestId id, const std::string& error);
    /// Returns whether the message was on one of its topics.
    bool take(const Message& message, TimePoint now);
    /// What has not gone out by now never does.
    void disconnected();

private:
    struct Errand {
        std::string gateway;
        std::string owner;
        std::string topic_end;
        std::string payload;  ///< Until it has been sent.
        TimePoint heard_at;
        RequestId id = 0;
        std::string response = R"({"status":"progress","data":{}})";
        bool is_over = false;
    };

    [[nodiscard]] std::optional<Denied> check(const Request& request, const Caller& caller) const;
    bool make_room(const Caller& caller, TimePoint now);
    static void give_up(Errand& errand, const std::string& reason);

    std::string root_;
    std::map<std::string, Errand> errands_;
    bool is_subscribed_ = false;
};

}  // namespace d2m::dashboard
