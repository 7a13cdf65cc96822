// Reads everything from a display, and hands over the recording that helps to improve its model.

/** @import { Site, Table } from "../../core/setup.js" */
import { displayName, request } from "../../core/setup.js";
import { count, optionLabel, sentence } from "../../core/words.js";
import { element } from "../../ui/dom.js";
import { cancelButton, note, openEditor } from "../../ui/editor.js";
import { progressBar } from "./saving.js";

/** @param {Table} finding */
const findingRow = ({ attribute, value, verdict, note: remark, remedy }) =>
  element(
    "li",
    {},
    `${optionLabel(attribute)}: ${value ?? verdict}`,
    (remark || remedy) && note([remark, remedy].filter(Boolean).map(sentence).join(" ")),
  );

/** @param {Site} site @param {string} key */
export function checkDisplay({ id, config }, key) {
  const editor = openEditor();
  if (!editor) return;
  const title = `Check of ${displayName(config, key)}`;
  const progress = progressBar();
  editor.show(
    title,
    [note("It only reads, and changes nothing."), progress.element],
    [cancelButton()],
  );
  editor.attempt(async () => {
    const options = { onProgress: progress.show, signal: editor.ended };
    const { model, failures, standby, report, recording } = await request(
      id,
      "verify",
      { display: key },
      options,
    ).finally(() => progress.element.remove());
    const href = URL.createObjectURL(new Blob([recording], { type: "text/plain" }));
    editor.ended.addEventListener("abort", () => URL.revokeObjectURL(href));
    const verdict =
      failures > 0 ? `${count(failures, "value")} could not be read.` : "Nothing has failed.";
    editor.show(
      title,
      [
        element(
          "p",
          {},
          verdict,
          standby && " It is in standby, so switch it on for a full check.",
        ),
        note("Please send us the recording. It is plain text, with the serial number masked."),
        element(
          "details",
          {},
          element("summary", {}, "All values"),
          element("ul", {}, ...report.map(findingRow)),
        ),
      ],
      [
        cancelButton("Close"),
        element(
          "a",
          { className: "button", href, download: `${model}.toml` },
          "Download the recording",
        ),
      ],
    );
  });
}
