#pragma once

#include <map>
#include <set>

#include "gateway/tasks/scan_plan.hpp"
#include "gateway/tasks/task.hpp"

namespace d2m {

/// A display that a scan has found.
struct Sighting {
    std::shared_ptr<const Model> model;
    Address address = 0;
    PortAddress port;
    LineFormat line;
    std::string model_name;  ///< As the display reports them, if it was asked.
    std::string serial_number;
    bool has_used_password = false;  ///< It gets the one that the scan was given, if any.
};

/// Carries out a scan's plan, one request at a time, on ports that it borrows.
class Search final : public Task {
public:
    explicit Search(ScanPlan plan) : plan_(std::move(plan)) {}

    std::optional<Step> start() override { return start_pass(); }
    std::optional<Step> advance(const Outcome& outcome) override;
    [[nodiscard]] std::optional<Progress> progress() const override;
    /// Ends it early. A display that has answered counts as the most basic model of its family.
    void interrupt();

    [[nodiscard]] const std::vector<Sighting>& found() const { return found_; }
    /// A display that has turned down the login.
    [[nodiscard]] const std::optional<Sighting>& locked() const { return locked_; }
    /// Whether any port has opened.
    [[nodiscard]] bool has_reached_port() const { return !reached_ports_.empty(); }
    /// A line for each display that has answered since the last call.
    std::vector<std::string> take_news() { return std::exchange(news_, {}); }
    /// Why nothing was found, and what to do about it.
    [[nodiscard]] std::string explain_nothing() const;
    /// What a quick scan has left out.
    [[nodiscard]] std::string explain_shortcuts() const;

private:
    /// How far the present pass has got.
    struct PassState {
        std::size_t position = 0;  ///< Among its addresses.
        bool is_second_try = false;
        TimePoint first_request = never;
        TimePoint pause_until = long_ago;
        std::vector<Address> answering;
        std::size_t identified = 0;
        std::map<Bytes, std::optional<Reply>> replies;  ///< By request.
        std::optional<Bytes> awaited;  ///< The request for identity that is under way.
    };

    [[nodiscard]] const Pass& pass() const { return plan_.passes[index_]; }
    [[nodiscard]] bool is_worth_trying(const Pass& pass) const;
    std::optional<Step> start_pass();
    void take_probe(const Answered& answered, const Bus& bus, TimePoint now);
    void take_port_error(const Bus& bus, TimePoint now);
    bool earns_second_try(const Answered& answered, const Bus& bus);
    void look_past(Address address);
    [[nodiscard]] bool awaits_late_reply(const Bus& bus, TimePoint now) const;
    void gather_clues(const Bus& bus);
    std::optional<Request> identify_next(bool may_ask);

    ScanPlan plan_;
    std::size_t index_ = 0;
    PassState pass_state_;
    std::vector<Sighting> found_;
    std::optional<Sighting> locked_;
    std::vector<std::string> news_;
    bool is_settled_ = false;                         ///< No other family is worth trying.
    std::size_t first_repeat_ = plan_.passes.size();  ///< Passes from here on are second tries.

    std::optional<TimePoint> quiet_since_;
    std::optional<std::pair<Byte, LineFormat>> last_byte_;  ///< Of the last request.
    std::set<std::string> reached_ports_;
    std::set<std::string> dead_ports_;
    std::string port_error_;
    bool port_worked_ = false;
    Symptom::Kind clue_ = Symptom::Kind::silence;
    std::string explanation_;
    std::string wire_causes_;  ///< A line for each wire of a video cable that has nothing on it.
};

}  // namespace d2m
