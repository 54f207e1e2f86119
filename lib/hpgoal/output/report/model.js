// The regions and boundaries in colour, with their names. The tables on the page say what each one is.

const regionColours = ["#bcd7ee", "#f6d3a6", "#c2e3c0", "#e3cbe6", "#f4ecaa", "#f4c2c0", "#b9e4e0",
                       "#ddd0bd", "#cfcdf2"];
const boundaryColours = ["#e2553d", "#2f86d0", "#2ea56f", "#efa51c", "#a465c9", "#1fb3bd", "#e070a8",
                         "#94a82c", "#a9744a"];
const defaultBoundaryColour = "#aab2bc", MOST_LABELS = 40, MOST_HIDDEN_LABELS = 4;

const drawing = embedded("drawing");
const outlines = drawing?.outlines ? readOutlines(drawing.outlines) : [];

// The regions and then the boundaries. Only those with a row in a table have a name.
class Parts {
  constructor(count) {
    const rows = new Map([...document.querySelectorAll("[data-part]")].map(row => [Number(row.dataset.part), row]));
    const usual = id => rows.get(id)?.querySelector("mark");
    // Where nothing has a condition yet, the colours must tell the boundaries apart.
    const greysDefaults = [...rows.keys()].some(id => id >= drawing.regions && !usual(id));
    let coloured = 0;
    this.all = Array.from({ length: count }, (_, id) => {
      const row = rows.get(id), isRegion = id < drawing.regions, isDefault = Boolean(usual(id));
      const colour = isRegion ? regionColours[id % regionColours.length] : isDefault && greysDefaults ?
        defaultBoundaryColour : boundaryColours[coloured++ % boundaryColours.length];
      const hasCondition = !isRegion && !isDefault && row?.cells[1].firstChild?.textContent.trim() &&
        !row.hasAttribute("data-idle");
      const part = { id, row, isRegion, isDefault, hasCondition, colour };
      row?.style.setProperty("--colour", colour);
      row?.addEventListener("click", () => this.choose(part));
      return part;
    });
    this.chosen = null;
  }

  // Choosing it again shows all.
  choose(part) {
    this.chosen = part === this.chosen ? null : part;
    for (const own of this.all) own.row?.querySelector("button").setAttribute("aria-pressed", own === this.chosen);
    this.onChoice(this.chosen);
    document.querySelector("#model-view .stage").scrollIntoView({ block: "nearest" });
  }

  // Among many defaults, as with the faces of a CAD part, the dashed frame alone marks them.
  labelOf(part, place) {
    const isMarked = part.isDefault && (this.chosen || this.all.filter(own => own.isDefault).length <= 5);
    const kinds = ["label", ...(part.isRegion ? ["region"] : []), ...(part.isDefault ? ["default"] : [])];
    const element = html("span", { class: kinds.join(" "), style: `--colour: ${part.colour}` },
                         html("span", {}, part.row.querySelector("button").textContent),
                         ...(isMarked ? [html("mark", {}, "default")] : []));
    return { ...place, element: Object.assign(element, { onclick: () => this.choose(part) }) };
  }

  // `placeOf` may find no place.
  label(stage, candidates, placeOf) {
    const labels = [], rank = part => part.isDefault && !part.isRegion ? 1 : 0;
    const named = (this.chosen ? [this.chosen] : candidates).filter(part => part.row);
    for (const part of named.sort((a, b) => rank(a) - rank(b))) {
      const place = labels.length < MOST_LABELS && placeOf(part);
      if (!place || place.x < 0 || place.x > stage.width || place.y < 0 || place.y > stage.height) continue;
      const away = Math.atan2(place.y - stage.height / 2, place.x - stage.width / 2);
      labels.push(this.labelOf(part, { away, ...place }));
    }
    placeLabels(stage, labels);
  }
}

function hatching(context) {
  const tile = html("canvas", { width: 9, height: 9 });
  Object.assign(tile.getContext("2d"), { strokeStyle: "#1c243040" })
    .stroke(new Path2D("M-1 10L10 -1M-1 1L1 -1M8 10L10 8"));
  return context.createPattern(tile, "repeat");
}

// The innermost place of a region, as far as it is in view.
function placeInRegion(view, lines) {
  const canvas = html("canvas", { width: view.width >> 1, height: view.height >> 1 });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context.scale(0.5, 0.5);
  context.fill(pathOf(view, lines), "evenodd");
  const covered = new Int32Array(context.getImageData(0, 0, canvas.width, canvas.height).data.buffer);
  const pixel = innermostPixels(covered.map(value => value ? 0 : -1), canvas.width, canvas.height).get(0);
  return pixel ? { x: 2 * pixel.x, y: 2 * pixel.y, room: 2 * pixel.room } : placeOnLines(view, lines);
}

