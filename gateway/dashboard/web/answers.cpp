#include "gateway/dashboard/web/answers.hpp"

#include "gateway/store/database.hpp"

namespace d2m::dashboard {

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
