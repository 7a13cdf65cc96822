#include <algorithm>

#include "adapters/model/input.hpp"
#include "gateway/cli/arguments.hpp"
#include "gateway/cli/commissioning/direct_port.hpp"
#include "gateway/cli/terminal.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

Assignment checked_assignment(const Model& model, const SetOptions& options,
                              std::string_view text) {
    const auto [id, input] = assignment_argument(model, text);
    const Attribute& attribute = model.attributes[id];
    if (attribute.meaning.needs_enable &&
        std::ranges::find(options.enabled, attribute.name()) == options.enabled.end()) {
        throw UsageError{
            fmt::format("{0} cannot be undone; add --enable {0} if you mean it", attribute.name())};
    }
    auto value = parse_command_value(attribute, input);
    if (!value) {
        throw UsageError{value.error()};
    }
    return {id, std::move(*value)};
}

/// Reports every mistake, and lets nothing through if there is one.
Command command_argument(const Model& model, const SetOptions& options) {
    Command command;
    std::vector<std::string> mistakes;
    for (const std::string& text : options.assignments) {
        try {
            command.assignments.push_back(checked_assignment(model, options, text));
        } catch (const UsageError& error) {
            mistakes.emplace_back(error.what());
        }
    }
    if (!mistakes.empty()) {
        throw UsageError{join(mistakes, "\n") + "\nNothing was sent."};
    }
    return command;
}

}  // namespace

Exit set(const SetOptions& options) {
    const auto model = model_argument(options.target.model);
    const Command command = command_argument(*model, options);
    DirectPort port{target_argument(options.target, model)};
    bool failed = false;
    const auto print = [&](const Result& result) {
        print_line(
            fmt::format("{}={}: {}{}", model->attributes[result.attribute].name(),
                        to_text(result.value), to_text(result.status),
                        result.error.empty() ? "" : fmt::format(" ({})", printable(result.error))));
    };
    const auto is_silent = [&] { return !port.display().responding() && !port.was_interrupted(); };
    port.run({command}, [&](Result result) {
        failed = failed || (result.status != Status::ok && result.status != Status::superseded);
        if (result.status == Status::timeout && is_silent()) {
            result.error.clear();  // A better explanation follows, once for all.
        }
        print(result);
    });
    port.finish();
    if (failed && !port.was_interrupted() &&
        (is_silent() ||
         port.bus().symptom_of(port.display().settings().address).kind != Symptom::Kind::silence)) {
        print_problem(port.explain_silence());
    }
    return failed ? Exit::failed : Exit::done;
}

}  // namespace d2m
