// Water, land, railways and the names of places. The colours are quiet, so that the routes stand out.

const WATER = "#b3d5e8";
const AREA_FILLS = {
  field: "#edf0dd", built: "#e8e4dc", works: "#e3e0e0", park: "#d5e6c3", wood: "#c5dcb6",
  sand: "#f3ead0", sea: WATER, water: WATER, pier: "#f1efe8",
};
// Width in metres, least and most in pixels, and the metres to a pixel up to which it is shown.
const LINE_STYLES = {
  stream: { metres: 3, least: 0.7, most: 4, shown: 25, colour: WATER },
  river: { metres: 12, least: 1.4, most: 14, shown: Infinity, colour: WATER },
  rail: { metres: 2, least: 1, most: 2.6, shown: 300, colour: "#b0aeb2", dash: "#f7f6f2" },
};
// The size of the letters, and between which metres to a pixel the name is written.
const PLACE_STYLES = {
  city: { size: 17, from: 2.5, to: Infinity },
  town: { size: 15, from: 1.5, to: 400 },
  village: { size: 12, from: 1, to: 90 },
  suburb: { size: 11, from: 0.6, to: 22, capitals: true },
  hamlet: { size: 11, from: 0.3, to: 7 },
};

class Scenery {
  constructor({ layers, places }) {
    this.layers = layers.map(([kind, shapes]) => ({
      kind,
      shapes: shapes.map((shape) => shape.map(unpack)).map((lines) => ({ lines, box: boxOf(lines[0]) })),
    }));
    this.places = places.map(([kind, name, point]) => ({ kind, name, point }));
  }

  paint(pen, frame) {
    for (const { kind, shapes } of this.layers) {
      const style = LINE_STYLES[kind];
      if (style && frame.metresPerPixel > style.shown) continue;
      for (const { lines, box } of shapes) {
        if (!overlap(box, frame.box) || (!style && apart(box, box.slice(2)) * frame.scale < 2)) continue;
        const path = new Path2D();
        for (const line of lines) trace(path, line, frame);
        if (style) strokeLine(pen, path, style, frame);
        else {
          pen.fillStyle = AREA_FILLS[kind];
          pen.fill(path, "evenodd");
        }
      }
    }
  }

  // A name may stand a little off its place, and over a route only if there is no other room.
  labels(frame, room, pins) {
    const written = [];
    return this.places.flatMap(({ kind, name, point }) => {
      const { size, from, to, capitals } = PLACE_STYLES[kind];
      const [x, y] = frame.place(point);
      if (frame.metresPerPixel < from || frame.metresPerPixel > to || !inFrame([x, y], frame)) return [];
      if (written.some((other) => other.name === name && apart(other.spot, [x, y]) < 300)) return [];
      const text = capitals ? name.toLocaleUpperCase() : name;
      const [wide, tall] = [(textWidth(text, size, 600) + (capitals ? text.length : 0)) / 2 + 2, size / 2 + 1];
      const shifts = [[0, 0], ...(frame.metresPerPixel < 60 ? [4, 16, 28] : [4, 16]).flatMap((d) => [[0, -d - 8], [0, d + 8], [wide + d, 0], [-wide - d, 0]])];
      const spots = shifts.map(([dx, dy]) => [x + dx, y + dy]).filter((spot) => !cutOff(spot, wide, tall, frame));
      const spotIn = (taken) => spots.find((spot) => taken.free(taken.cells(spot, wide, tall)));
      const spot = spotIn(room) || (size > 11 && spotIn(pins));
      if (!spot) return [];
      for (const taken of [room, pins]) taken.take(taken.cells(spot, wide + 8, tall + 6));
      written.push({ name, spot });
      const label = svgElement("text", { class: `rr-place rr-${kind}`, x: spot[0], y: spot[1], dy: ".35em", "font-size": size });
      label.textContent = text;
      return [label];
    });
  }
}

function strokeLine(pen, path, { metres, least, most, colour, dash }, frame) {
  const width = clamp(metres / frame.metresPerPixel, least, most);
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.stroke(path);
  if (!dash || width < 2) return;
  pen.save();
  Object.assign(pen, { strokeStyle: dash, lineWidth: width - 1.2, lineCap: "butt" });
  pen.setLineDash([8, 8]);
  pen.stroke(path);
  pen.restore();
}