// The middle of the longest line, as far as it is in view. The label goes to the side that is not within the model.
function placeOnLines(view, lines, isInside = () => false) {
  const visibleSteps = line => line.slice(1).flatMap((end, k) => {
    const [x, y] = inView(view, line[k]), [dx, dy] = inView(view, end).map((to, d) => to - [x, y][d]);
    const length = Math.hypot(dx, dy), n = clamp(Math.ceil(length / 8), 1, 500);
    return Array.from({ length: n }, (_, i) =>
      ({ x: x + dx * (i + 0.5) / n, y: y + dy * (i + 0.5) / n, dx, dy, length: length / n }));
  }).filter(({ x, y }) => x > 0 && x < view.width && y > 0 && y < view.height);
  const lengthOf = steps => steps.reduce((sum, step) => sum + step.length, 0);
  const steps = largestBy([[], ...lines.map(visibleSteps)], lengthOf);
  // Just before the middle, where a corner is less likely.
  let left = 0.45 * lengthOf(steps);
  const middle = steps.find(step => (left -= step.length) <= 0);
  if (!middle) return null;
  const { x, y } = middle, normal = Math.atan2(middle.dx, -middle.dy);
  return { x, y, away: normal + (isInside(x + 4 * Math.cos(normal), y + 4 * Math.sin(normal)) ? Math.PI : 0) };
}

function showPlaneModel(parent) {
  const parts = new Parts(outlines.length), regions = parts.all.filter(part => part.isRegion);
  const draw = (view, quick) => {
    const scale = Math.max(2, devicePixelRatio), context = stage.context(scale), hatched = hatching(context);
    const paths = outlines.map(lines => pathOf(view, lines));
    // The chosen part is drawn once more, on top.
    for (const { id, isRegion, isDefault, colour } of [...parts.all, ...(parts.chosen ? [parts.chosen] : [])]) {
      context.globalAlpha = parts.chosen && parts.chosen.id !== id ? 0.25 : 1;
      for (const fillStyle of isRegion ? [colour, ...(isDefault ? [hatched] : [])] : [])
        Object.assign(context, { fillStyle }).fill(paths[id], "evenodd");
      context.setLineDash(!isRegion && isDefault ? [7, 4] : []);
      Object.assign(context, isRegion ? { strokeStyle: ink, lineWidth: 0.8 } : { strokeStyle: colour, lineWidth: 4 });
      context.stroke(paths[id]);
    }
    const isInside = (x, y) =>
      regions.some(({ id }) => context.isPointInPath(paths[id], scale * x, scale * y, "evenodd"));
    if (!quick)
      parts.label(stage, parts.all, ({ id, isRegion }) =>
        isRegion ? placeInRegion(view, outlines[id]) : placeOnLines(view, outlines[id], isInside));
  };
  const stage = new PlaneStage(parent, "The regions and boundaries",
                               { ...drawing.outlines, axisymmetric: drawing.axisymmetric, margin: 48, draw });
  parts.onChoice = part => {
    const points = part ? outlines[part.id].flat() : [];
    const end = pick => [0, 1].map(d => points.reduce((most, point) => pick(most, point[d]), points[0][d]));
    points.length > 0 ? stage.reset(end(Math.min), end(Math.max), 0.25) : stage.reset();
    stage.show();
  };
  stage.show();
  return "Dashed or hatched: has the default. Choose a row or a label to see that part alone.";
}

