// A line chart with a logarithmic vertical axis.

const plottable = ([, y]) => Number.isFinite(y) && y > 0;

function horizontalAxis(values) {
  const least = values.reduce((a, b) => Math.min(a, b)), most = values.reduce((a, b) => Math.max(a, b));
  const width = Math.max(most - least, 1), step = Math.max(1, roundStep(width, 8));
  const xMin = step * Math.floor((least - width / 50) / step), xMax = most + width / 20;
  const xTicks = Array.from({ length: Math.floor((xMax - xMin) / step) + 1 }, (_, i) => xMin + i * step);
  return { xMin, xMax, xTicks };
}

function powerLabel(exponent) {
  if (Math.abs(exponent) <= 1) return [String(10 ** exponent)];
  return ["10", svg("tspan", { dy: -5, style: "font-size: 10px" }, String(exponent).replace("-", "−"))];
}

function verticalAxis(values) {
  const exponents = values.map(Math.log10);
  const low = Math.floor(exponents.reduce((a, b) => Math.min(a, b)) - 0.02);
  const high = Math.ceil(exponents.reduce((a, b) => Math.max(a, b)) + 0.02);
  const ticks = [];
  for (let e = high; e >= low; e -= Math.ceil((high - low) / 8)) ticks.push([10 ** e, powerLabel(e)]);
  if (high - low <= 2)
    for (let e = low; e < high; ++e) for (const m of [2, 5]) ticks.push([m * 10 ** e, [short(m * 10 ** e)]]);
  return { low, high, ticks };
}

const stroke = line => ({ fill: "none", stroke: line.colour, "stroke-width": 2 * (line.weight ?? 1),
                          "stroke-dasharray": line.dashed ? "6 4" : "none", "stroke-linejoin": "round" });

// A line has a name, a colour, a weight and points [x, y, tooltip]. It breaks where a point cannot be shown.
// `rule` is a horizontal line {name, y}, and `bands` are shaded ranges of x.
function chart({ caption, xLabel, lines, rule, bands = [] }) {
  lines = lines.filter(line => line.points.some(plottable));
  if (lines.length === 0) return figure(caption, html("p", { class: "note" }, "Nothing to show: zero or unknown."));
  const points = lines.flatMap(line => line.points.filter(plottable));
  const { xMin, xMax, xTicks } = horizontalAxis(points.map(([x]) => x));
  if (rule && rule.y > 0)
    lines.push({ name: rule.name, colour: "#5b6675", dashed: true, weight: 0.7,
                 points: [[xMin, rule.y], [xMax, rule.y]] });
  const { low, high, ticks } = verticalAxis(lines.flatMap(line => line.points.filter(plottable).map(([, y]) => y)));

  // On a phone the chart is drawn smaller instead of being shrunk, which keeps its text legible.
  const width = clamp(document.getElementById("plots").clientWidth, 300, 600), height = Math.round(130 + 0.35 * width);
  const left = 52, right = width - 8, top = 10, bottom = height - 50;
  const px = x => left + (right - left) * Math.max(0, Math.min(x, xMax) - xMin) / (xMax - xMin);
  const py = y => bottom - (bottom - top) * (Math.log10(y) - low) / (high - low);
  const drawing = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": caption });
  for (const [from, to] of bands)
    drawing.append(svg("rect", { x: px(from), y: top, width: px(to) - px(from), height: bottom - top, fill: "#f0f3f6" }));
  for (const [y, label] of ticks)
    drawing.append(svg("path", { d: `M${left} ${py(y)}H${right}`, stroke: "#e1e5ea" }),
                   svg("text", { x: left - 7, y: py(y) + 4, "text-anchor": "end" }, ...label));
  for (const x of xTicks)
    drawing.append(svg("path", { d: `M${px(x)} ${bottom}v5`, stroke: "#8b95a1" }),
                   svg("text", { x: px(x), y: bottom + 19, "text-anchor": "middle" }, String(x)));
  drawing.append(svg("path", { d: `M${left} ${top}V${bottom}H${right}`, fill: "none", stroke: "#8b95a1" }),
                 svg("text", { x: (left + right) / 2, y: height - 11, "text-anchor": "middle" }, ...xLabel));

  const legend = html("div", { class: "legend" });
  for (const line of lines) {
    const path = line.points.map((point, i) => !plottable(point) ? "" :
      `${i > 0 && plottable(line.points[i - 1]) ? "L" : "M"}${px(point[0])} ${py(point[1])}`);
    const group = svg("g", { "data-name": line.name }, svg("path", { d: path.join(""), ...stroke(line) }));
    const r = (points.length > 300 ? 1.5 : 3) * Math.sqrt(line.weight ?? 1);
    for (const [x, y, tip] of line.dashed ? [] : line.points.filter(plottable))
      group.append(svg("circle", { cx: px(x), cy: py(y), r, fill: line.colour },
                       svg("title", {}, `${tip}: ${y.toExponential(2)}`)));
    drawing.append(group);
    legend.append(html("span", {}, svg("svg", {}, svg("path", { d: "M0 7H26", ...stroke(line) })), line.name));
  }
  return figure(caption, drawing, legend);
}
