// What the page says in passing: to everybody, or only to a screen reader.

import { h, iconButton } from "./dom.js";

const notice = document.getElementById("notice");

export const dismiss = () => notice.replaceChildren();

export const tell = (text) => notice.replaceChildren(h("span", text), iconButton("cross", "Dismiss", { onclick: dismiss }));

export const speak = (text) => (document.getElementById("spoken").textContent = text);
