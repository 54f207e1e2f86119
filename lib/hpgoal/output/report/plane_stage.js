// A 2D model on a stage with rulers, and the outlines that outlines.cc writes.

// For each part its lines, as lists of points.
function readOutlines({ lower, unit, parts }) {
  return parts.map(lines => lines.map(steps => {
    const points = [];
    for (let k = 0, i = 0, j = 0; k < steps.length; k += 2)
      points.push([lower[0] + unit * (i += steps[k]), lower[1] + unit * (j += steps[k + 1])]);
    return points;
  }));
}

// A view has the place x, y at its centre, and `width` by `height` pixels of the size `pixel`.
const inView = (view, [x, y]) =>
  [(x - view.x) / view.pixel + view.width / 2, (view.y - y) / view.pixel + view.height / 2];

function pathOf(view, lines) {
  const path = new Path2D();
  for (const line of lines) line.forEach((point, k) => k > 0 ? path.lineTo(...inView(view, point))
                                                             : path.moveTo(...inView(view, point)));
  return path;
}

class PlaneStage extends Stage {
  // `draw(view, quick)` paints the canvas. `margin` pixels stay free around the box from `lower` to `upper`.
  constructor(parent, description, { lower, upper, margin, axisymmetric, draw }) {
    super(parent, description);
    Object.assign(this, { lower, upper, margin, axisymmetric, draw });
    const height = 160 + this.width * (upper[1] - lower[1]) / (upper[0] - lower[0]);
    this.canvas.parentElement.style.maxHeight = `${height}px`;
    this.measure();
    this.reset();
  }

  pixelFor(lower, upper) {
    const margin = Math.min(this.margin, this.width / 9);
    return Math.max((upper[0] - lower[0]) / (this.width - 2 * margin),
                    (upper[1] - lower[1]) / (this.height - 2 * margin));
  }

  get view() {
    return { x: this.x, y: this.y, width: this.width, height: this.height,
             pixel: this.pixelFor(this.lower, this.upper) / this.zoom };
  }

  // A box that would fill less than `share` of the picture is brought closer.
  reset(lower = this.lower, upper = this.upper, share = 1) {
    this.zoom = Math.max(1, share * this.pixelFor(this.lower, this.upper) / this.pixelFor(lower, upper));
    if (this.zoom === 1) [lower, upper] = [this.lower, this.upper];
    [this.x, this.y] = [0, 1].map(d => (lower[d] + upper[d]) / 2);
  }

  magnify(factor) { this.zoom = clamp(this.zoom * factor, 1, 1e9); }
  drag(dx, dy) { this.shift(dx, dy); }
  shift(dx, dy) { [this.x, this.y] = [this.x - dx * this.view.pixel, this.y + dy * this.view.pixel]; }

  paint(quick) {
    if (this.zoom === 1) this.reset();
    [this.x, this.y] = [this.x, this.y].map((at, d) => clamp(at, this.lower[d], this.upper[d]));
    // Until there is something to move, a finger scrolls the page.
    this.canvas.style.touchAction = this.zoom > 1 ? "none" : "pan-y";
    this.overlay.append(this.rulers(this.view));
    this.draw(this.view, quick);
  }

  rulers(view) {
    const { width, height, pixel } = view, rulers = svg("svg", { class: "rulers" });
    const ticks = (d, centre, pixels, spacing) => {
      const low = Math.max(this.lower[d] - pixel, centre - (pixels / 2 - 15) * pixel);
      const high = Math.min(this.upper[d] + pixel, centre + (pixels / 2 - 15) * pixel);
      return roundTicks(low, high, Math.max(1, Math.floor((high - low) / pixel / spacing)));
    };
    // The rulers lie beside the model, or at the rim of the picture where the model reaches that.
    const [left, bottom] = inView(view, this.lower), level = Math.min(bottom + 4, height - 20);
    for (const [value, text] of ticks(0, view.x, width, view.pixel < 1e-5 * Math.abs(view.x) ? 110 : 55)) {
      const [x] = inView(view, [value, 0]);
      rulers.append(svg("path", { d: `M${x} ${level}v5` }),
                    svg("text", { x, y: level + 16, "text-anchor": "middle" }, text));
    }
    const upright = ticks(1, view.y, height, 45);
    const edge = Math.max(left - 4, ...upright.map(([, text]) => 7 * text.length + 7));
    for (const [value, text] of upright) {
      const [, y] = inView(view, [0, value]);
      rulers.append(svg("path", { d: `M${edge} ${y}h-5` }),
                    svg("text", { x: edge - 7, y: y + 4, "text-anchor": "end" }, text));
    }
    const [axis] = inView(view, [0, 0]);
    if (this.axisymmetric && axis >= 0)
      rulers.append(svg("path", { d: `M${axis} 0V${height - 20}`, "stroke-dasharray": "14 4 2 4" }),
                    svg("text", { x: axis + 5, y: 12 }, "axis"));
    return rulers;
  }
}
