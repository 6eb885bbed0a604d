// Ties the list to the map.

class Page {
  constructor(element, map) {
    this.root = element.closest(".rr");
    this.root.classList.add("rr-running");
    const { ground, routes, tiles } = JSON.parse(this.root.querySelector(".rr-data").textContent);
    this.scene = new Scene(this.root);
    this.scene.setGround(ground);
    this.scene.setRoutes(routes);
    this.addChart(this.root.querySelector(".rr-day"));
    // Leaflet's script is no use if its style sheet did not come too.
    const styled = map && getComputedStyle(map.getPane("mapPane")).position === "absolute";
    if (map && !styled) map.remove();
    this.view = styled ? new LeafletView(this.scene, map, tiles) : new PlainView(this.scene, element);
    this.switches = this.all(".rr-vehicles input");
    this.view.resized();
    this.view.fit(this.scene.box());
    this.listenToList();
    this.listenToMap(element);
    this.listenToButtons();
  }

  // The chart lies under the map, or on a phone at the head of the list.
  addChart(element) {
    if (!element) return;
    this.chart = new Chart(element, (route, row) => {
      if (!row || this.scene.hidden.has(route)) this.showOnly(route);
      if (row) this.select(row === this.scene.selected ? null : row, { zoom: true });
    });
    this.chart.show(this.scene.routes);
    const narrow = matchMedia("screen and (max-width: 760px)");
    const list = this.root.querySelector(".rr-list");
    const place = () => (narrow.matches ? list.querySelector(".rr-vehicles") : list).before(element);
    narrow.addEventListener("change", place);
    place();
  }

  all(selector) { return [...this.root.querySelectorAll(selector)]; }

  on(selector, type, action) {
    for (const element of this.all(selector)) element.addEventListener(type, () => action(element));
  }

  select(id, { zoom = false } = {}) {
    this.scene.selected = id;
    for (const row of this.all(".rr-row")) {
      row.classList.toggle("rr-selected", row.id === id);
      row.firstElementChild.setAttribute("aria-expanded", row.id === id);
    }
    const row = document.getElementById(id);
    row?.closest("details")?.setAttribute("open", "");
    row?.scrollIntoView({ block: "nearest" });
    this.view.draw();
    this.chart?.mark(this.scene);
    // A break has no pin, nor has a stop that was not found.
    if (zoom && (!id || this.scene.pins.some((pin) => pin.rows.includes(id)))) this.view.fit(this.scene.box(id), Boolean(id));
  }

  // At a door with several stops, each click moves on to the next.
  selectAmong(ids) {
    const rows = ids.filter((id) => !document.getElementById(id).closest("[hidden]"));
    this.select(rows[rows.indexOf(this.scene.selected) + 1] || null);
  }

  showVehicles() {
    this.scene.hidden = new Set(this.switches.filter((input) => !input.checked).map((input) => +input.dataset.route));
    const sheets = this.all(".rr-route");
    for (const sheet of sheets) sheet.hidden = this.scene.hidden.has(+sheet.dataset.route);
    this.root.classList.toggle("rr-some", this.scene.hidden.size > 0);
    const first = this.scene.hidden.size ? sheets.find((sheet) => !sheet.hidden) : null;
    for (const sheet of sheets) sheet.style.breakBefore = sheet === first ? "auto" : "";
    this.select(null);
  }

  showOnly(route) {
    const alone = this.switches.every((input, i) => input.checked === (i === route));
    this.switches.forEach((input, i) => (input.checked = alone || i === route));
    this.showVehicles();
    this.view.fit(this.scene.box());
  }

  listenToList() {
    this.on(".rr-line", "click", ({ parentElement: { id } }) => this.select(id === this.scene.selected ? null : id, { zoom: true }));
    this.on(".rr-vehicles input", "change", () => this.showVehicles());
    this.on("[data-only]", "click", (button) => this.showOnly(+button.dataset.only));
    this.root.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.select(null);
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!step || !event.target.matches(".rr-line")) return;
      const lines = this.all("section:not([hidden]) .rr-line");
      const next = lines[lines.indexOf(event.target) + step];
      event.preventDefault();
      if (next) this.select(next.parentElement.id, { zoom: true });
      next?.focus();
    });
  }

  listenToMap(element) {
    this.view.onPick((rows) => this.selectAmong(rows));
    // A map that starts out hidden, as in a closed tab of a notebook, is fitted when it appears.
    let fitted = element.clientWidth > 0;
    new ResizeObserver(() => {
      if (!element.clientWidth) return;
      this.view.resized();
      if (!fitted) this.view.fit(this.scene.box());
      fitted = true;
    }).observe(element);
  }

  listenToButtons() {
    const actions = {
      in: () => this.view.zoomBy(2),
      out: () => this.view.zoomBy(0.5),
      all: () => this.select(null, { zoom: true }),
      print: () => print(),
      tiles: (button) => {
        const shown = button.getAttribute("aria-pressed") !== "true";
        button.setAttribute("aria-pressed", shown);
        this.view.showTiles(shown);
      },
      directions: ({ checked }) => {
        this.root.classList.toggle("rr-with-steps", checked);
        for (const steps of this.all(".rr-steps")) steps.open = checked;
      },
    };
    this.on("[data-do]", "click", (button) => actions[button.dataset.do](button));
    if (this.view.tiles) {
      this.view.showTiles(true);
      this.root.querySelector("[data-do=tiles]").hidden = false;
    }
    addEventListener("beforeprint", () => {
      for (const drawing of this.all(".rr-drawing")) this.scene.nameStreets(drawing);
      for (const folded of this.all(".rr-warnings, .rr-left-out details")) folded.open = true;
    });
  }
}

function start(mapId) {
  // folium's script, which comes after this one, leaves the map in a global if Leaflet was loaded.
  const begin = () => new Page(document.getElementById(mapId), window[mapId]?.getPane ? window[mapId] : null);
  if (document.readyState === "loading") addEventListener("DOMContentLoaded", begin);
  else setTimeout(begin);
}
