// A button that asks the kernel for a file, and saves it.

import { button, html } from "./dom.js";

function render({ model, el }) {
  const token = `${Math.random()}`; // Only the view that asked saves the file.
  const made = button(el, model.get("label"), model.get("label"), () => {
    made.disabled = true;
    model.send({ token });
  });
  const failure = html(el, "span", { role: "alert" });
  model.on("msg:custom", (reply, buffers) => {
    if (reply.token !== token) return;
    made.disabled = false;
    failure.textContent = reply.failure ?? "";
    if (reply.failure) return;
    const link = Object.assign(document.createElement("a"), { download: reply.name, href: URL.createObjectURL(new Blob(buffers)) });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });
}

export default { render };
