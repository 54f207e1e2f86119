// Building the page. Text always enters as a text node, so a name is never read as markup.

function fill(element, attributes, children) {
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const figure = (caption, ...children) => html("figure", {}, html("figcaption", {}, caption), ...children);
const embedded = id => JSON.parse(document.getElementById(id).textContent);

function short(number, digits = 3) {
  const size = Math.abs(number);
  const rounded = Number(number.toPrecision(digits));
  return size === 0 || (size >= 1e-3 && size < 1e6) ? String(rounded) : rounded.toExponential();
}

function decode(base64) {
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; ++i) bytes[i] = text.charCodeAt(i);
  return bytes.buffer;
}

const rgb = hex => [1, 3, 5].map(at => parseInt(hex.slice(at, at + 2), 16));
const clamp = (value, low, high) => Math.max(low, Math.min(value, high));
const largestBy = (items, measure) => items.map(item => [measure(item), item]).reduce((a, b) => b[0] > a[0] ? b : a)[1];
const ink = "#1c2430";

// 1, 2 or 5 times a power of ten, which divides `width` into at most `most` steps.
function roundStep(width, most) {
  const unit = 10 ** Math.floor(Math.log10(width / most));
  return unit * ([1, 2, 5].find(factor => width / (unit * factor) <= most) ?? 10);
}

// The multiples of a round step between two values, each with its text.
function roundTicks(low, high, most) {
  const step = roundStep(high - low, most), first = Math.ceil(low / step);
  return Array.from({ length: clamp(Math.floor(high / step) - first + 1, 0, most + 1) },
                    (_, k) => [(first + k) * step, short((first + k) * step, 12)]);
}

function chooser(name, options, choose) {
  const select = html("select", { "aria-label": name }, ...options.map(option => html("option", {}, option)));
  return Object.assign(select, { onchange: () => choose(select.selectedIndex) });
}
