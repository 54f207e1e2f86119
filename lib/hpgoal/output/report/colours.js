// Values as colours and as contour lines.

const ramp = ["#4468b8", "#4a9bcc", "#6ec5b8", "#b2de92", "#f4ee8e", "#fdc46b", "#f6894b", "#d8413c"];
const SHADES = 256, CONTOURS = 20;
const shades = Array.from({ length: SHADES }, (_, shade) => {
  const t = shade / (SHADES - 1) * (ramp.length - 1), from = rgb(ramp[Math.floor(t)]), to = rgb(ramp[Math.ceil(t)]);
  return from.map((value, c) => value + (to[c] - value) * (t % 1));
});

function rangeOf(values, low = Infinity, high = -Infinity) {
  for (let i = 0; i < values.length; ++i) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return { low, high };
}

// Without the few pixels of a singular peak.
function trimmedRangeOf(layer) {
  const sorted = new Float32Array(Math.floor(layer.length / 17)).map((_, i) => layer[17 * i])
    .filter(Number.isFinite).sort();
  const { low: least, high: most } = sorted.length > 0 ? rangeOf(layer) : { low: 0, high: 0 };
  const cut = Math.floor(sorted.length / 500), [from, to] = [sorted[cut] ?? 0, sorted.at(-1 - cut) ?? 0];
  return { least, most, low: to > from && from - least > (to - from) / 4 ? from : least,
           high: to > from && most - to > (to - from) / 4 ? to : most };
}

// Whether the values differ by more than the round-off of single precision.
const varies = ({ low, high }) => high - low > 1e-6 * Math.max(-low, high);

function colourPixels(pixels, layer, range) {
  const factor = varies(range) ? (SHADES - 1) / (range.high - range.low) : 0;
  for (let i = 0; i < layer.length; ++i) {
    if (!Number.isFinite(layer[i])) continue;
    const shade = shades[clamp(Math.round(factor * (layer[i] - range.low)), 0, SHADES - 1)];
    for (let c = 0; c < 3; ++c) pixels[4 * i + c] = shade[c];
    pixels[4 * i + 3] = 255;
  }
}

// Darkens the pixels where `layer` is a multiple of a round step, and returns that step.
function drawContours(pixels, layer, width, range, lineWidth) {
  if (!varies(range)) return NaN;
  const step = roundStep(range.high - range.low, CONTOURS);
  // The smaller of the two differences, since the other may cross a jump or leave the model.
  const slope = (i, stride) => {
    const ahead = Math.abs(layer[i + stride] - layer[i]), behind = Math.abs(layer[i] - layer[i - stride]);
    return ahead < behind || !(behind >= 0) ? ahead : behind;
  };
  for (let i = width; i < layer.length - width; ++i) {
    const level = step * Math.round(layer[i] / step);
    if (!(level > range.low + step / 20 && level < range.high - step / 20)) continue;
    const dx = slope(i, 1), dy = slope(i, width), rise = Math.sqrt(dx * dx + dy * dy);
    // A plateau at a round value is no line, and lines that crowd together fade.
    if (!(rise > 2e-4 * step)) continue;
    const cover = clamp((lineWidth + 1) / 2 - Math.abs(layer[i] - level) / rise, 0, 1);
    if (cover === 0) continue;
    const kept = 1 - 0.55 * cover * Math.min(1, step / rise / (4 * lineWidth));
    for (let c = 0; c < 3; ++c) pixels[4 * i + c] *= kept;
  }
  return step;
}

const colourBar = () => html("div", { class: "scale", style: `--ramp: linear-gradient(90deg, ${ramp})` });

// The two ends, and round values between them as far as there is room.
function labelColourBar(bar, { low, high, least = low, most = high }) {
  const width = high - low, digits = clamp(3 + Math.floor(Math.log10(Math.max(-low, high) / width)) || 3, 3, 7);
  const text = value => short(Math.abs(value) < 5e-3 * width ? 0 : value, digits);
  const ends = [(low > least ? "≤ " : "") + text(low), (high < most ? "≥ " : "") + text(high)];
  const room = 8 * (2 + Math.max(...ends.map(end => end.length))) / Math.max(bar.clientWidth, 300);
  const ticks = varies({ low, high }) ? roundTicks(low, high, clamp(Math.floor(1 / room), 1, 10)) : [];
  bar.replaceChildren(...ends.map(end => html("span", {}, end)), ...ticks
    .filter(([value]) => Math.min(value - low, high - value) > 1.3 * room * width)
    .map(([value, label]) => html("i", { style: `left: ${100 * (value - low) / width}%` }, label)));
}
