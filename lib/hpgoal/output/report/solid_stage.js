// A 3D model on a stage, where it can be turned and cut open.

// Views onto the eight corners. The first is the usual one.
const cornerViews = [0.48, -0.48].flatMap(elevation => [0, 1, 3, 2].map(quarter =>
  ({ azimuth: -1.02 + quarter * Math.PI / 2, elevation })));

class SolidStage extends Stage {
  // `colour(image, pixels, scale)` gives each pixel its colour, and `annotate(image, scale)` may add labels.
  // `planes` lists for each axis where a cut may lie, and `valuesOn(axis, index)` gives its values.
  constructor(parent, description, solid, { margin, planes, valuesOn, colour, annotate }) {
    super(parent, description);
    Object.assign(this, { solid, margin, planes, valuesOn, colour, annotate, home: cornerViews[0], cut: null,
                          roleOf: () => SKIN, box: solid.boxOf(solid.patches) });
    this.canvas.classList.add("turnable");
    this.axisChooser = chooser("Cut", ["No cut", "Cut at x", "Cut at y", "Cut at z"], choice => {
      this.cutAt(choice - 1, this.centre[choice - 1]);
      this.show();
    });
    this.slider = html("input", { type: "range", "aria-label": "Place of the cut" });
    this.slider.oninput = () => {
      this.cutAt(this.cut.axis, this.planes[this.cut.axis][this.slider.value]);
      this.moved();
    };
    this.readout = html("output", { class: "note" });
    this.controls.prepend(html("div", { class: "cut" }, this.axisChooser, this.slider, this.readout));
    this.cutAt(-1);
    this.reset();
  }

  // At the plane nearest to `wanted`. The axis -1 stands for no cut.
  cutAt(axis, wanted) {
    this.axisChooser.selectedIndex = axis + 1;
    this.slider.hidden = this.readout.hidden = axis < 0;
    if (axis < 0) return this.cut = null;
    const planes = this.planes[axis], index = largestBy([...planes.keys()], k => -Math.abs(planes[k] - wanted));
    this.cut = { axis, at: planes[index], valueAt: this.valuesOn?.(axis, index) };
    Object.assign(this.slider, { max: planes.length - 1, value: index });
    const place = this.solid.lower[axis] + this.solid.size * planes[index];
    this.readout.textContent = Math.abs(place) < 1e-4 * this.solid.size ? "0" : short(place, 4);
  }

  // A small picture of the whole model, to judge a view by.
  glimpse(view) {
    const camera = new Camera({ ...view, centre: this.box.centre, pixel: 1 / 100, width: 100, height: 100 });
    return this.solid.project(camera, this.roleOf, this.cut);
  }

  // Patches that would fill less than `share` of the picture are brought closer.
  focus(patches, share = 1) {
    const box = this.solid.boxOf(patches), isSmall = box.size > 0 && box.size < share * this.box.size;
    this.centre = (isSmall ? box : this.box).centre;
    const camera = new Camera({ azimuth: this.azimuth, elevation: this.elevation, centre: this.centre });
    this.reach = [0, 0];
    for (const vertex of this.solid.verticesOf(isSmall ? patches : this.solid.patches)) {
      const [x, y] = camera.project(this.solid.place(vertex));
      this.reach = [Math.max(this.reach[0], Math.abs(x)), Math.max(this.reach[1], Math.abs(y))];
    }
    this.zoom = isSmall ? share : 1;
  }

  reset() {
    Object.assign(this, this.home);
    this.focus(this.solid.patches);
  }

  camera(scale) {
    const margin = Math.min(this.margin, this.width / 12);
    const pixel = Math.max(this.reach[0] / (this.width / 2 - margin), this.reach[1] / (this.height / 2 - margin));
    return new Camera({ ...this, pixel: pixel / this.zoom / scale, width: Math.round(scale * this.width),
                        height: Math.round(scale * this.height) });
  }

  magnify(factor) { this.zoom = clamp(this.zoom * factor, 0.05, 1e3); }

  drag(dx, dy) {
    this.azimuth -= dx / 120;
    this.elevation = clamp(this.elevation + dy / 120, -Math.PI / 2, Math.PI / 2);
  }

  shift(dx, dy) {
    const { right, up, pixel } = this.camera(1);
    this.centre = this.centre.map((x, d) => x - pixel * (dx * right[d] - dy * up[d]));
  }

  paint(quick) {
    // At rest there are several samples in a pixel, which smooths the edges.
    const scale = Math.min(quick ? 1 : 2, Math.sqrt((quick ? 2e5 : 2e6) / (this.width * this.height)));
    const image = this.solid.project(this.camera(scale), this.roleOf, this.cut);
    const pixels = new ImageData(image.width, image.height), context = this.context(scale);
    this.colour(image, pixels.data, scale);
    image.finish(pixels.data);
    context.putImageData(pixels, 0, 0);
    const glass = this.solid.patches.filter(patch => this.roleOf(patch) === GLASS);
    this.stroke(glass.flatMap(patch => this.solid.rimOf(patch)), "#4a5a7066", 0.7);
    this.overlay.append(this.axes());
    if (!quick) this.annotate?.(image, scale);
  }

  stroke(segments, strokeStyle, lineWidth) {
    const camera = this.camera(1), path = new Path2D();
    for (const [from, to] of segments) {
      path.moveTo(...camera.project(from));
      path.lineTo(...camera.project(to));
    }
    Object.assign(this.canvas.getContext("2d"), { strokeStyle, lineWidth, lineCap: "round" }).stroke(path);
  }

  axes() {
    const { right, up } = this.camera(1), axes = svg("svg", { class: "rulers" }), x = 34, y = this.height - 32;
    [..."xyz"].forEach((name, d) => axes.append(
      svg("path", { d: `M${x} ${y}l${20 * right[d]} ${-20 * up[d]}` }),
      svg("text", { x: x + 27 * right[d], y: y + 4 - 27 * up[d], "text-anchor": "middle" }, name)));
    return axes;
  }
}
