#pragma once

#include <deque>
#include <map>

#include <nlohmann/json.hpp>

#include "gateway/dashboard/history.hpp"
#include "gateway/mqtt/message.hpp"
#include "support/json.hpp"

namespace d2m {

/// Counts the changes to a fleet, so that a page can be sent what it has yet to see.
using Revision = std::uint64_t;

struct SeenResult {
    Revision revision = 0;
    TimePoint time;
    std::string gateway;
    std::string display;
    std::string payload;  ///< Checked JSON.
};

struct SeenDisplay {
    Revision revision = 0;
    std::string info;   ///< Checked JSON, or empty. As text it takes a tenth of the memory.
    std::string state;  ///< The same.
    std::string name;
    std::string area;
    std::string model;
    std::vector<std::string> sources;
    std::string power;
    std::string source;
    std::optional<double> temperature;
    std::optional<double> hours;
    std::optional<bool> online;
    bool can_switch = false;
    bool can_wake = false;
    History history;
    std::vector<SeenResult> results;
};

struct SeenGateway {
    Revision revision = 0;
    bool online = false;
    std::string version;
    std::vector<std::string> listed;  ///< The displays that it says it has.
    std::map<std::string, std::vector<std::string>> groups;
    Json health = Json::object();
    std::map<std::string, SeenDisplay, std::less<>> displays;
};

/// Every gateway and display, as the broker's topics tell of them. Anyone may have published those,
/// so whatever is not as documented is ignored.
class Fleet {
public:
    void take(std::string_view gateway_id, std::string_view name, std::string_view leaf,
              const std::string& payload, TimePoint now);
    /// Without the broker, no gateway can be vouched for.
    void set_connected(bool connected, TimePoint now);

    [[nodiscard]] bool is_connected() const { return connected_; }
    [[nodiscard]] const std::map<std::string, SeenGateway, std::less<>>& gateways() const {
        return gateways_;
    }
    [[nodiscard]] const std::deque<SeenResult>& results() const { return results_; }
    [[nodiscard]] Revision revision() const { return revision_; }
    /// When something last left the fleet.
    [[nodiscard]] Revision last_removal() const { return last_removal_; }

private:
    void take_for_bridge(SeenGateway& gateway, std::string_view leaf, const std::string& payload,
                         TimePoint now);
    void take_result(std::string_view gateway_id, std::string_view name, SeenDisplay& display,
                     const std::string& payload, TimePoint now);
    void set_online(SeenGateway& gateway, bool online, TimePoint now);
    void changed(const SeenGateway& gateway, SeenDisplay& display, TimePoint now);

    std::map<std::string, SeenGateway, std::less<>> gateways_;
    std::deque<SeenResult> results_;
    std::size_t displays_ = 0;
    Revision revision_ = 1;
    Revision last_removal_ = 1;
    bool connected_ = false;
};

/// An object's member, or null whatever else the two may be.
const Json& member_of(const Json& object, std::string_view key);

}  // namespace d2m
