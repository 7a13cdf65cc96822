#pragma once

#include <functional>

#include "gateway/dashboard/history/recorded_gateway.hpp"
#include "gateway/dashboard/history/standing.hpp"

namespace d2m::dashboard {

struct ReportQuery {
    /// `parameter` returns the empty text for one that is absent.
    static std::expected<ReportQuery, Denied> parse(
        const std::function<std::string(const char*)>& parameter);

    std::chrono::local_days from;
    std::chrono::local_days to;  ///< It counts too.
    std::string gateway;
};

/// For one display, or the sum for several.
struct Figures {
    using Seconds = std::chrono::seconds;

    void add(const Standing& standing, Seconds length);
    Figures& operator+=(const Figures& other);
    [[nodiscard]] Seconds planned() const { return showing + problem + changing + unknown; }
    [[nodiscard]] std::optional<double> availability() const;

    Seconds showing{};
    Seconds problem{};
    Seconds changing{};
    Seconds unknown{};
    Seconds on{};
    Seconds off{};
    Seconds unrecorded{};  ///< All unknown time, planned or not.
    std::int64_t outages = 0;
    std::optional<double> energy_kwh;
    std::optional<double> saved_kwh;
};

class Report {
public:
    struct Row {
        const RecordedGateway* gateway = nullptr;
        RowId id = 0;
        std::string key;
        std::string name;
        std::string area;
        bool is_removed = false;  ///< By the end of the span.
        Figures figures;
    };

    /// The reading's database must outlive it.
    Report(const Reading& reading, const ReportQuery& query);
    Report(const Report&) = delete;
    Report& operator=(const Report&) = delete;
    ~Report() = default;

    /// By the keys of their gateways, and their own.
    [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }

    /// The days that the strips have: those of the query that anything can be known of.
    [[nodiscard]] std::chrono::local_days first_day() const { return first_day_; }
    [[nodiscard]] int days() const { return days_; }
    /// A letter for the worst thing in each part of each day: `p` for a problem in planned time,
    /// `u` for unknown, `w` for another problem, `s` for showing as planned, `o` for on without a
    /// plan, `r` for resting, and a space for no record.
    [[nodiscard]] std::string strip_of(const Row& row, std::size_t parts_per_day) const;

private:
    void add_rows(const RecordedGateway& gateway, const ReportQuery& query);

    Reading reading_;
    std::vector<RecordedGateway> gateways_;
    std::vector<Row> rows_;
    std::chrono::local_days first_day_;
    int days_ = 0;
};

}  // namespace d2m::dashboard
