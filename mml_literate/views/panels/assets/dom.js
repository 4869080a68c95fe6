// Making elements. Text is only ever set as text, so a user's column name cannot become markup.

const SVG = "http://www.w3.org/2000/svg";

export function setAll(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "text") node.textContent = value;
    else if (value === null || value === undefined) node.removeAttribute(name);
    else node.setAttribute(name, value);
  }
  return node;
}

export function html(parent, tag, attributes = {}) {
  return parent.appendChild(setAll(document.createElement(tag), attributes));
}

export function svg(parent, tag, attributes = {}) {
  return parent.appendChild(setAll(document.createElementNS(SVG, tag), attributes));
}

export function button(parent, text, label, action) {
  const made = html(parent, "button", { type: "button", class: "mml-button", text, title: label, "aria-label": label });
  made.addEventListener("click", action);
  return made;
}

// A colour of the palette, moved a little towards that of the text, so that it shows on a light page and a dark one.
export function ink(colour) {
  return colour ? `color-mix(in srgb, ${colour} 85%, currentColor)` : "currentColor";
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
