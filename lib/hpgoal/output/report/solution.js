// The picture at the top of the report: the solution with its contour lines, or a magnet's field lines.

const picture = embedded("picture");
const planeMesh = picture && !picture.surface ? new Mesh(picture) : null;

// Outlines are left out at a zoom that would show their chords.
function strokeOutlines(context, view, lineWidth) {
  if (outlines.length > 0 && view.pixel > drawing.outlines.tolerance / 2)
    Object.assign(context, { strokeStyle: ink, lineWidth }).stroke(pathOf(view, outlines.flat()));
}

// The colours span what is in view. Field lines are the contours of the flux function.
function paintField(canvas, view, layers, name, lineWidth) {
  const layerOf = field => layers[1 + planeMesh.fields.indexOf(field)], image = new ImageData(view.width, view.height);
  const range = trimmedRangeOf(layerOf(name)), isSize = name === "B" || name === "H";
  const lines = layerOf(isSize ? "flux_function" : name);
  colourPixels(image.data, layerOf(name), range);
  const step = drawContours(image.data, lines, view.width, isSize ? rangeOf(lines) : range, lineWidth);
  const context = Object.assign(canvas, { width: view.width, height: view.height }).getContext("2d");
  context.putImageData(image, 0, 0);
  strokeOutlines(context, view, 1.3 * lineWidth);
  return { range, step };
}

const contourCaption = step => step > 0 ? `Solution u, with a line every ${short(step)}` : "Solution u";

function showPlaneSolution(parent, caption, bar) {
  const name = planeMesh.fields.includes("B") ? "B" : "u", painted = html("canvas");
  const nFields = 1 + planeMesh.fields.indexOf(name === "B" ? "flux_function" : "u");
  let last;
  const draw = (view, quick) => {
    const scale = clamp(devicePixelRatio, 1.5, 2);
    if (!quick) {
      const fine = { ...last = view, width: Math.round(scale * view.width), height: Math.round(scale * view.height),
                     pixel: view.pixel / scale };
      const { range, step } = paintField(painted, fine, planeMesh.sample(fine, nFields).layers, name, 0.8 * scale);
      labelColourBar(bar, range);
      caption.textContent = name === "B" ? "Flux density |B| in T, with field lines" : contourCaption(step);
    }
    const [x, y] = inView(view, [last.x, last.y]);
    const [w, h] = [last.width, last.height].map(n => n * last.pixel / view.pixel);
    stage.context(scale).drawImage(painted, x - w / 2, y - h / 2, w, h);
  };
  const stage = new PlaneStage(parent, "The solution", { lower: planeMesh.lower, upper: planeMesh.upper, margin: 36,
                                                         axisymmetric: drawing?.axisymmetric, draw });
  stage.controls.prepend(html("span", { class: "note" }, "Double-click or pinch to zoom."));
  return stage;
}

function spreadOf(values) {
  const known = values.filter(Number.isFinite), mean = known.reduce((a, b) => a + b, 0) / known.length;
  return { mean, deviation: Math.sqrt(known.reduce((sum, value) => sum + (value - mean) ** 2, 0) / known.length) || 0 };
}

// Turns to the view in which the colours differ most. If the outside shows less than half of their range, it first
// cuts through the place that differs most from the outside.
function chooseOpening(stage, grid, range) {
  const glimpses = () => cornerViews.map(view => ({ view, values: stage.glimpse(view).values }));
  let seen = glimpses();
  const outside = Float64Array.from(seen.flatMap(({ values }) => [...values])), visible = rangeOf(outside);
  if (varies(range) && visible.high - visible.low < (range.high - range.low) / 2) {
    const { mean } = spreadOf(outside), extreme = largestBy([grid.low, grid.high], value => Math.abs(value - mean));
    const near = [...grid.values.keys()].filter(node => (grid.values[node] - mean) / (extreme - mean) > 0.9);
    const indexOn = axis => near.map(node => grid.planeOf(node, axis)).sort((a, b) => a - b)[near.length >> 1];
    const axis = largestBy([1, 0, 2], d => spreadOf(grid.nodesOn(d, indexOn(d))).deviation * (d === 1 ? 1.2 : 1));
    if (near.length > 0) stage.cutAt(axis, grid.planes[axis][indexOn(axis)]);
    seen = glimpses();
  }
  const merit = ({ view, values }) =>
    spreadOf(values).deviation * (view === cornerViews[0] ? 1.7 : view.elevation > 0 ? 1.5 : 1);
  stage.home = largestBy(seen, merit).view;
  stage.reset();
}

function showSolidSolution(parent, caption, bar) {
  const solid = new Solid(picture.surface), grid = new VolumeGrid(picture.grid, solid);
  const whole = grid.values.some(Number.isFinite) ? rangeOf(solid.values, grid.low, grid.high) : rangeOf(solid.values);
  let least = whole;
  const colour = (image, pixels, scale) => {
    // The inside of a chosen region is known only where it is cut.
    const seen = rangeOf(image.values, least.low, least.high);
    const range = { low: Math.max(seen.low, whole.low), high: Math.min(seen.high, whole.high) };
    colourPixels(pixels, image.values, range);
    caption.textContent = contourCaption(drawContours(pixels, image.values, image.width, range, 0.5 * scale));
    labelColourBar(bar, range);
  };
  // The first and the last plane of the grid only touch the model.
  const stage = new SolidStage(parent, "The solution", solid, { margin: 28, colour,
    planes: grid.planes.map(places => places.slice(1, -1)),
    valuesOn: (axis, index) => grid.valuesOn(axis, index + 1) });
  if (picture.regions.length > 1)
    stage.controls.prepend(chooser("Region", ["All regions", ...picture.regions], choice => {
      stage.roleOf = patch => choice === 0 || patch.region === choice - 1 ? SKIN : GLASS;
      const patches = solid.patches.filter(patch => stage.roleOf(patch) === SKIN);
      const values = solid.verticesOf(patches).map(vertex => solid.values[vertex]);
      least = choice === 0 || values.length === 0 ? whole : rangeOf(values);
      stage.cutAt(-1);
      stage.focus(patches, 0.8);
      stage.show();
    }));
  stage.controls.lastChild.before(html("span", { class: "note" }, "Drag to turn."));
  chooseOpening(stage, grid, whole);
  return stage;
}

function showSolution() {
  if (picture === null) return;
  const caption = html("figcaption"), bar = colourBar(), parent = html("figure", {}, caption);
  document.getElementById("solution").append(parent);
  const stage = (planeMesh ? showPlaneSolution : showSolidSolution)(parent, caption, bar);
  stage.controls.before(bar);
  stage.show();
}

showSolution();
