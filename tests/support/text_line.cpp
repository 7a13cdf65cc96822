#include "tests/support/text_line.hpp"

namespace d2m::test {

Lines requests_in(const std::vector<Seen>& wire) {
    Lines lines;
    for (const Seen& seen : wire) {
        lines.push_back(text_of(hex(seen.request)));
    }
    return lines;
}

void answer_with(Rig& rig, std::function<Says(const std::string&, const std::string&)> answer) {
    rig.port.line.on_broken_gap = nullptr;
    rig.port.line.tamper = [answer = std::move(answer)](const Served& served,
                                                        std::vector<Burst>& reply) {
        reply.clear();
        for (const auto& [delay, text] : answer(text_of(served.request), text_of(served.reply))) {
            reply.push_back({delay, bytes_of(text)});
        }
    };
}

void answer_once(Rig& rig, const std::string& part, const Says& says) {
    answer_with(rig,
                [=, is_done = false](const std::string& request, const std::string& reply) mutable {
                    if (is_done || !request.contains(part)) {
                        return Says{{20ms, reply}};
                    }
                    is_done = true;
                    return says;
                });
}

void answer_always(Rig& rig, const std::map<std::string, std::string>& replies) {
    answer_with(rig, [=](const std::string& request, const std::string& reply) {
        return Says{{20ms, replies.contains(request) ? replies.at(request) : reply}};
    });
}

}  // namespace d2m::test
