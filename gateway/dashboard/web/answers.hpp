#pragma once

#include <atomic>

#include "gateway/dashboard/accounts/doorkeeper.hpp"
#include "gateway/dashboard/alerts/alerter.hpp"
#include "gateway/dashboard/dashboard.hpp"
#include "gateway/dashboard/feed.hpp"
#include "gateway/dashboard/history/archive.hpp"
#include "gateway/dashboard/setup/swaps.hpp"
#include "gateway/dashboard/views/listing.hpp"
#include "gateway/dashboard/views/output.hpp"
#include "gateway/dashboard/web/bounded_server.hpp"

/// What all routes share.
namespace d2m::dashboard {

using Count = std::shared_ptr<std::atomic<int>>;

/// Each request has a copy, with its own caller.
struct Context {
    /// The gateways that the caller may see.
    [[nodiscard]] std::shared_ptr<const Fleet> fleet() const;

    const DashboardSettings* settings = nullptr;
    Feed* feed = nullptr;
    SettingsFile* file = nullptr;
    Archive* archive = nullptr;  ///< Null without a data folder.
    Alerter* alerter = nullptr;  ///< Null if there is no place for a settings file.
    Swaps* swaps = nullptr;      ///< Null without a data folder.
    Doorkeeper* doorkeeper = nullptr;
    TimePoint started;
    Count exports = std::make_shared<std::atomic<int>>();

    Caller caller;
    /// Whether the caller would still be let in, and for the same. A stream has to ask again.
    std::function<bool()> is_unchanged;
};

inline void answer(httplib::Response& response, int status, const std::string& text) {
    response.status = status;
    response.set_content(text + "\n", "text/plain; charset=utf-8");
}

inline void answer(httplib::Response& response, const Denied& denied) {
    answer(response, denied.status, denied.reason);
}

inline void answer_json(httplib::Response& response, const std::string& json) {
    response.set_content(json, "application/json");
}

/// `to_json` is called with the value, unless the request was denied.
template <typename Value, typename ToJson>
void answer_result(httplib::Response& response, const std::expected<Value, Denied>& result,
                   ToJson to_json) {
    if (result) {
        answer_json(response, to_json(*result));
    } else {
        answer(response, result.error());
    }
}

/// Calls `write` until it returns false, unless `most` such answers are under way already.
void stream(httplib::Response& response, const Count& count, int most, const char* type,
            std::function<bool(Output&)> write);
/// For an answer that is too long to be in memory as a whole. `write` is called after the handler
/// has returned.
void answer_long(httplib::Response& response, const Context& context, const char* type,
                 std::function<void(Output&)> write);
void answer_csv(httplib::Response& response, const Context& context, std::string_view file_name,
                std::function<void(Output&)> write);

inline auto parameters_of(const httplib::Request& request) {
    return [&request](const char* name) { return request.get_param_value(name); };
}

inline Query query_of(const httplib::Request& request) {
    return Query::from(parameters_of(request));
}

/// With the order of its keys, which matters in what is written to a file.
inline Json ordered_body_of(const httplib::Request& request) {
    return parse_shallow(request.body);
}

/// The page gives a request up after a few seconds, and says so. It must not be carried out later.
std::optional<Denied> check_age(const Context& context, const Document& body);

}  // namespace d2m::dashboard
