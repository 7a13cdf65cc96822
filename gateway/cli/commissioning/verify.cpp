#include <algorithm>

#include "adapters/protocol.hpp"
#include "gateway/cli/arguments.hpp"
#include "gateway/cli/commissioning/direct_port.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/commissioning/recording.hpp"
#include "gateway/tasks/findings.hpp"
#include "support/replace_file.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

void print_findings(const Model& model, const std::vector<Finding>& findings) {
    std::vector<Row> rows{{"ATTRIBUTE", "VALUE", "VERDICT", "REPLY TIME", "NOTE"}};
    std::map<Finding::Verdict, int> counts;
    for (const Finding& finding : findings) {
        const Attribute& attribute = model.attributes[finding.attribute];
        rows.push_back({attribute.name(),
                        finding.value ? show_value(attribute, *finding.value) : "-",
                        std::string{to_text(finding.verdict)},
                        finding.delay ? fmt::format("{} ms", *finding.delay / 1ms) : "-",
                        printable(finding.note)});
        ++counts[finding.verdict];
    }
    print_table(rows);
    std::vector<std::string> totals;
    totals.reserve(counts.size());
    for (const auto& [verdict, count] : counts) {
        totals.push_back(fmt::format("{}: {}", to_text(verdict), count));
    }
    print_line(fmt::format("\nIn all, {}.", join(totals)));
}

void print_remedies(const Model& model, const std::vector<Finding>& findings) {
    std::string lines;
    for (const Finding& finding : findings) {
        lines += finding.remedy.empty() ? "" : finding.remedy + "\n";
    }
    if (!lines.empty()) {
        print_line(
            fmt::format("\nA model file of your own can teach the gateway these codes. Rename each "
                        "to what the display's\nmenu calls it, and save this in your "
                        "model_dir:\n\nextends = {}\n\n[attributes]\n{}",
                        toml_string(model.name), lines));
    }
}

}  // namespace

Exit verify(const VerifyOptions& options) {
    const auto model = with_something_to_read(model_argument(options.target.model));
    check_output_argument("--record", options.record);
    DirectPort port{target_argument(options.target, model)};
    const PortSettings& bus = port.bus().settings();
    const Address address = port.display().settings().address;
    Verification verification{model, address};
    port.run(verification);
    if (std::ranges::none_of(verification.trials(),
                             [](const Trial& trial) { return trial.reply.has_value(); })) {
        print_problem(port.explain_silence());
        return Exit::failed;
    }

    const std::vector<Finding> findings = findings_of(*model, verification);
    const char* const way = model->protocol->wire ? "on a video cable" : "over TCP";
    print_line(fmt::format("display2mqtt {}, model {}, monitor ID {}, {}\n\n", program_version,
                           model->name, address, bus.sets_speed() ? bus.line.describe() : way));
    print_findings(*model, findings);
    if (const auto better = better_model(*model, address, verification, all_models_argument(""))) {
        print_line(fmt::format("\nThis display looks more like the model {0}. Try --model {0}.",
                               better->name));
    }
    print_remedies(*model, findings);
    if (verification.is_in_standby()) {
        print_problem(
            "The display is in standby, where most refuse nearly everything. Switch it on, and "
            "verify it again.");
    }
    if (port.was_interrupted() || verification.has_lost_display()) {
        print_problem(port.was_interrupted()
                          ? "Interrupted."
                          : "The display stopped answering.\n" + port.explain_silence());
    }
    if (port.was_interrupted()) {
        return Exit::failed;
    }
    if (options.record) {
        const auto saved = replace_file(
            *options.record, write_recording(model, address, bus.line, verification.trials()));
        print_problem(saved ? "Saved the recording as " + printable(*options.record)
                            : saved.error());
        if (!saved) {
            return Exit::failed;
        }
    }
    return std::ranges::any_of(findings, &Finding::is_failure) ? Exit::failed : Exit::done;
}

}  // namespace d2m
