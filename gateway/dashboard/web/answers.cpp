#include "gateway/dashboard/web/answers.hpp"

#include "gateway/store/database.hpp"

namespace d2m::dashboard {

std::shared_ptr<const Fleet> Context::fleet() const {
    std::shared_ptr<const Fleet> whole = feed->fleet();
    if (caller.gateways.empty()) {
        return whole;
    }
    auto part = std::make_shared<Fleet>(*whole);
    part->gateways.erase_if([&](const SeenGateway& gateway) { return !caller.sees(gateway.key); });
    return part;
}

std::optional<Denied> check_age(const Context& context, const Document& body) {
    const auto expires = number_in(body, "expires_ms");
    const bool is_of_other_run =
        text_in(body, "run") != std::to_string(context.started.time_since_epoch().count());
    if (expires && (is_of_other_run || *expires < ratio(read_clock() - context.started, 1ms))) {
        return Denied{408, "It reached the dashboard's server too late."};
    }
    return std::nullopt;
}

void stream(httplib::Response& response, const Count& count, int most, const char* type,
            std::function<bool(Output&)> write) {
    const std::shared_ptr<void> place{nullptr, [count](void* /*nothing*/) { --*count; }};
    if (++*count > most) {
        answer(response, 503, "Too many such requests are open. Try again later.");
        return;
    }
    response.set_header("X-Accel-Buffering", "no");  // Else nginx holds the events back.
    response.set_chunked_content_provider(
        type, [place, write = std::move(write)](std::size_t /*offset*/, httplib::DataSink& sink) {
            Output output{
                [&](std::string_view piece) { return sink.write(piece.data(), piece.size()); }};
            try {
                const bool has_more = write(output);
                if (output.flush() && !has_more) {
                    sink.done();
                }
            } catch (const DatabaseError&) {
                return false;  // Without its last chunk, nobody takes the answer for whole.
            }
            return output.is_open();
        });
}

void answer_long(httplib::Response& response, const Context& context, const char* type,
                 std::function<void(Output&)> write) {
    // Each holds a thread, and the rest of the pool has to stay free for the pages.
    constexpr int most_exports = BoundedServer::threads / 4;
    stream(response, context.exports, most_exports, type,
           [write = std::move(write)](Output& output) {
               write(output);
               return false;
           });
}

void answer_csv(httplib::Response& response, const Context& context, std::string_view file_name,
                std::function<void(Output&)> write) {
    answer_long(response, context, "text/csv; charset=utf-8", std::move(write));
    if (response.status != 503) {
        response.set_header("Content-Disposition",
                            fmt::format(R"(attachment; filename="{}")", file_name));
    }
}

}  // namespace d2m::dashboard
