// Keeps the ticks, and shows the first stop without one large. The page is whole without this.
"use strict";
const rows = [...document.querySelectorAll("ol > li")];
const tick = (row) => row.querySelector("input");
const { key } = document.body.dataset;

function stored(action) {
  try {
    return action(localStorage);
  } catch {
    document.querySelector(".forgetful").hidden = false;
  }
}

function show() {
  const next = rows.find((row) => !tick(row).checked);
  for (const row of rows) {
    row.classList.toggle("next", row === next);
    row.classList.toggle("done", tick(row).checked);
    row.querySelector("details").open = row === next;
  }
  const stops = rows.filter((row) => row.matches(".stop"));
  const done = stops.filter((row) => tick(row).checked).length;
  document.querySelector(".progress").hidden = false;
  document.querySelector("progress").value = done;
  document.querySelector("[role=status]").textContent = `${done} of ${stops.length} done`;
  next?.scrollIntoView({ block: "nearest" });
}

const ticked = (stored((store) => store.getItem(key)) || "").split(" ");
for (const row of rows) tick(row).checked = ticked.includes(row.id);
addEventListener("change", () => {
  stored((store) => store.setItem(key, rows.filter((row) => tick(row).checked).map((row) => row.id).join(" ")));
  show();
});
show();
