// A place to choose or drop a file. Jupyter drops a large message without a word, so the file goes in pieces.

import { button, html } from "./dom.js";

function render({ model, el }) {
  const box = html(el, "div", { class: "mml-upload" });
  const input = html(box, "input", { type: "file", hidden: "" });
  button(box, "Upload a file", "Upload a file", () => input.click());
  const label = html(box, "span", { role: "status" });
  const describe = () => (label.textContent = model.get("label"));
  let sending = null;

  async function sendFrom(start) {
    const { file, token } = sending;
    const about = { name: file.name, size: file.size, start, token };
    label.textContent = `${file.name}: ${Math.round((100 * start) / (file.size || 1))}% sent`;
    if (file.size > model.get("most")) return model.send(about);
    try {
      const piece = await file.slice(start, start + model.get("piece")).arrayBuffer();
      if (start + piece.byteLength === file.size) label.textContent = `${file.name}: reading…`;
      model.send(about, undefined, [piece]);
    } catch (error) {
      model.send({ ...about, failure: error.message });
    }
  }

  function send(file) {
    if (!file) return;
    sending = { file, token: `${Math.random()}` };
    sendFrom(0);
  }

  model.on("msg:custom", ({ token, next }) => token === sending?.token && (next ? sendFrom(next) : describe()));
  model.on("change:label", describe);
  input.addEventListener("change", () => {
    send(input.files[0]);
    input.value = ""; // So that the same file can be chosen again, once it is mended.
  });
  for (const kind of ["dragover", "drop"]) {
    box.addEventListener(kind, (event) => {
      event.preventDefault();
      event.stopPropagation();
      if (kind === "drop") send(event.dataTransfer.files[0]);
    });
  }
  describe();
}

export default { render };
