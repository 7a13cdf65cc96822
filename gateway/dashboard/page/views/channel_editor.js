// The fields of a channel for alerts. The page never gets its address or its secrets back.

/** @import { Table } from "../core/setup.js" */
/** @import { Field } from "../ui/form.js" */
import { editSetting } from "./setting_editor.js";

const KEPT = "It stays as it is if you leave this empty.";

/** @param {Table} old @returns {Field[]} */
const webhookFields = (old) => [
  {
    name: "format",
    label: "Service",
    type: "choice",
    value: old.format ?? (old.url ? "json" : "ntfy"),
    choices: [
      ["ntfy", "ntfy"],
      ["slack", "Slack"],
      ["teams", "Teams"],
      ["json", "A webhook that takes JSON"],
    ],
  },
  {
    name: "token",
    label: "Token, if it needs one",
    type: "password",
    hint: old.token || old.token_file ? KEPT : "",
  },
];

/** @param {Table} old @returns {Field[]} */
const mailFields = (old) => [
  { name: "from", label: "From", type: "text", value: old.from, limits: { required: true } },
  {
    name: "to",
    label: "To",
    type: "text",
    value: [old.to ?? []].flat().join(", "),
    limits: { required: true },
    hint: "Put commas between several.",
  },
  { name: "username", label: "User name", type: "text", value: old.username },
  {
    name: "password",
    label: "Password",
    type: "password",
    hint: old.password || old.password_file ? KEPT : "",
  },
];

/** @param {boolean} isMail @param {string} [name] */
export const editChannel = (isMail, name) =>
  editSetting({
    table: "alerts",
    noun: isMail ? "a mail channel" : "a webhook",
    name,
    fields: (old) => [
      {
        name: "url",
        label: isMail ? "Mail server" : "URL",
        type: "text",
        limits: {
          required: !name,
          placeholder: isMail ? "smtps://mail.example" : "https://ntfy.example/shops",
        },
        hint: name && KEPT,
      },
      ...(isMail ? mailFields(old) : webhookFields(old)),
      {
        name: "after",
        label: "Tell of problems that last",
        type: "text",
        value: old.after,
        limits: { placeholder: "5min" },
      },
    ],
    finish(changes, input, old) {
      if (!isMail && !name) changes.format = input("format").value;
      if (changes.to)
        changes.to = String(changes.to)
          .split(",")
          .map((address) => address.trim());
      if (changes.token && old.token_file) changes.token_file = null;
      if (changes.password && old.password_file) changes.password_file = null;
      if (changes.username === null)
        Object.assign(changes, { password: null, password_file: null });
      return changes;
    },
  });
