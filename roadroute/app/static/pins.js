// The pins of stops that are not yet on a route. In step 2 they can be dragged.

import { h, icon } from "./dom.js";
import { change, emit, select, state, stopOf } from "./store.js";

export const letter = (index) => String.fromCharCode(65 + index);
export const tone = ({ check }) => (check === "ok" ? null : check === "doubtful" ? "doubtful" : "lost");

// Once a doubt is settled, the next one comes up.
export async function place(stop, lat, lon) {
  const doubted = state.day.doubts.includes(stop.number);
  if (!(await change(`stops/${stop.number}/position`, { lat, lon }))) return emit("day");
  select(doubted && !state.day.doubts.includes(stop.number) ? state.day.doubts[0] ?? null : stop.number);
  document.querySelector(`[data-key="line-${state.selected ?? stop.number}"]`)?.focus();
}

function marker({ lat, lon }, face, classes, options) {
  const icon = L.divIcon({ html: h("span", face), className: ["spot", ...classes].filter(Boolean).join(" "), iconSize: [26, 26] });
  return L.marker([lat, lon], { icon, keyboard: false, ...options });
}

export function pins(day, editable) {
  const own = day.stops.filter((stop) => stop.lat != null).map((stop) => {
    const selected = stop.number === state.selected;
    const classes = [tone(stop) ?? (stop.depot && "depot"), selected && "selected"];
    const options = { title: stop.name, draggable: editable, autoPan: true, zIndexOffset: selected ? 2000 : tone(stop) ? 500 : 0 };
    const pin = marker(stop, stop.depot ? icon("home") : stop.number, classes, options);
    const dropped = () => place(stop, pin.getLatLng().lat, pin.getLatLng().wrap().lng);
    return editable ? pin.on("click", () => select(stop.number)).on("dragend", dropped) : pin;
  });
  const chosen = editable && stopOf(state.selected);
  const others = (chosen?.candidates ?? []).map((other, i) =>
    marker(other, letter(i), ["other"], { title: other.label, zIndexOffset: 1000 }).on("click", () => place(chosen, other.lat, other.lon)));
  return [...own, ...others];
}
