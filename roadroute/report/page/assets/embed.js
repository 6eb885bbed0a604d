// The scene on somebody else's Leaflet map, spoken to in vehicles' and stops' numbers.

const colour = (vehicle) => PALETTE[(vehicle - 1) % PALETTE.length];

class Embedded {
  constructor(map) {
    const element = map.getContainer();
    Object.assign(this, { scene: new Scene(element), listeners: [], charts: [] });
    element.append(htmlElement("div", "rr-scale"));
    map.options.zoomSnap = 0;
    if (map.getZoom() === undefined) map.setView([0, 0], 3);
    this.view = new LeafletView(this.scene, map);
    this.view.onPick((rows) => this.chosen(rows[rows.indexOf(this.scene.selected) + 1] || null));
  }

  setGround(data) {
    this.scene.setGround(data);
    this.draw();
  }

  setRoutes(data) {
    this.scene.setRoutes(data);
    this.view.placeMarkers();
    for (const chart of this.charts) chart.show(data);
    this.draw();
  }

  fit() {
    this.view.resized();
    this.view.fit(this.scene.box());
  }

  highlight(vehicle = null, stop = null) {
    const route = this.scene.routes.vehicles.indexOf(vehicle);
    this.scene.focus = route < 0 ? null : route;
    this.scene.selected = route < 0 || stop === null ? null : `route${route + 1}-${stop}`;
    this.draw();
  }

  // The callback gets the vehicle's number and the stop's number on its route. Either may be null.
  onSelect(callback) { this.listeners.push(callback); }

  chart(element) {
    const chart = new Chart(element, (route, row) => this.chosen(row || (route === this.scene.focus ? null : `route${route + 1}-`)));
    this.charts = [...this.charts.filter((other) => other.element !== element), chart];
    chart.show(this.scene.routes);
    chart.mark(this.scene);
  }

  chosen(row) {
    const [, route, stop] = /^route(\d+)-(\d*)/.exec(row) || [];
    const numbers = [route ? this.scene.routes.vehicles[route - 1] : null, stop ? +stop : null];
    this.highlight(...numbers);
    for (const listener of this.listeners) listener(...numbers);
  }

  draw() {
    this.view.draw();
    for (const chart of this.charts) chart.mark(this.scene);
  }
}
