// The mesh coloured by degree, the solution and the adjoints, which zoom together, and close-ups of the finest spots.

const rgb = hex => [1, 3, 5].map(at => parseInt(hex.slice(at, at + 2), 16));
const degreeColours = ["#7a6fbe", "#4f8fd0", "#6cc3d5", "#86d0a5", "#c3e48f", "#f7f4a0", "#fdd57e", "#fba85c",
                       "#f27649", "#d9444d", "#b0206a", "#7d1a7a"];
const ramp = ["#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725"];
const BANDS = 24;
const bandColours = Array.from({ length: BANDS }, (_, band) => {
  const t = (band + 0.5) / BANDS * (ramp.length - 1), from = rgb(ramp[Math.floor(t)]), to = rgb(ramp[Math.ceil(t)]);
  return from.map((value, c) => value + (to[c] - value) * (t % 1));
});

function paint(canvas, view, layer, colourOf) {
  Object.assign(canvas, { width: view.width, height: view.height });
  const image = new ImageData(view.width, view.height), data = image.data;
  layer.forEach((value, i) => {
    if (!Number.isFinite(value)) return;
    [data[4 * i], data[4 * i + 1], data[4 * i + 2]] = colourOf(value);
    data[4 * i + 3] = 255;
  });
  const context = canvas.getContext("2d");
  context.putImageData(image, 0, 0);
  return context;
}

function paintMesh(canvas, view, { layers, outlines, shown }) {
  const colours = degreeColours.map(rgb);
  const context = paint(canvas, view, layers[0], p => colours[Math.max(1, Math.min(Math.round(p), 12)) - 1]);
  const lineWidth = Math.max(0.6, Math.min(1.8, 30 / Math.sqrt(shown)));
  Object.assign(context, { strokeStyle: "#1c2430", lineWidth, lineJoin: "round" }).stroke(outlines);
}

// The colours span what is in view, less the few pixels of a singular peak.
function paintField(canvas, scale, view, layer, lines) {
  const sorted = layer.filter((value, i) => i % 7 === 0 && Number.isFinite(value)).sort();
  const [least, most] = [sorted[0] ?? 0, sorted.at(-1) ?? 0], cut = Math.floor(sorted.length / 500);
  const [from, to] = [sorted[cut] ?? 0, sorted.at(-1 - cut) ?? 0];
  const low = to > from && from - least > (to - from) / 4 ? from : least;
  const high = to > from && most - to > (to - from) / 4 ? to : most;
  const band = value => Math.max(0, Math.min(BANDS - 1, Math.floor(BANDS * (value - low) / (high - low)) || 0));
  const context = paint(canvas, view, layer, value => bandColours[band(value)]);
  context.fillStyle = "#fff";
  for (const i of lines) context.fillRect(i % view.width, Math.floor(i / view.width), 1.5, 1.5);
  const size = Math.max(-low, high), digits = Math.min(7, 3 + Math.max(0, Math.floor(Math.log10(size / (high - low)))));
  const label = value => short(Math.abs(value) < 5e-3 * (high - low) ? 0 : value, digits || 3);
  scale.replaceChildren(html("span", {}, (low > least ? "≤ " : "") + label(low)),
                        html("span", {}, (high < most ? "≥ " : "") + label(high)));
}

// The pixels on field lines, which are the contours of the flux function. Equal fluxes pass between them.
function fieldLines(view, layer) {
  let low = Infinity, high = -Infinity;
  for (const value of layer) if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  const tube = i => Math.round(BANDS * (layer[i] - low) / (high - low)), pixels = [];
  for (let i = 0; i + view.width < layer.length; ++i)
    if ([i + 1, i + view.width].some(next => Math.abs(tube(next) - tube(i)) > 0)) pixels.push(i);
  return pixels;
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

function showMaps(picture) {
  if (picture === null) return;
  const mesh = new Mesh(picture), extent = [0, 1].map(d => mesh.upper[d] - mesh.lower[d]);
  const domainSize = Math.max(...extent), height = Math.round(800 * Math.max(0.4, Math.min(1, extent[1] / extent[0])));
  const whole = { x: mesh.lower[0] + extent[0] / 2, y: mesh.lower[1] + extent[1] / 2, width: 800, height,
                  pixel: 1.005 * Math.max(extent[0] / 800, extent[1] / height) };
  const canvases = [0, ...mesh.fields].map(() => html("canvas", { class: "zoomable" }));
  const scales = mesh.fields.map(() => html("div", { class: "scale" })), status = html("span", { class: "note" });

  let view;
  function show(next) {
    view = next.pixel < whole.pixel ? next : whole;
    const sampled = mesh.sample(view);
    paintMesh(canvases[0], view, sampled);
    const lines = name => name === "B" ? fieldLines(view, sampled.layers[1 + mesh.fields.indexOf("flux_function")]) : [];
    mesh.fields.forEach((name, f) => paintField(canvases[1 + f], scales[f], view, sampled.layers[1 + f], lines(name)));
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
    canvases[1 + f], html("div", { class: "ramp", style: `background: linear-gradient(90deg, ${ramp})` }), scales[f]);

  show(whole);
  document.getElementById("maps").append(
    html("h2", {}, "Last level"),
    html("div", {}, button("Whole domain", whole), ...mesh.spots.map(spot => button(`Zoom to ${placeOf(spot, domainSize)}`,
      around(spot, mesh, { ...whole, pixel: 24 * spot.size / 800 }))), status),
    html("div", { class: "grid" }, figure("Mesh by polynomial degree", canvases[0], degreeLegend()),
         ...mesh.fields.map(fieldFigure)),
    html("div", { class: "grid" }, ...closeUps(mesh, whole, domainSize)),
    html("p", { class: "note" }, mesh.raster ? "This mesh is too large to show whole: cells are drawn only around its " +
                                               "finest spots. solution.pvd has all of them, for ParaView." : ""));
}

showMaps(embedded("picture"));
