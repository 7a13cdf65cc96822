// One's own account and, for an admin of all gateways, everybody's.

/** @import { Table } from "../core/setup.js" */
/** @import { View } from "../core/types.js" */
import { isManager } from "../core/freshness.js";
import { link } from "../core/link.js";
import { ask, messageOf } from "../core/server.js";
import { button, element, whenChanged } from "../ui/dom.js";
import { cancelButton, entryPanel, entryRow, note, openEditor } from "../ui/editor.js";
import { changesIn, form } from "../ui/form.js";
import { editSetting } from "./setting_editor.js";

/** @type {[string, string][]} */
const ROLES = [
  ["viewer", "Viewer: only looks"],
  ["operator", "Operator: also controls, and changes hours"],
  ["admin", "Admin: also sets up"],
];
const NEW_PASSWORD = { minLength: 8, autocomplete: /** @type {const} */ ("new-password") };

/** @param {() => void} onSaved */
function changePassword(onSaved) {
  const editor = openEditor();
  const fields = form([
    {
      name: "old",
      label: "Present password",
      type: "password",
      limits: { required: true, autocomplete: "current-password" },
    },
    {
      name: "new",
      label: "New password",
      type: "password",
      limits: { ...NEW_PASSWORD, required: true },
    },
  ]);
  const save = () =>
    ask("../password", { body: changesIn(fields), timeLimit: 30_000 }).then(onSaved);
  editor?.show(
    "Change your password",
    [fields.element, note("You will be signed out everywhere else.")],
    [cancelButton(), editor.finisher("Save", save)],
  );
}

/** @param {string | undefined} name @param {boolean} isFirst @param {() => void} onSaved */
const editAccount = (name, isFirst, onSaved) =>
  editSetting({
    table: "users",
    noun: "an account",
    name,
    onSaved,
    remark: isFirst
      ? "The first account is an admin. Once it is saved, everybody must sign in, and a shared password no longer works."
      : "",
    fields: (old) => [
      {
        name: "password",
        label: name ? "New password" : "Password",
        type: "password",
        limits: { ...NEW_PASSWORD, required: !name },
        hint: "At least 8 characters.",
      },
      {
        name: "role",
        label: "Role",
        type: "choice",
        value: old.role ?? "operator",
        choices: isFirst ? ROLES.slice(2) : ROLES,
      },
    ],
    finish: (changes, input) => ({ ...changes, role: input("role").value }),
  });

/** @returns {View} */
export function accountView() {
  const [own, all] = [element("div"), element("div")];
  const outcome = element("p", { role: "status" });
  const ifNew = whenChanged();

  async function listAccounts() {
    try {
      /** @type {[string, Table][]} */
      const users = Object.entries((await ask("page/settings")).users);
      const rows = users.map(([name, { role, gateways }]) =>
        entryRow(name, `${role} of ${gateways ? [gateways].flat().join(", ") : "all gateways"}`, {
          Edit: () => editAccount(name, false, listAccounts),
        }),
      );
      const add = button("Add an account", () =>
        editAccount(undefined, users.length === 0, listAccounts),
      );
      all.replaceChildren(
        entryPanel(
          "Accounts",
          rows,
          "There are none. With accounts, each person has a role and their own gateways.",
          [add],
        ),
      );
    } catch (error) {
      all.replaceChildren(note(messageOf(error)));
    }
  }

  /** @param {string} name @param {string} role */
  function ownPanel(name, role) {
    /** @param {string} words */
    const say = (words) => void (outcome.textContent = words);
    const signOut = () =>
      ask("../sign-out", { body: {} }).then(
        () => location.reload(),
        (error) => say(`You are still signed in. ${messageOf(error)}`),
      );
    return element(
      "section",
      { className: "panel" },
      element("h2", {}, name),
      note(`You are signed in, as ${role === "viewer" ? "a" : "an"} ${role}.`),
      element(
        "div",
        { className: "verbs" },
        button("Sign out", signOut),
        button("Change the password", () =>
          changePassword(() => say("The password has been changed.")),
        ),
      ),
      outcome,
    );
  }

  function update() {
    const user = link.status?.user;
    ifNew(user ?? null, () => {
      own.replaceChildren(user?.name ? ownPanel(user.name, user.role) : "");
      all.replaceChildren();
      if (isManager()) listAccounts();
    });
  }
  const head = element("header", { className: "page-head" }, element("h1", {}, "Account"));
  return {
    element: element("div", {}, head, own, all),
    title: () => "Account",
    request: () => ["status", {}],
    take: () => undefined,
    update,
  };
}