function showSolidModel(parent) {
  const solid = new Solid(drawing.surface), { patches } = solid;
  const boundaryId = patch => patch.boundary < 0 ? -1 : drawing.regions + patch.boundary;
  const rowIds = [...document.querySelectorAll("[data-part]")].map(row => Number(row.dataset.part));
  const parts = new Parts(1 + largestBy([drawing.regions - 1, ...patches.map(boundaryId), ...rowIds], id => id));
  const belongs = (patch, part) => part.id === (part.isRegion ? patch.region : boundaryId(patch));
  const patchesOf = part => patches.filter(patch => belongs(patch, part));

  let byRegion = false;
  const partAt = id => {
    if (id < 0) return id === NOTHING ? -1 : Math.min(CUT - id, drawing.regions - 1);
    const patch = patches[id];
    return (parts.chosen?.isRegion ?? byRegion) || patch.boundary < 0 ? patch.region : boundaryId(patch);
  };
  const colour = (image, pixels, scale) => {
    const colours = parts.all.map(part => rgb(part.colour)), period = Math.round(9 * scale);
    image.ids.forEach((id, i) => {
      if (id === NOTHING) return;
      const part = partAt(id), column = i % image.width;
      const shade = parts.all[part].isDefault && (column + (i - column) / image.width) % period < scale ? 0.8 : 1;
      for (let c = 0; c < 3; ++c) pixels[4 * i + c] = shade * colours[part][c];
    });
  };
  // A part that is out of sight is pointed at through the others, unless there are too many to tell apart.
  const annotate = (image, scale) => {
    const seen = innermostPixels(image.ids.map(partAt), image.width, image.height), camera = stage.camera(1);
    // On a cut, an interior boundary shows as a line alone.
    for (const part of stage.cut && !parts.chosen && !byRegion ? parts.all.filter(own => own.hasCondition) : [])
      stage.stroke(patchesOf(part).flatMap(patch => solid.sectionOf(patch, stage.cut.axis, stage.cut.at)),
                   part.colour, 3);
    const hidden = parts.all.filter(part => !seen.has(part.id) && part.isRegion === byRegion);
    const listed = hidden.length <= MOST_HIDDEN_LABELS ? hidden : hidden.filter(part => part.hasCondition);
    const hiddenPlace = part => {
      const own = patchesOf(part), vertices = solid.verticesOf(own), { centre } = solid.boxOf(own);
      if (vertices.length === 0) return null;
      const places = vertices.map(vertex => solid.place(vertex));
      for (const { first, last } of own)
        for (let k = first; k < last; k += 3) {
          const [a, b, c] = [0, 1, 2].map(n => solid.place(solid.corners[k + n]));
          places.push([0, 1, 2].map(d => (a[d] + b[d] + c[d]) / 3));
        }
      const [x, y] = camera.project(largestBy(places, place => -Math.hypot(...minus(place, centre))));
      return { x, y, isHidden: true };
    };
    parts.label(stage, [...parts.all.filter(part => seen.has(part.id)), ...listed], part => {
      const pixel = seen.get(part.id);
      return pixel ? { x: pixel.x / scale, y: pixel.y / scale, room: pixel.room / scale / 2 } : hiddenPlace(part);
    });
  };
  const { upper } = solid.boxOf(patches);
  const planes = upper.map(length => Array.from({ length: 199 }, (_, k) => length * (k + 1) / 200));
  const stage = new SolidStage(parent, "The regions and boundaries", solid, { margin: 44, planes, colour, annotate });
  stage.roleOf = patch =>
    !parts.chosen ? SKIN : !belongs(patch, parts.chosen) ? GLASS : parts.chosen.isRegion ? SKIN : SHEET;
  stage.controls.prepend(chooser("Colours", ["Boundaries", "Regions"], choice => {
    byRegion = choice === 1;
    parts.choose(null);
  }));

  // It opens with the view that shows most of the conditions, and cut open if a part lies within others.
  const glimpses = () => cornerViews.map(view => ({ view, ids: new Set(stage.glimpse(view).ids) }));
  const seenIds = new Set(glimpses().flatMap(({ ids }) => [...ids]));
  const enclosed = parts.all.find(part => {
    const own = part.row && (part.isRegion || part.hasCondition) ? patchesOf(part) : [];
    if (own.length === 0 || [...seenIds].some(id => id >= 0 && belongs(patches[id], part))) return false;
    const box = solid.boxOf(own);
    return box.lower.every((x, d) => x > 1e-3 && box.upper[d] < upper[d] - 1e-3);
  });
  const open = () => enclosed && stage.cutAt(1, solid.boxOf(patchesOf(enclosed)).centre[1]);
  open();
  const conditionsIn = ids => new Set([...ids].map(partAt).filter(id => parts.all[id]?.hasCondition)).size;
  stage.home = largestBy(glimpses(), ({ view, ids }) => conditionsIn(ids) + (view.elevation > 0 ? 0.5 : 0)).view;
  stage.reset();

  parts.onChoice = part => {
    part ? stage.cutAt(-1) : open();
    stage.focus(part ? patchesOf(part) : patches, 0.25);
    stage.show();
  };
  stage.show();
  return "Drag to turn. Hatched: has the default. A dashed line points to a hidden part. " +
         "Choose a row or a label to see that part through the others.";
}

function showModel() {
  if (drawing === null) return;
  const parent = document.getElementById("model-view");
  parent.append(html("p", { class: "note" }, (drawing.surface ? showSolidModel : showPlaneModel)(parent)));
}

showModel();
