// Reads what picture.cc writes, and samples it on the pixels of a view {x, y, pixel, width, height} about its centre.

function lattice(order, triangles) {
  const nodes = [];
  for (let j = 0; j <= order; ++j) for (let i = 0; i <= (triangles ? order - j : order); ++i) nodes.push([i, j]);
  return nodes;
}

// A cell's `nodes` hold x and y relative to its origin, and then the fields.
function readCells(picture) {
  const bytes = new DataView(decode(picture.cells)), width = 2 + picture.fields.length, cells = [];
  for (let at = 0; at < bytes.byteLength;) {
    const cell = { x: bytes.getFloat64(at, true), y: bytes.getFloat64(at + 8, true),
                   order: bytes.getInt32(at + 16, true), degree: bytes.getInt32(at + 20, true), reach: 0 };
    cell.nodes = new Float32Array(bytes.buffer, at + 24, width * lattice(cell.order, picture.triangles).length);
    for (let n = 0; n < cell.nodes.length; n += width)
      cell.reach = Math.max(cell.reach, Math.hypot(cell.nodes[n], cell.nodes[n + 1]));
    at += 24 + cell.nodes.byteLength;
    cells.push(cell);
  }
  return cells;
}

// The Lagrange polynomial of node i among the nodes 0 to `last`, at t.
function lagrange(i, last, t) {
  let product = 1;
  for (let k = 0; k <= last; ++k) if (k !== i) product *= (t - k) / (i - k);
  return product;
}

class Mesh {
  constructor(picture) {
    Object.assign(this, picture, { cells: readCells(picture), subdivisions: new Map() });
    for (const layer of this.raster ? this.raster.layers : []) layer.codes = new Uint16Array(decode(layer.codes));
  }

  // The weights from a cell's nodes to a lattice of n intervals, and that lattice's triangles and outline.
  subdivision(order, n) {
    const key = `${order} ${n}`;
    if (this.subdivisions.has(key)) return this.subdivisions.get(key);
    const nodes = lattice(order, this.triangles);
    const weights = lattice(n, this.triangles).map(([a, b]) => nodes.map(([i, j]) => {
      const s = a * order / n, t = b * order / n, k = order - i - j;
      return this.triangles ? lagrange(i, i, s) * lagrange(j, j, t) * lagrange(k, k, order - s - t)
                            : lagrange(i, order, s) * lagrange(j, order, t);
    }));
    const at = (i, j) => i + j * (n + 1) - (this.triangles ? j * (j - 1) / 2 : 0);
    const facets = lattice(n - 1, this.triangles).flatMap(([i, j]) => [[at(i, j), at(i + 1, j), at(i, j + 1)],
      ...(this.triangles && i + j === n - 1 ? [] : [[at(i + 1, j + 1), at(i, j + 1), at(i + 1, j)]])]);
    const sides = this.triangles ? [t => at(t, 0), t => at(n - t, t), t => at(0, n - t)]
                                 : [t => at(t, 0), t => at(n, t), t => at(n - t, n), t => at(0, n - t)];
    const outline = sides.flatMap(side => Array.from({ length: n }, (_, t) => side(t)));
    return this.subdivisions.set(key, { weights, facets, outline }).get(key);
  }

  // `layers` holds the degree and then the first fields, with NaN outside the domain. `outlines` are the edges of
  // the `shown` cells that are large enough to see.
  sample(view, nFields = this.fields.length) {
    const layers = Array.from({ length: 1 + nFields }, () => new Float32Array(view.width * view.height).fill(NaN));
    const outlines = new Path2D(), width = 2 + this.fields.length;
    let shown = 0;
    if (this.raster) this.sampleRaster(view, layers);
    for (const cell of this.cells) {
      const x = (cell.x - view.x) / view.pixel + view.width / 2, y = (view.y - cell.y) / view.pixel + view.height / 2;
      const reach = cell.reach / view.pixel;
      if (x + reach < 0 || x - reach > view.width || y + reach < 0 || y - reach > view.height) continue;
      const { weights, facets, outline } = this.subdivision(cell.order, Math.min(24, Math.ceil(reach / 10)));
      const points = weights.map(row => {
        const point = new Array(width).fill(0);
        row.forEach((weight, n) => { for (let c = 0; c < width; ++c) point[c] += weight * cell.nodes[n * width + c]; });
        return [x + point[0] / view.pixel, y - point[1] / view.pixel, cell.degree, ...point.slice(2)];
      });
      for (const facet of facets) fillTriangle(view, layers, ...facet.map(n => points[n]));
      if (reach < 1) continue;
      ++shown;
      outlines.moveTo(points[outline.at(-1)][0], points[outline.at(-1)][1]);
      for (const n of outline) outlines.lineTo(points[n][0], points[n][1]);
    }
    return { layers, outlines, shown };
  }

  sampleRaster(view, layers) {
    const { pixel, columns, rows } = this.raster;
    for (let row = 0; row < view.height; ++row)
      for (let column = 0; column < view.width; ++column) {
        const x = (view.x + (column + 0.5 - view.width / 2) * view.pixel - this.lower[0]) / pixel, i = Math.floor(x);
        const y = (view.y - (row + 0.5 - view.height / 2) * view.pixel - this.lower[1]) / pixel, j = Math.floor(y);
        if (i < 0 || i >= columns || j < 0 || j >= rows) continue;
        layers.forEach((layer, l) => {
          const { low, high, codes } = this.raster.layers[l], own = codes[j * columns + i];
          if (own === 0) return;
          // Fields follow their slopes between the raster's pixels, or their contours would be stairs.
          const along = (next, share) => l > 0 && next > 0 ? (next - own) * Math.abs(share) : 0;
          const s = x - i - 0.5, t = y - j - 0.5, beside = clamp(i + Math.sign(s), 0, columns - 1);
          const code = own + along(codes[j * columns + beside], s) + along(codes[(j + Math.sign(t)) * columns + i], t);
          layer[row * view.width + column] = low + (high - low) * (code - 1) / 65534;
        });
      }
  }
}

// A corner is its place in pixels, and then its value in each layer.
function fillTriangle(view, layers, p, q, r) {
  const area = (q[0] - p[0]) * (r[1] - p[1]) - (r[0] - p[0]) * (q[1] - p[1]);
  const range = (d, size) => [Math.max(0, Math.ceil(Math.min(p[d], q[d], r[d]) - 0.6)),
                              Math.min(size - 1, Math.max(p[d], q[d], r[d]) - 0.4)];
  const [left, right] = range(0, view.width), [top, bottom] = range(1, view.height);
  for (let row = top; row <= bottom; ++row)
    for (let column = left; column <= right; ++column) {
      const dx = column + 0.5 - p[0], dy = row + 0.5 - p[1];
      const a = (dx * (r[1] - p[1]) - (r[0] - p[0]) * dy) / area, b = ((q[0] - p[0]) * dy - dx * (q[1] - p[1])) / area;
      // The overlap closes the cracks between curved neighbours that are subdivided differently.
      const i = row * view.width + column, least = Math.min(a, b, 1 - a - b);
      if (!(least >= 0 || (least >= -0.02 && Number.isNaN(layers[0][i])))) continue;
      const s = Math.max(a, 0), t = Math.max(b, 0), u = Math.max(1 - a - b, 0);
      for (let l = 0; l < layers.length; ++l) layers[l][i] = (u * p[2 + l] + s * q[2 + l] + t * r[2 + l]) / (s + t + u);
    }
}
