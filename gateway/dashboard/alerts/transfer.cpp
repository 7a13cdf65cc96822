#include "gateway/dashboard/alerts/transfer.hpp"

#include <cstring>
#include <memory>

#include <curl/curl.h>
#include <fmt/format.h>

#include "support/url.hpp"

namespace d2m::dashboard {
namespace {

constexpr long time_limit_s = 20;

using List = std::unique_ptr<curl_slist, decltype(&curl_slist_free_all)>;

List list_of(const std::vector<std::string>& lines) {
    curl_slist* list = nullptr;
    for (const std::string& line : lines) {
        list = curl_slist_append(list, line.c_str());
    }
    return {list, curl_slist_free_all};
}

std::size_t give_body(char* buffer, std::size_t size, std::size_t count, std::string_view* rest) {
    const std::size_t length = rest->copy(buffer, size * count);
    rest->remove_prefix(length);
    return length;
}

std::size_t drop_answer(const char* /*bytes*/, std::size_t size, std::size_t count,
                        void* /*none*/) {
    return size * count;
}

int should_stop(const std::stop_token* stop, curl_off_t /*a*/, curl_off_t /*b*/, curl_off_t /*c*/,
                curl_off_t /*d*/) {
    return stop->stop_requested() ? 1 : 0;
}

std::string explain_status(long status) {
    const char* advice = "; check url and format";
    if (status == 401 || status == 403) {
        advice = "; check url and token_file";
    } else if (status == 429) {
        advice = ", so it gets too many messages";
    } else if (status >= 500) {
        advice = ", so it has trouble of its own";
    } else if (status >= 300 && status < 400) {
        advice = "; a redirect is not followed, so set url to where it leads";
    }
    return fmt::format("the server has answered with the status {}{}", status, advice);
}

std::string explain_failure(CURLcode code, long status) {
    switch (code) {
        case CURLE_COULDNT_RESOLVE_HOST:
            return "the server's name cannot be looked up; check url and this machine's DNS";
        case CURLE_COULDNT_CONNECT:
            return "the server cannot be reached; check the host and the port in url";
        case CURLE_OPERATION_TIMEDOUT:
            return fmt::format("the server has not answered within {} s", time_limit_s);
        case CURLE_PEER_FAILED_VERIFICATION:
            return "the server's certificate is not trusted, or is for another name; check url, or "
                   "set ca_file";
        case CURLE_SSL_CONNECT_ERROR:
            return "there is no TLS on that port; check the scheme and the port in url";
        case CURLE_USE_SSL_FAILED:
            return "the server does not offer STARTTLS, and a login is never sent in the clear; "
                   "use smtps://";
        case CURLE_LOGIN_DENIED:
            return "the server has refused the login; check username and password_file";
        default:
            return status >= 400 ? fmt::format(
                                       "the server has refused it with the code {}; check from, to "
                                       "and the login",
                                       status)
                                 : fmt::format("it has failed ({})", curl_easy_strerror(code));
    }
}

}  // namespace

Outcome carry_out(const Transfer& transfer, const std::stop_token& stop) {
    static const CURLcode start = curl_global_init(CURL_GLOBAL_DEFAULT);
    const std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> curl{
        start == CURLE_OK ? curl_easy_init() : nullptr, curl_easy_cleanup};
    if (!curl) {
        return {"libcurl cannot be started"};
    }
    const auto set = [&](CURLoption option, auto value) {
        curl_easy_setopt(curl.get(), option, value);
    };
    set(CURLOPT_URL, transfer.url.c_str());
    set(CURLOPT_PROTOCOLS_STR, "http,https,smtp,smtps");
    set(CURLOPT_NOSIGNAL, 1L);
    set(CURLOPT_TIMEOUT, time_limit_s);
    set(CURLOPT_QUICK_EXIT, 1L);  // A name lookup that hangs must not outlast the time limit.
    set(CURLOPT_USERAGENT, "display2mqtt");
    set(CURLOPT_WRITEFUNCTION, drop_answer);
    set(CURLOPT_XFERINFOFUNCTION, should_stop);
    set(CURLOPT_XFERINFODATA, &stop);
    set(CURLOPT_NOPROGRESS, 0L);
    // OpenSSL's own variable counts, as it does for the broker.
    const char* ca_file =
        transfer.ca_file.empty() ? std::getenv("SSL_CERT_FILE") : transfer.ca_file.c_str();
    if (ca_file != nullptr && *ca_file != 0) {
        set(CURLOPT_CAINFO, ca_file);
    }

    const bool is_mail = !transfer.recipients.empty();
    std::vector<std::string> lines = transfer.recipients;
    if (!is_mail && !transfer.body.empty()) {
        lines = {"Content-Type: application/json", "Expect:"};
    }
    if (!transfer.token.empty()) {
        lines.push_back("Authorization: Bearer " + transfer.token);
    }
    const List list = list_of(lines);
    std::string_view unsent = transfer.body;
    set(is_mail ? CURLOPT_MAIL_RCPT : CURLOPT_HTTPHEADER, list.get());
    if (is_mail) {
        const bool has_login = !transfer.username.empty() || transfer.url.contains('@');
        set(CURLOPT_USE_SSL, long{has_login ? CURLUSESSL_ALL : CURLUSESSL_TRY});
        set(CURLOPT_MAIL_FROM, transfer.sender.c_str());
        set(CURLOPT_MAIL_RCPT_ALLLOWFAILS, 1L);  // One wrong address must not silence the others.
        set(CURLOPT_UPLOAD, 1L);
        set(CURLOPT_READFUNCTION, give_body);
        set(CURLOPT_READDATA, &unsent);
    } else if (!transfer.body.empty()) {
        set(CURLOPT_POSTFIELDS, transfer.body.c_str());
    }
    if (!transfer.username.empty()) {
        set(CURLOPT_USERNAME, transfer.username.c_str());
        set(CURLOPT_PASSWORD, transfer.password.c_str());
    }

    const CURLcode code = curl_easy_perform(curl.get());
    long status = 0;
    curl_off_t retry_after_s = 0;
    curl_easy_getinfo(curl.get(), CURLINFO_RESPONSE_CODE, &status);
    curl_easy_getinfo(curl.get(), CURLINFO_RETRY_AFTER, &retry_after_s);
    if (is_mail || status < 200) {
        return {code == CURLE_OK ? "" : explain_failure(code, status)};
    }
    // With its status, the server has taken the message, whatever becomes of the rest of its
    // answer.
    Outcome outcome{status < 300 ? "" : explain_status(status)};
    if (retry_after_s > 0) {
        outcome.retry_after = std::chrono::seconds{std::min<curl_off_t>(retry_after_s, 1'000'000)};
    }
    return outcome;
}

}  // namespace d2m::dashboard
