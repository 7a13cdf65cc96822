#pragma once

#include <deque>

#include "gateway/dashboard/seen_gateway.hpp"

namespace d2m {

/// Every gateway and display, as the broker's topics tell of them. Anyone may have published those,
/// so whatever is not as documented is ignored.
class Fleet {
public:
    void take(std::string_view gateway_id, std::string_view name, std::string_view leaf,
              const std::string& payload, TimePoint now);
    /// Without the broker, no gateway can be vouched for.
    void set_connected(bool connected, TimePoint now);

    /// Counts the gateways as down whose health reports have stopped. Call it at `next_check`.
    void check_health(TimePoint now);
    [[nodiscard]] TimePoint next_check() const { return next_check_; }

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
    void take_health(SeenGateway& gateway, Document health, TimePoint now);
    void take_for_display(SeenGateway& gateway, std::string_view key, std::string_view leaf,
                          const std::string& payload, TimePoint now);
    void take_for_schedule(SeenGateway& gateway, std::string_view key, std::string_view leaf,
                           const std::string& payload);
    void take_result(SeenGateway& gateway, SeenResult result);
    void set_online(SeenGateway& gateway, bool says_online, TimePoint now);
    void changed(const SeenGateway& gateway, SeenDisplay& display, TimePoint now);

    std::map<std::string, SeenGateway, std::less<>> gateways_;
    std::deque<SeenResult> results_;
    std::size_t displays_ = 0;
    Revision revision_ = 1;
    Revision last_removal_ = 1;
    TimePoint next_check_ = never;
    bool connected_ = false;
};

}  // namespace d2m
