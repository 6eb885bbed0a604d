// Two ways to pan and zoom the scene: Leaflet, and a plain one for when Leaflet could not be loaded.

const [LEAST_SCALE, MOST_SCALE] = [2 ** -16, 1.5];

class View {
  constructor(scene, element) { Object.assign(this, { scene, element }); }

  frame() {
    const { centre, scale } = this.camera();
    const [width, height] = [this.element.clientWidth, this.element.clientHeight].map((side) => Math.ceil(side * (1 + 2 * BLEED)) || 1);
    const shown = this.element.getBoundingClientRect();
    const onScreen = [shown.x + (shown.width - width) / 2, shown.y + (shown.height - height) / 2];
    return { ...frameOf(centre[0] - width / 2 / scale, centre[1] - height / 2 / scale, width, height, scale), bleed: BLEED, onScreen };
  }

  fit(box, animate = false) {
    const { clientWidth: width, clientHeight: height } = this.element;
    const margin = clamp(Math.min(width, height) * (animate ? 0.3 : 0.14), 56, 260);
    // The buttons stand at the side.
    const scale = Math.min((width - Math.max(margin, Math.min(124, width / 2))) / (box[2] - box[0] + 1), (height - margin) / (box[3] - box[1] + 1));
    this.look(between(box, box.slice(2), 0.5), clamp(scale, LEAST_SCALE, 0.3), animate);
  }

  // Calls back with the rows of the pin or leg that was clicked, or with none.
  onPick(picked) {
    // What was pressed is noted at once, as a redraw may replace it before the click.
    let pressed = null;
    this.element.addEventListener("pointerdown", (event) => (pressed = event), true);
    this.element.addEventListener("click", (event) => {
      if (pressed && apart([pressed.clientX, pressed.clientY], [event.clientX, event.clientY]) > 6) return;
      const { target } = pressed || event;
      const pin = this.scene.pins.find(({ marker }) => marker.parentElement.contains(target));
      pressed = null;
      if (pin) picked(pin.rows);
      else if (target.dataset.row) picked([target.dataset.row]);
      else if (!target.closest(".leaflet-control, .leaflet-interactive") && (this.scene.selected || this.scene.focus !== null)) picked([]);
    });
  }

  zoomBy(factor) {
    const { centre, scale } = this.camera();
    this.look(centre, clamp(scale * factor, LEAST_SCALE, MOST_SCALE), true);
  }
}

class LeafletView extends View {
  constructor(scene, map, tiles) {
    super(scene, map.getContainer());
    this.map = map;
    this.zoom = ZOOM;
    map.options.minZoom = this.zoom + Math.log2(LEAST_SCALE);
    map.options.maxZoom = this.zoom + Math.log2(MOST_SCALE);
    // Tiles lie between the two sheets, so the streets show wherever a tile is refused.
    this.overlays = [[scene.ground, 150], [scene.tour, 350]].map(([sheet, height]) => {
      map.createPane(`rr${height}`).style.zIndex = height;
      return L.svgOverlay(sheet, [[0, 0], [0, 0]], { pane: `rr${height}` }).addTo(map);
    });
    this.markers = L.layerGroup().addTo(map);
    this.placeMarkers();
    if (tiles) this.tiles = L.tileLayer(tiles, { maxNativeZoom: 19, maxZoom: 22 });
    map.on("moveend", () => this.draw());
  }

  placeMarkers() {
    this.markers.clearLayers();
    for (const { door, marker } of this.scene.pins) {
      const icon = L.divIcon({ html: marker, className: "rr-holder", iconSize: [24, 24] });
      L.marker(this.latLng(door), { icon, keyboard: false, interactive: false }).addTo(this.markers);
    }
  }

  latLng(point) { return this.map.unproject(point, this.zoom); }

  camera() {
    const { x, y } = this.map.project(this.map.getCenter(), this.zoom);
    return { centre: [x, y], scale: 2 ** (this.map.getZoom() - this.zoom) };
  }

  look(centre, scale, animate) {
    // Leaflet drops a move that is asked for while it still zooms for the one before.
    const go = () => this.map.setView(this.latLng(centre), this.zoom + Math.log2(scale), { animate });
    if (this.waiting) this.map.off("moveend", this.waiting);
    if (this.element.querySelector(".leaflet-zoom-anim")) this.map.once("moveend", (this.waiting = () => setTimeout(go)));
    else go();
  }

  draw() {
    const frame = this.frame();
    const bounds = L.latLngBounds(this.latLng(frame.box.slice(0, 2)), this.latLng(frame.box.slice(2)));
    for (const overlay of this.overlays) overlay.setBounds(bounds);
    this.scene.draw(frame);
  }

  resized() { this.map.invalidateSize(); }

  showTiles(shown) { shown ? this.tiles.addTo(this.map) : this.tiles.remove(); }
}

class PlainView extends View {
  constructor(scene, element) {
    super(scene, element);
    this.holders = scene.pins.map(({ marker }) => htmlElement("div", "rr-holder", marker));
    element.classList.add("rr-own");
    element.append(scene.ground, scene.tour, ...this.holders);
    this.listen();
  }

  camera() { return { centre: this.centre, scale: this.scale }; }

  look(centre, scale) {
    Object.assign(this, { centre, scale });
    this.draw();
  }

  draw() {
    this.drawn = this.frame();
    this.scene.draw(this.drawn);
    this.slide();
  }

  resized() { if (this.centre) this.draw(); }

  // Moves what is drawn already, which is quick enough to follow a finger.
  slide() {
    const { box, width, height, scale } = this.drawn;
    const at = ([x, y]) => `translate(${(x - this.centre[0]) * this.scale + this.element.clientWidth / 2}px, ${
      (y - this.centre[1]) * this.scale + this.element.clientHeight / 2}px)`;
    for (const sheet of [this.scene.ground, this.scene.tour]) {
      Object.assign(sheet.style, { width: `${width}px`, height: `${height}px`, transform: `${at(box)} scale(${this.scale / scale})` });
    }
    this.holders.forEach((holder, i) => (holder.style.transform = at(this.scene.pins[i].door)));
  }

  // The point that was under `from` comes to lie under `to`.
  move(from, to, factor) {
    const { left, top, width, height } = this.element.getBoundingClientRect();
    const middle = [left + width / 2, top + height / 2];
    const scale = clamp(this.scale * factor, LEAST_SCALE, MOST_SCALE);
    this.centre = this.centre.map((value, i) => value + (from[i] - middle[i]) / this.scale - (to[i] - middle[i]) / scale);
    this.scale = scale;
    this.slide();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.draw(), 120);
  }

  listen() {
    const fingers = new Map();
    const spot = (event) => [event.clientX, event.clientY];
    this.element.addEventListener("pointerdown", (event) => fingers.set(event.pointerId, spot(event)));
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, (event) => fingers.delete(event.pointerId));
    addEventListener("pointermove", (event) => {
      const [from, to] = [fingers.get(event.pointerId), spot(event)];
      if (!from) return;
      const other = [...fingers.values()].find((finger) => finger !== from);
      fingers.set(event.pointerId, to);
      if (other) this.move(other, other, (apart(other, to) || 1) / (apart(other, from) || 1));
      else this.move(from, to, 1);
    });
    this.element.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.move(spot(event), spot(event), 2 ** clamp(-event.deltaY / (event.deltaMode ? 6 : 200), -1, 1));
    }, { passive: false });
  }
}
