// The mesh coloured by degree, the solution and the adjoints, which zoom together, and close-ups of the finest spots.

const degreeColours = ["#7a6fbe", "#4f8fd0", "#6cc3d5", "#86d0a5", "#c3e48f", "#f7f4a0", "#fdd57e", "#fba85c",
                       "#f27649", "#d9444d", "#b0206a", "#7d1a7a"];

function paintMesh(canvas, view, { layers, outlines: edges, shown }) {
  const colours = degreeColours.map(hex => [...rgb(hex), 255]), image = new ImageData(view.width, view.height);
  layers[0].forEach((p, i) => Number.isFinite(p) && image.data.set(colours[clamp(Math.round(p), 1, 12) - 1], 4 * i));
  const context = Object.assign(canvas, { width: view.width, height: view.height }).getContext("2d");
  context.putImageData(image, 0, 0);
  const lineWidth = clamp(30 / Math.sqrt(shown), 0.6, 1.8);
  Object.assign(context, { strokeStyle: ink, lineWidth, lineJoin: "round" }).stroke(edges);
}

const fieldTitles = { u: "Solution u", B: "Flux density |B| in T, with field lines", H: "Field strength |H| in A/m",
                      flux_function: "Flux function" };

const degreeLegend = () => html("div", { class: "degrees" },
  ...degreeColours.map((colour, p) => html("span", { style: `border-color: ${colour}` }, String(p + 1))));

function placeOf(spot, domainSize) {
  const coordinate = value => Math.abs(value) < 2 * spot.size + 1e-4 * domainSize ? "0" : short(value);
  return `(${coordinate(spot.x)}, ${coordinate(spot.y)})`;
}

// A view about a spot, moved inwards if the spot is on the rim of the domain.
function around(spot, mesh, view) {
  const inwards = (at, d, pixels) => {
    const half = Math.min(0.47 * pixels * view.pixel, (mesh.upper[d] - mesh.lower[d]) / 2);
    return Math.max(mesh.lower[d] + half, Math.min(at, mesh.upper[d] - half));
  };
  return { ...view, x: inwards(spot.x, 0, view.width), y: inwards(spot.y, 1, view.height) };
}

// Each spot at its finest, and with fewer than three spots also the way there.
function closeUps(mesh, whole, domainSize) {
  const steps = [[], [[0, 1 / 3], [0, 2 / 3], [0, 1]], [[0, 1 / 2], [0, 1], [1, 1]], [[0, 1], [1, 1], [2, 1]]];
  return steps[Math.min(mesh.spots.length, 3)].map(([s, depth]) => {
    const spot = mesh.spots[s], zoom = Number(((domainSize / (24 * spot.size)) ** depth).toPrecision(1));
    const view = around(spot, mesh, { pixel: whole.pixel / zoom, width: 800, height: 600 });
    const canvas = html("canvas", { class: "framed" });
    paintMesh(canvas, view, mesh.sample(view));
    return figure(`Mesh at ${placeOf(spot, domainSize)}, ×${zoom.toLocaleString("en")}`, canvas);
  });
}

function showMaps(mesh) {
  if (mesh === null) return;
  const extent = [0, 1].map(d => mesh.upper[d] - mesh.lower[d]);
  const domainSize = Math.max(...extent), height = Math.round(800 * Math.max(0.4, Math.min(1, extent[1] / extent[0])));
  const whole = { x: mesh.lower[0] + extent[0] / 2, y: mesh.lower[1] + extent[1] / 2, width: 800, height,
                  pixel: 1.005 * Math.max(extent[0] / 800, extent[1] / height) };
  const canvases = [0, ...mesh.fields].map(() => html("canvas", { class: "zoomable" }));
  const scales = mesh.fields.map(colourBar), status = html("span", { class: "note" });

  let view;
  function show(next) {
    view = next.pixel < whole.pixel ? next : whole;
    const sampled = mesh.sample(view);
    paintMesh(canvases[0], view, sampled);
    mesh.fields.forEach((name, f) =>
      labelColourBar(scales[f], paintField(canvases[1 + f], view, sampled.layers, name, 1.6).range));
    status.textContent = `×${short(whole.pixel / view.pixel)}. Click to zoom in, shift-click to zoom out.`;
  }
  for (const canvas of canvases)
    canvas.onclick = event => {
      const step = view.pixel * view.width / canvas.clientWidth, factor = event.shiftKey ? 4 : 1 / 4;
      // The point under the pointer stays there, so that repeated clicks close in on it.
      show({ ...view, pixel: view.pixel * factor,
             x: view.x + (1 - factor) * step * (event.offsetX - canvas.clientWidth / 2),
             y: view.y - (1 - factor) * step * (event.offsetY - canvas.clientHeight / 2) });
    };
  const button = (text, target) => Object.assign(html("button", {}, text), { onclick: () => show(target) });
  const fieldFigure = (name, f) => figure(fieldTitles[name] ?? `Adjoint of ${name.slice("adjoint_".length)}`,
    canvases[1 + f], scales[f]);

  show(whole);
  document.getElementById("maps").append(
    html("h2", {}, "Mesh and fields of the last level"),
    html("div", {}, button("Whole domain", whole), ...mesh.spots.map(spot => button(`Zoom to ${placeOf(spot, domainSize)}`,
      around(spot, mesh, { ...whole, pixel: 24 * spot.size / 800 }))), status),
    html("div", { class: "grid" }, figure("Mesh by polynomial degree", canvases[0], degreeLegend()),
         ...mesh.fields.map(fieldFigure)),
    html("div", { class: "grid" }, ...closeUps(mesh, whole, domainSize)),
    html("p", { class: "note" }, mesh.raster ? "This mesh is too large to show whole: cells are drawn only around its " +
                                               "finest spots. solution.pvd has all of them, for ParaView." : ""));
}

showMaps(planeMesh);
