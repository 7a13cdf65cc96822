#include "gateway/dashboard/views/activity.hpp"

#include "gateway/dashboard/views/csv_cells.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

constexpr std::array activity_columns{
    "time",  "gateway", "display", "name",    "type",   "attribute", "from",    "to",
    "cause", "by",      "status",  "problem", "reason", "schedule",  "journal", "seq"};

std::string cell_of(const Document& value, bool is_plain) {
    if (value.is_null() || value.is_number()) {
        return value.is_null() ? "" : text_of(value);
    }
    if (value.is_boolean()) {
        return value == true ? "yes" : "no";
    }
    return text_cell(value.is_string() ? value.get<std::string>() : text_of(value), is_plain);
}

}  // namespace

Document describe_activity(Activity& activity, std::size_t most) {
    Document described{{"events", Document::array()}, {"names", Document::object()}};
    for (auto& [event, name] : activity.next(most)) {
        if (!name.empty()) {
            described["names"][text_in(event, "gateway") + "/" + text_in(event, "display")] = name;
        }
        described["events"].push_back(std::move(event));
    }
    const auto place = activity.place();
    described["next"] = place ? Document(place->to_cursor()) : Document();
    described["gaps"] = activity.gaps();
    return described;
}

void write_activity_csv(Output& output, Activity& activity, bool is_plain) {
    write_column_names(output, fmt::format("{},details", fmt::join(activity_columns, ",")),
                       is_plain);
    for (bool has_more = true; has_more && output.flush();) {
        for (auto& [event, name] : activity.next(1000)) {
            event["name"] = or_null(name);
            for (const char* column : activity_columns) {
                output.add("{},", cell_of(member_of(event, column), is_plain));
                event.erase(column);
            }
            output.add("{}\r\n", event.empty() ? "" : cell_of(event, is_plain));
        }
        has_more = activity.place().has_value();
    }
}

}  // namespace d2m::dashboard
