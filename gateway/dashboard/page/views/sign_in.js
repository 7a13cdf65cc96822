// What a dashboard with accounts shows until somebody has signed in.

import { ask, messageOf } from "../core/server.js";
import { element } from "../ui/dom.js";
import { form } from "../ui/form.js";

export function signInPanel() {
  const mistake = element("p", { className: "advice bad", role: "alert", hidden: true });
  const submit = element("button", { className: "primary" }, "Sign in");
  const fields = form(
    [
      {
        name: "name",
        label: "Name",
        type: "text",
        limits: { required: true, autocomplete: "username", autocapitalize: "none" },
      },
      {
        name: "password",
        label: "Password",
        type: "password",
        limits: { required: true, autocomplete: "current-password" },
      },
    ],
    {
      async onSubmit() {
        submit.disabled = true;
        const body = { name: fields.input("name").value, password: fields.input("password").value };
        try {
          await ask("../sign-in", { body, timeLimit: 30_000 });
          location.reload(); // Nothing of the last user's may be left in the page.
        } catch (error) {
          Object.assign(mistake, { hidden: false, textContent: messageOf(error) });
          submit.disabled = false;
        }
      },
    },
  );
  fields.element.append(submit);
  return element(
    "section",
    { className: "panel sign-in" },
    element("h1", {}, "Sign in"),
    fields.element,
    mistake,
  );
}
