#include "gateway/bus/port/trace.hpp"
#include "gateway/cli/arguments.hpp"
#include "gateway/cli/commissioning/direct_port.hpp"
#include "gateway/cli/terminal.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// Pairs of hex digits. A lone letter in front stands for itself, as NEC's message types do.
Bytes body_argument(const std::vector<std::string>& words) {
    Bytes body;
    const std::string text = to_upper(join(words, " "));
    for (std::string_view word : split(text, ' ')) {
        if (word.starts_with("0X")) {
            word.remove_prefix(2);
        }
        if (body.empty() && word.size() == 1 && word[0] >= 'A' && word[0] <= 'Z') {
            body.push_back(static_cast<Byte>(word[0]));
        } else if (const auto bytes = from_hex(word)) {
            append(body, *bytes);
        } else {
            throw UsageError{fmt::format(
                "{} is not hex; write two digits for each byte, such as 03 0001", quote(word))};
        }
    }
    return body;
}

}  // namespace

Exit raw(const RawOptions& options) {
    const auto model = model_argument(options.target.model);
    const PortConfig target = target_argument(options.target, model, true);
    const Bytes body = adapter_for(*model).speaks_text() ? bytes_of(join(options.words, " "))
                                                         : body_argument(options.words);
    const auto request = raw_request(*model, target.bus.displays.front().address, body);
    if (!request) {
        throw UsageError{fmt::format("a request to model {} is {}", model->name, request.error())};
    }
    DirectPort port{target};
    const Answered answered = port.run({Question{*request}});
    const auto& reply = answered.reply;
    const Bytes& heard = answered.heard;
    if (port.display().counters().requests == 0) {
        print_problem(port.explain_silence());
        return Exit::failed;
    }
    std::vector<Row> rows{{"Sent", show_frame(request->frame, *model)},
                          {"Received", heard.empty() ? "nothing" : show_frame(heard, *model)}};
    if (reply && *reply) {
        rows.push_back({"Reply", (*reply)->empty() ? "acknowledged" : show_frame(**reply, *model)});
    } else if (reply) {
        rows.push_back({"Refused", reply->error().reason});
    }
    print_table(rows);
    if (!reply && request->answer == Answer::due) {
        print_problem(port.explain_silence());
        return Exit::failed;
    }
    return !reply || *reply ? Exit::done : Exit::failed;
}

}  // namespace d2m
