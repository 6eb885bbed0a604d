// Step 5: the files.

import { request } from "../api.js";
import { h, icon } from "../dom.js";
import { fault, scroll, stepLink } from "../parts.js";
import { attempt } from "../store.js";
import { totals } from "../totals.js";
import { count } from "../wording.js";

const GROUPS = {
  "For the drivers": [
    ["drivers", "HTML", "Drivers' pages", "One for each phone, with ticks and buttons to navigate"],
    ["sheets", "TXT", "Sheets", "Stops and directions, to print"],
    ["gpx", "GPX", "GPX", "For a satnav"],
  ],
  "For the office": [
    ["workbook", "XLSX", "Workbook", "Every stop with its vehicle and time"],
    ["map", "HTML", "Map", "The whole day on one page"],
  ],
  "For other programs": [
    ["csv", "CSV", "CSV", "A row for each stop"],
    ["geojson", "GEO", "GeoJSON", "Routes and stops, for a GIS"],
    ["json", "JSON", "JSON", "The whole plan"],
  ],
};

// Fetched first, so that a refusal is shown here and not saved as a file.
async function download(path) {
  const { answer, headers } = await request(path);
  const [, encoded, plain] = headers.get("Content-Disposition").match(/.*filename\*=utf-8''([^;]+)|filename="?([^";]+)/i);
  const href = URL.createObjectURL(answer);
  h("a", { href, download: encoded ? decodeURIComponent(encoded) : plain }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function downloadsStep(day) {
  const item = ([kind, format, name, note]) =>
    h("button.download", { type: "button", "data-key": kind, onclick: () => attempt(() => download(`/${day.id}/downloads/${kind}`)) },
      h("i", { "aria-hidden": true }, format), h("span", h("b", name), h("small", note)), icon("download"));
  const broken = day.plan.violations.length;
  return [
    totals(day),
    scroll(
      broken > 0 && h("div.block", fault(`This plan breaks ${count(broken, "rule")}. Step 4 shows where.`)),
      Object.entries(GROUPS).map(([name, items]) => h("section.block.files", h("h2", name), items.map(item)))),
    h("footer.foot", stepLink("plan", "Back"), h("a.button", { href: "#" }, "Start another day")),
  ];
}
