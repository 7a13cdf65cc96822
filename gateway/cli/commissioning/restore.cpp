#include <algorithm>

#include "gateway/cli/arguments.hpp"
#include "gateway/cli/commissioning/direct_port.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/commissioning/restore_plan.hpp"
#include "gateway/tasks/restoration.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

using Fate = Restoration::Item::Fate;

std::string describe_fate(const Restoration::Item& item, const Attribute& attribute,
                          bool is_dry_run) {
    if (item.fate() == Fate::unchanged) {
        return "unchanged";
    }
    if (item.fate() == Fate::restored) {
        return attribute.read ? "ok" : "ok, but the model cannot read it back";
    }
    if (is_dry_run) {
        return "would be written";
    }
    if (item.result && item.result->status != Status::ok) {
        return fmt::format("{}: {}", to_text(item.result->status), printable(item.result->error));
    }
    if (!item.result && item.after == item.before) {
        return "not written";
    }
    return item.after ? "did not hold: the display reports " + show_value(attribute, *item.after)
                      : "did not hold: the display does not report it";
}

void print_report(const Model& model, const RestorePlan& plan, const Restoration& restoration,
                  bool is_dry_run) {
    std::vector<Row> rows{{"ATTRIBUTE", "WAS", "WANTED", "RESULT"}};
    std::size_t unchanged = 0;
    for (const Restoration::Item& item : restoration.items()) {
        const Attribute& attribute = model.attributes[item.wanted.attribute];
        unchanged += item.fate() == Fate::unchanged ? 1U : 0U;
        if (!is_dry_run || item.fate() != Fate::unchanged) {
            rows.push_back({attribute.name(),
                            item.before ? show_value(attribute, *item.before) : "-",
                            show_value(attribute, item.wanted.value),
                            describe_fate(item, attribute, is_dry_run)});
        }
    }
    for (const auto& [attribute, value, reason] : plan.left_out) {
        rows.push_back(
            {printable(attribute), "-", printable(value), "left out: " + printable(reason)});
    }
    if (rows.size() > 1) {
        print_table(rows);
    }
    if (is_dry_run) {
        print_line(fmt::format("{} of {} value(s) already hold. Nothing was written.", unchanged,
                               restoration.items().size()));
    }
}

}  // namespace

Exit restore(const RestoreOptions& options) {
    const auto model = model_argument(options.target.model);
    const auto plan = plan_restore(file_argument("", options.file), options.file, options.preset,
                                   *model, all_models_argument(options.target.model.folder));
    if (!plan) {
        throw UsageError{plan.error() + "Nothing was sent."};
    }
    DirectPort port{target_argument(options.target, model)};
    Restoration restoration{*model, plan->wanted, options.is_dry_run};
    port.run(restoration);
    const bool is_silent = !plan->wanted.empty() && !port.display().responding();
    const bool has_written = std::ranges::any_of(
        restoration.items(), [](const auto& item) { return item.result.has_value(); });
    if (has_written || !is_silent) {
        print_report(*model, *plan, restoration, options.is_dry_run);
    }
    if (is_silent || port.was_interrupted()) {
        print_problem(port.explain_silence());
    }
    port.finish();
    if (is_silent || port.was_interrupted()) {
        return Exit::failed;
    }
    const bool holds = std::ranges::all_of(restoration.items(), &Restoration::Item::holds);
    return holds || options.is_dry_run ? Exit::done : Exit::failed;
}

}  // namespace d2m
