// Pieces that several steps show.

import { link } from "./address.js";
import { h } from "./dom.js";
import { select, state } from "./store.js";
import { capital, count } from "./wording.js";

export const title = (text) => h("h1", { tabindex: -1 }, text);

export const head = (text, lead) => h("header.head", title(text), h("p", lead));

// Each step keeps its own scrolling.
export const scroll = (...children) => h("div.scroll", { "data-key": `scroll-${state.step}` }, children);

export const stepLink = (step, text, primary) => h("a.button", { href: link(state.day, step), class: primary && "primary" }, text);

export const button = (text, onclick, attributes) =>
  h("button.button", { type: "button", onclick, "data-key": text, ...attributes }, text);

export const figures = (pairs) => h("dl.figures", pairs.filter(Boolean).map(([name, value]) => h("div", h("dt", name), h("dd", value))));

export const fault = (text) => text && h("p.fault", { role: "alert" }, text);

export const warnings = (texts, open) =>
  texts.length > 0 && h("details.warning", { open, "data-key": `warnings-${state.step}` },
    h("summary", count(texts.length, "warning")), h("ul", texts.map((text) => h("li", text))));

// The library's reason lists the candidates, which the page offers as buttons.
export const why = (stop, reason) => (stop.lat == null && stop.candidates.length > 1 ? `Could be any of ${stop.candidates.length} places` : capital(reason));

// The part of a stop's row that selects it.
export function line(stop, badge, notes, end) {
  const selected = state.selected === stop.number;
  const attributes = { type: "button", "aria-expanded": selected, "data-key": `line-${stop.number}` };
  return h("button.line", { ...attributes, onclick: () => select(selected ? null : stop.number) },
    h("span.badge", badge), h("span", h("b", stop.name), notes), end);
}
