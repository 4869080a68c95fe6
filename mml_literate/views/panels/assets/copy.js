// A button that puts a text on the clipboard.

import { button, html } from "./dom.js";

// A page that is served without HTTPS from another machine has no `navigator.clipboard`.
function copyBySelection(parent, text) {
  const box = html(parent, "textarea", { text });
  box.select();
  const done = document.execCommand("copy");
  box.remove();
  return done;
}

function render({ model, el }) {
  button(el, "Copy the code", "Copy the code", async () => {
    const text = model.get("text");
    const done = await navigator.clipboard?.writeText(text).then(() => true, () => false);
    said.textContent = done || copyBySelection(el, text) ? " Copied." : " The browser refused; select the code instead.";
  });
  const said = html(el, "span", { role: "status" });
  model.on("change:text", () => (said.textContent = ""));
}

export default { render };
