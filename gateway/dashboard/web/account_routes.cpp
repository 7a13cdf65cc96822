#include "gateway/dashboard/accounts/settings_editor.hpp"
#include "gateway/dashboard/web/router.hpp"
#include "support/editing/toml_json.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

using httplib::Request;
using httplib::Response;

void answer_sign_in(const Context& context, const Request& request, Response& response) {
    const Document body = parse_document(request.body);
    const auto account = context.doorkeeper->check(
        {std::string{trim(text_in(body, "name"))}, text_in(body, "password"), request.remote_addr});
    if (!account) {
        answer(response, account.error());
        return;
    }
    context.doorkeeper->sign_out(token_in(context, request));
    set_token(context, request, response, context.doorkeeper->sign_in(*account));
    answer(response, 202, "Signed in.");
}

void answer_sign_out(const Context& context, const Request& request, Response& response) {
    context.doorkeeper->sign_out(token_in(context, request));
    set_token(context, request, response, "");
    answer(response, 202, "Signed out.");
}

/// Every other sign-in of the account ends.
void answer_own_password(const Context& context, const Request& request, Response& response) {
    const Document body = parse_document(request.body);
    const std::string& name = context.caller.name;
    if (!context.caller.has_account || context.settings->access.is_read_only) {
        answer(response, 403, "No password can be changed here.");
        return;
    }
    if (const auto checked =
            context.doorkeeper->check({name, text_in(body, "old"), request.remote_addr});
        !checked) {
        const bool is_wrong = checked.error().status == 401;
        answer(response,
               is_wrong ? Denied{403, "The present password is wrong."} : checked.error());
        return;
    }
    if (const auto objection = objection_to_password(text_in(body, "new"))) {
        answer(response, 400, fmt::format("Nothing was saved: {}.", *objection));
        return;
    }
    Json patch;
    patch["users"][name]["password"] = text_in(body, "new");
    if (const auto denied = edit_settings(*context.file, std::move(patch), "")) {
        // The cause may quote parts of the file that are none of this account's business.

        answer(response, denied->status,
               context.caller.is_manager() ? denied->reason
                                           : "The settings file cannot be changed. Tell an admin.");
        return;
    }
    if (const auto settings = context.file->get();
        const Account* account = settings->find_account(name)) {
        set_token(context, request, response, context.doorkeeper->sign_in(*account));
    }
    answer(response, 202, "Saved.");
}

void answer_settings_edit(const Context& context, const Request& request, Response& response) {
    const Json body = ordered_body_of(request);
    const Json& patch = json_member(body, "patch");
    const auto denied =
        edit_settings(*context.file, patch, text_in(parse_document(request.body), "revision"));
    if (!denied) {
        log::info("{} has changed {} in the settings", quote(context.caller.name),
                  printable(fmt::format("{}", fmt::join(names_in_patch(patch), ", "))));
    }
    answer(response, denied.value_or(Denied{202, "Saved."}));
}

}  // namespace

void add_account_routes(Router& router) {
    // These three are beside the page, since a cookie holds for the folder that has set it.
    router.post_openly("/sign-in", answer_sign_in);
    router.post_openly("/sign-out", answer_sign_out);
    router.post("/password", Need::viewer, answer_own_password);
    router.get("/api/page/settings", Need::manager,
               [](const Context& context, const Request& /*request*/, Response& response) {
                   answer_result(response, describe_settings(*context.file),
                                 [](const Json& settings) { return serialise(settings); });
               });
    router.post("/api/page/settings", Need::manager, answer_settings_edit);
}

}  // namespace d2m::dashboard
