// Builds elements. A child that is not an element becomes a text node, so users' text is never markup.

const ICONS = {
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  frame: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  down: "M4 6l4 4 4-4",
  cross: "M4 4l8 8M12 4l-8 8",
  grip: "M6 4h.1M10 4h.1M6 8h.1M10 8h.1M6 12h.1M10 12h.1",
  locked: "M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 0 1 5 0v2.5",
  open: "M3.5 7.5h9v6h-9zM5.5 7.5V4.5a2.5 2.5 0 0 1 4.9-.7",
  undo: "M5.5 3 2.5 6l3 3M2.5 6H10a3.5 3.5 0 0 1 0 7H7",
  upload: "M8 10.5v-8M5 5.5l3-3 3 3M2.5 10.5v3h11v-3",
  download: "M8 2.5v8M5 7.5l3 3 3-3M2.5 10.5v3h11v-3",
  home: "M3 7.5 8 3l5 4.5V13H3z",
};

// h("a.button.primary", { href, onclick }, "Text"). Attributes and children that are null or false are left out.
export function h(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (attributes?.constructor !== Object) [attributes, children] = [{}, [attributes, ...children]];
  const { class: more, colour, value, ...rest } = attributes;
  element.classList.add(...classes, ...[more].flat().filter(Boolean));
  if (colour) element.style.setProperty("--route", colour);
  for (const [name, given] of Object.entries(rest)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), given);
    else if (name.startsWith("aria-") ? given != null : given != null && given !== false) {
      element.setAttribute(name, given === true && !name.startsWith("aria-") ? "" : given);
    }
  }
  element.append(...present(children));
  if (value != null) element.value = value;
  return element;
}

const present = (children) => children.flat(Infinity).filter((child) => child != null && child !== false && child !== "");

export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export function icon(name) {
  const path = svg("path", { d: ICONS[name], ...(name === "grip" && { "stroke-width": 2.4 }) });
  return svg("svg", { class: "icon", viewBox: "0 0 16 16", "aria-hidden": true }, path);
}

export const iconButton = (name, label, attributes) =>
  h("button.square", { type: "button", "aria-label": label, title: label, ...attributes }, icon(name));

export const field = (label, control, wide) => h("label.field", { class: wide && "wide" }, h("span", label), control);

export const choice = (options, attributes) => h("select", attributes, options.map(([value, text]) => h("option", { value }, text)));

// Draws afresh, and keeps what the user would miss: the focus, the scrolling and the opened sections, found by data-key.
export function redraw(parent, ...children) {
  const keyed = () => new Map([...parent.querySelectorAll("[data-key]")].map((element) => [element.dataset.key, element]));
  const before = [...keyed()].map(([key, { scrollTop, scrollLeft, open }]) => ({ key, scrollTop, scrollLeft, open }));
  const focused = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  parent.replaceChildren(...present(children));
  const after = keyed();
  for (const { key, open } of before) if (open != null && after.has(key)) after.get(key).open = open;
  for (const { key, scrollTop, scrollLeft } of before) if (scrollTop || scrollLeft) after.get(key)?.scrollTo(scrollLeft, scrollTop);
  after.get(focused)?.focus({ preventScroll: true });
}
