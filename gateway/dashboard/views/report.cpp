#include "gateway/dashboard/views/report.hpp"

#include "gateway/dashboard/fleet/folding.hpp"
#include "gateway/dashboard/views/csv_cells.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

constexpr std::size_t report_rows_per_page = 200;
constexpr std::size_t most_gateway_sums = 500;

std::optional<double> rounded(std::optional<double> number, double steps) {
    return number ? std::optional{std::round(*number * steps) / steps} : std::nullopt;
}

Document describe(const Figures& figures) {
    return {{"planned_s", figures.planned().count()},
            {"showing_s", figures.showing.count()},
            {"problem_s", figures.problem.count()},
            {"changing_s", figures.changing.count()},
            {"unknown_s", figures.unknown.count()},
            {"availability", or_null(figures.availability())},
            {"outages", figures.outages},
            {"on_s", figures.on.count()},
            {"off_s", figures.off.count()},
            {"unrecorded_s", figures.unrecorded.count()},
            {"energy_kwh", or_null(rounded(figures.energy_kwh, 1e6))},
            {"saved_kwh", or_null(rounded(figures.saved_kwh, 1e6))}};
}

Document describe(const Report::Row& row) {
    Document described = describe(row.figures);
    described.update({{"gateway", row.gateway->key},
                      {"display", row.key},
                      {"name", row.name},
                      {"area", or_null(row.area)},
                      {"removed", row.is_removed},
                      {"simulated", row.gateway->is_simulated}});
    return described;
}

std::vector<const Report::Row*> rows_for(const Report& report, const Query& query) {
    std::vector<const Report::Row*> rows;
    for (const Report::Row& row : report.rows()) {
        if (query.words.empty() ||
            query.finds(folded(
                fmt::format("{} {}/{} {}", row.name, row.gateway->key, row.key, row.area)))) {
            rows.push_back(&row);
        }
    }
    return rows;
}

/// The lowest comes first.
std::pair<double, double> rank_of(const Figures& figures, std::string_view order) {
    const auto hours = [](Figures::Seconds time) {
        return static_cast<double>(time.count()) / 3600;
    };
    if (order == "outages") {
        return {-static_cast<double>(figures.outages), 0};
    }
    if (order == "unknown") {
        return {-hours(figures.unknown), -hours(figures.unrecorded)};
    }
    if (order == "energy") {
        return {-figures.energy_kwh.value_or(0), -hours(figures.on)};
    }
    if (order == "name") {
        return {};
    }
    return {figures.availability().value_or(figures.unknown > 0s ? 1 : 2), -hours(figures.unknown)};
}

Document describe_gateway_sums(const std::vector<const Report::Row*>& rows, const Query& query) {
    struct Sum {
        const RecordedGateway* gateway = nullptr;
        std::size_t displays = 0;
        Figures figures;
    };
    std::vector<Sum> sums;
    for (const Report::Row* row : rows) {
        if (sums.empty() || sums.back().gateway != row->gateway) {
            sums.push_back({row->gateway});
        }
        ++sums.back().displays;
        sums.back().figures += row->figures;
    }
    std::ranges::stable_sort(sums, {},
                             [&](const Sum& sum) { return rank_of(sum.figures, query.sort); });
    Document items = Document::array();
    for (const Sum& sum : sums | std::views::take(most_gateway_sums)) {
        items.emplace_back(describe(sum.figures))
            .update({{"gateway", sum.gateway->key}, {"displays", sum.displays}});
    }
    return {{"total", sums.size()}, {"items", std::move(items)}};
}

}  // namespace

void write_report_json(Output& output, const Report& report) {
    output.add("[");
    for (const Report::Row& row : report.rows()) {
        output.add("{}{}", &row == report.rows().data() ? "" : ",\n", text_of(describe(row)));
    }
    output.add("]\n");
}

void write_report_csv(Output& output, const Report& report, const Query& query, bool is_plain) {
    write_column_names(
        output,
        "gateway,display,name,area,planned_h,showing_h,problem_h,changing_h,unknown_h,"
        "availability,outages,on_h,off_h,unrecorded_h,energy_kwh,saved_kwh,note",
        is_plain);
    const auto text = [&](std::string_view content) { return text_cell(content, is_plain); };
    // In full, since a spreadsheet would take 1e-04 for text in some languages.
    const auto number = [](std::optional<double> value) {
        return value ? fmt::format("{:.4f}", *value) : "";
    };
    const auto hours = [&](Figures::Seconds time) {
        return number(static_cast<double>(time.count()) / 3600);
    };
    for (const Report::Row* row : rows_for(report, query)) {
        const Figures& figures = row->figures;
        const std::string note = fmt::format("{} {}", row->gateway->is_simulated ? "simulated" : "",
                                             row->is_removed ? "removed" : "");
        const std::array cells{
            text(row->gateway->key),
            text(row->key),
            text(row->name),
            text(row->area),
            hours(figures.planned()),
            hours(figures.showing),
            hours(figures.problem),
            hours(figures.changing),
            hours(figures.unknown),
            figures.availability() ? fmt::format("{:.6f}", *figures.availability()) : "",
            std::to_string(figures.outages),
            hours(figures.on),
            hours(figures.off),
            hours(figures.unrecorded),
            number(figures.energy_kwh),
            number(figures.saved_kwh),
            text(trim(note))};
        output.add("{}\r\n", join(cells, ","));
    }
}

Document describe_report(const Report& report, const Query& query) {
    constexpr int most_days_in_detail = 93;
    std::vector<const Report::Row*> rows = rows_for(report, query);
    Document gateways = describe_gateway_sums(rows, query);
    Figures fleet;
    std::size_t with_watts = 0;
    bool is_simulated = false;
    for (const Report::Row* row : rows) {
        fleet += row->figures;
        with_watts += row->figures.energy_kwh ? 1U : 0U;
        is_simulated = is_simulated || row->gateway->is_simulated;
    }
    std::ranges::stable_sort(
        rows, {}, [&](const Report::Row* row) { return rank_of(row->figures, query.sort); });
    const Window window{rows.size(), query.page, report_rows_per_page};
    const std::size_t parts_per_day = report.days() <= most_days_in_detail ? 48 : 8;
    Document displays = Document::array();
    for (std::size_t each = window.first; each < window.end; ++each) {
        displays.emplace_back(describe(*rows[each]))["strip"] =
            report.strip_of(*rows[each], parts_per_day);
    }
    return {{"fleet", describe(fleet)},
            {"with_watts", with_watts},
            {"is_simulated", is_simulated},
            {"gateways", std::move(gateways)},
            {"first_day", format_day(report.first_day())},
            {"days", report.days()},
            {"window", window.describe()},
            {"displays", std::move(displays)}};
}

}  // namespace d2m::dashboard
