// Step 2: where each stop was found, the doubtful ones first.

import { field, h, icon } from "../dom.js";
import { tell } from "../notices.js";
import { button, head, line, scroll, stepLink, why } from "../parts.js";
import { letter, place, tone } from "../pins.js";
import { state, stopOf } from "../store.js";
import { count } from "../wording.js";

function coordinates(stop) {
  const value = stop.lat == null ? "" : `${stop.lat.toFixed(6)}, ${stop.lon.toFixed(6)}`;
  const input = h("input", { value, placeholder: "60.1699, 24.9384", "data-key": `position-${stop.number}` });
  const onsubmit = (event) => {
    event.preventDefault();
    const [, lat, lon] = input.value.match(/^\s*(-?\d+(?:\.\d+)?)[\s,;]+(-?\d+(?:\.\d+)?)\s*$/) ?? [];
    if (lat) place(stop, +lat, +lon);
    else tell("Write the latitude, then the longitude, such as 60.1699, 24.9384.");
  };
  return h("form", { onsubmit }, field("Latitude, longitude", input), h("button.button", "Set"));
}

function choices(stop) {
  const candidate = ({ label, doubt, lat, lon }, i) =>
    h("button.candidate", { type: "button", onclick: () => place(stop, lat, lon) }, h("i", letter(i)), h("span", label, doubt && h("small", doubt)));
  return h("div.more",
    stop.matched && h("p", "Found as ", h("b", stop.matched)),
    stop.check === "doubtful" && h("div.row", button("The pin is right", () => place(stop, stop.lat, stop.lon), { class: "small" })),
    stop.candidates.map(candidate),
    h("small", stop.lat == null ? "Click the map where it is, or give its coordinates." : "Drag the pin, or give its coordinates."),
    coordinates(stop));
}

function row(stop) {
  const selected = state.selected === stop.number;
  const doubt = stop.check !== "ok" && h("small", { class: tone(stop) === "lost" ? "broken" : "doubt" }, why(stop, stop.reason || stop.check));
  const notes = [stop.address && stop.address !== stop.name && h("small", stop.address), doubt];
  return h("li.stop", { class: [tone(stop), selected && "selected"], colour: stop.depot && !doubt && "var(--ink)" },
    line(stop, stop.depot ? icon("home") : stop.number, notes), selected && choices(stop));
}

export function addressesStep(day) {
  const doubts = day.doubts.map(stopOf);
  const found = day.stops.filter((stop) => !day.doubts.includes(stop.number));
  const group = (name, stops) => stops.length > 0 && h("section", { "aria-label": name }, h("h2.group", `${name} · ${stops.length}`), h("ul", stops.map(row)));
  return [
    doubts.length
      ? head(`${count(doubts.length, "address", "addresses")} to check`, "Pick the right place or drag the pin. The address book remembers it.")
      : head("Every address was found", "If a pin is in the wrong place, drag it."),
    scroll(group("To check", doubts), group("Found", found)),
    h("footer.foot", stepLink("stops", "Back"), stepLink("rules", "Set the vehicles", true)),
  ];
}
