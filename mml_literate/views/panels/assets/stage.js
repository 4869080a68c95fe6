// The picture as a widget, whose gestures the kernel answers.

import { Picture } from "./picture.js";

function render({ model, el }) {
  let waiting = null;
  const picture = new Picture(el, (gesture) => new Promise((resolve) => {
    waiting = { token: `${Math.random()}`, resolve }; // The same panel may be on view in several places.
    model.send({ ...gesture, token: waiting.token });
  }));
  const show = () => picture.show(model.get("scene"), model.get("layer"));
  model.on("change:scene", show);
  model.on("change:layer", show);
  model.on("change:answered", () => model.get("answered") === waiting?.token && waiting.resolve());
  show();
  return () => picture.close();
}

export default { render };
