// Reads the surface that surface.cc writes, and projects it onto pixels without WebGL.
// Places are relative to the model's lower corner, in units of its diameter.

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const between = (from, to, share) => from.map((x, c) => x + share * (to[c] - x));

// How a patch is drawn: as glass, as part of the closed skin of its region, or as a sheet with two sides.
const GLASS = 0, SKIN = 1, SHEET = 2;
// A pixel shows a patch from 0 on, or nothing, or from CUT downwards the cut through a region.
const NOTHING = -1, CUT = -2;

class Solid {
  constructor({ lower, size, low, high, places, values, corners, patches }) {
    Object.assign(this, { lower, size, places: new Float32Array(decode(places)),
                          corners: new Uint16Array(decode(corners)), patches: [] });
    const shares = new Float32Array(decode(values)), table = new Int32Array(decode(patches));
    this.values = Float64Array.from({ length: this.places.length / 3 },
                                    (_, v) => low + (high - low) * (shares[v] ?? 0));
    for (let k = 0, first = 0; k < table.length; first += 3 * table[k], k += 3)
      this.patches.push({ first, last: first + 3 * table[k], region: table[k + 1], boundary: table[k + 2] });
    this.normals = new Float32Array(3 * this.corners.length);
    for (const patch of this.patches) this.smooth(patch);
  }

  place(vertex) { return this.places.subarray(3 * vertex, 3 * vertex + 3); }

  verticesOf(patches) {
    return [...new Set(patches.flatMap(({ first, last }) => [...this.corners.subarray(first, last)]))];
  }

  boxOf(patches) {
    const lower = [1, 1, 1], upper = [0, 0, 0];
    for (const vertex of this.verticesOf(patches))
      this.place(vertex).forEach((x, d) => [lower[d], upper[d]] = [Math.min(lower[d], x), Math.max(upper[d], x)]);
    return { lower, upper, centre: lower.map((x, d) => (x + upper[d]) / 2), size: Math.hypot(...minus(upper, lower)) };
  }

  // Each corner gets the mean normal of the patch's triangles around it.
  smooth({ first, last }) {
    const sums = new Map();
    for (let k = first; k < last; k += 3) {
      const [a, b, c] = [0, 1, 2].map(n => this.place(this.corners[k + n])), area = cross(minus(b, a), minus(c, a));
      for (const vertex of this.corners.subarray(k, k + 3))
        sums.set(vertex, (sums.get(vertex) ?? [0, 0, 0]).map((sum, d) => sum + area[d]));
    }
    for (let k = first; k < last; ++k) {
      const sum = sums.get(this.corners[k]), length = Math.hypot(...sum) || 1;
      for (let d = 0; d < 3; ++d) this.normals[3 * k + d] = sum[d] / length;
    }
  }

  // The segments along the rim of a patch.
  rimOf(patch) {
    if (patch.rim) return patch.rim;
    const open = new Set();
    for (let k = patch.first; k < patch.last; ++k) {
      const from = this.corners[k], to = this.corners[k % 3 === 2 ? k - 2 : k + 1];
      if (!open.delete(65536 * to + from)) open.add(65536 * from + to);
    }
    return patch.rim = [...open].map(edge => [Math.floor(edge / 65536), edge % 65536].map(v => this.place(v)));
  }

  // The segments in which a plane meets a patch. Each end is [x, y, z, value].
  sectionOf({ first, last }, axis, at) {
    const { corners, places } = this, segments = [];
    const height = k => places[3 * corners[k] + axis] - at;
    const pointAt = k => [...this.place(corners[k]), this.values[corners[k]]];
    for (let k = first; k < last; k += 3) {
      if (height(k) > 0 === height(k + 1) > 0 && height(k) > 0 === height(k + 2) > 0) continue;
      segments.push([[k, k + 1], [k + 1, k + 2], [k + 2, k]].filter(([a, b]) => height(a) > 0 !== height(b) > 0)
        .map(([a, b]) => between(pointAt(a), pointAt(b), height(a) / (height(a) - height(b)))));
    }
    return segments;
  }

  // `cut` is {axis, at} or null, and takes away the side that faces the camera.
  project(camera, roleOf, cut) {
    const image = new Projection(camera), { corners, normals } = this;
    const vertices = new Float64Array(5 * this.values.length);
    const side = cut ? Math.sign(camera.toward[cut.axis]) : 0;
    for (let v = 0; v < this.values.length; ++v) {
      const place = this.place(v);
      vertices.set(camera.project(place), 5 * v);
      vertices[5 * v + 3] = this.values[v];
      // A face in the plane itself stays.
      vertices[5 * v + 4] = cut ? side * (place[cut.axis] - cut.at) - 1e-6 : -1;
    }
    const light = [0, 1, 2].map(d => 0.8 * camera.toward[d] + 0.48 * camera.up[d] - 0.36 * camera.right[d]);
    const lit = k => normals[3 * k] * light[0] + normals[3 * k + 1] * light[1] + normals[3 * k + 2] * light[2];
    // The glass comes last, since it veils only what lies behind it.
    for (const isGlass of [false, true]) {
      this.patches.forEach((patch, id) => {
        const role = roleOf(patch);
        if (isGlass !== (role === GLASS)) return;
        for (let k = patch.first; k < patch.last; k += 3)
          image.triangle(vertices, 5 * corners[k], 5 * corners[k + 1], 5 * corners[k + 2],
                         lit(k), lit(k + 1), lit(k + 2), role, id, cut && role === SKIN ? patch.region + 1 : 0);
      });
      if (cut && !isGlass) image.closeCut(cut, 0.25 + 0.75 * Math.abs(light[cut.axis]));
    }
    return image;
  }
}

// A parallel projection, with z pointing up. `pixel` is the size of one of the `width` by `height` pixels.
class Camera {
  constructor({ azimuth, elevation, centre = [0, 0, 0], pixel = 1, width = 0, height = 0 }) {
    const right = [-Math.sin(azimuth), Math.cos(azimuth), 0], level = Math.cos(elevation);
    const toward = [level * Math.cos(azimuth), level * Math.sin(azimuth), Math.sin(elevation)];
    Object.assign(this, { centre, pixel, width, height, right, toward, up: cross(toward, right) });
  }

  // The column, the row, and how near it is, all in pixels.
  project(place) {
    const offset = minus(place, this.centre);
    return [this.width / 2 + dot(offset, this.right) / this.pixel, this.height / 2 - dot(offset, this.up) / this.pixel,
            dot(offset, this.toward) / this.pixel];
  }

  // Coordinate d of what the centre of a pixel shows.
  coordinate(d, column, row, nearness) {
    return this.centre[d] + this.pixel * ((column + 0.5 - this.width / 2) * this.right[d] +
                                          (this.height / 2 - row - 0.5) * this.up[d] + nearness * this.toward[d]);
  }
}

// What each pixel shows, how near and how well lit that is, its value, and the layers of glass before it.
class Projection {
  constructor(camera) {
    const { width, height } = camera, n = width * height;
    Object.assign(this, { camera, width, height, ids: new Int32Array(n).fill(NOTHING),
                          values: new Float64Array(n).fill(NaN), nearness: new Float32Array(n).fill(-Infinity),
                          light: new Float32Array(n), glass: new Uint8Array(n), winding: new Int32Array(n) });
  }

  // `p` holds for each vertex its column, row, nearness, value, and distance beyond the cut.
  triangle(p, a, b, c, lightA, lightB, lightC, role, id, winding) {
    const x1 = p[b] - p[a], y1 = p[b + 1] - p[a + 1], x2 = p[c] - p[a], y2 = p[c + 1] - p[a + 1];
    const area = x1 * y2 - x2 * y1, isFront = area < 0, isSeen = isFront || role === SHEET;
    if (area === 0 || !(isSeen || winding) || Math.min(p[a + 4], p[b + 4], p[c + 4]) > 0) return;
    let top = a, middle = b, bottom = c, other;
    if (p[middle + 1] < p[top + 1]) { other = top; top = middle; middle = other; }
    if (p[bottom + 1] < p[middle + 1]) { other = middle; middle = bottom; bottom = other; }
    if (p[middle + 1] < p[top + 1]) { other = top; top = middle; middle = other; }

    const { width, height, ids, values, nearness, light, glass } = this, sign = isFront ? 1 : -1;
    for (let row = Math.max(0, Math.ceil(p[top + 1] - 0.5)); row < height && row + 0.5 < p[bottom + 1]; ++row) {
      // Neighbours find the same crossing of their common edge, so each pixel belongs to exactly one of them.
      const y = row + 0.5, long = crossing(p, top, bottom, y);
      const brief = y < p[middle + 1] ? crossing(p, top, middle, y) : crossing(p, middle, bottom, y);
      const end = Math.min(width, Math.ceil(Math.max(long, brief) - 0.5)), dy = y - p[a + 1];
      for (let column = Math.max(0, Math.ceil(Math.min(long, brief) - 0.5)); column < end; ++column) {
        const dx = column + 0.5 - p[a], s = (dx * y2 - x2 * dy) / area, t = (x1 * dy - dx * y1) / area, r = 1 - s - t;
        if (r * p[a + 4] + s * p[b + 4] + t * p[c + 4] > 0) continue;
        const i = row * width + column, near = r * p[a + 2] + s * p[b + 2] + t * p[c + 2];
        this.winding[i] -= sign * winding;
        if (!isSeen || near <= nearness[i] + (role === GLASS ? 1 : 0)) continue;
        if (role === GLASS) { glass[i] = Math.min(glass[i] + 1, 4); continue; }
        ids[i] = id;
        nearness[i] = near;
        values[i] = r * p[a + 3] + s * p[b + 3] + t * p[c + 3];
        light[i] = sign * (r * lightA + s * lightB + t * lightC);
      }
    }
  }

  // A ray from the cut leaves the skin of the region in which it starts once more often than it enters.
  closeCut({ axis, at, valueAt }, light) {
    const { camera, width } = this, first = (axis + 1) % 3, second = (axis + 2) % 3;
    for (let i = 0; i < this.ids.length; ++i) {
      if (this.winding[i] <= 0) continue;
      const column = i % width, row = (i - column) / width;
      const near = (at - camera.coordinate(axis, column, row, 0)) / (camera.pixel * camera.toward[axis]);
      this.ids[i] = CUT + 1 - this.winding[i];
      this.nearness[i] = near;
      this.light[i] = light;
      if (valueAt)
        this.values[i] = valueAt(camera.coordinate(first, column, row, near),
                                 camera.coordinate(second, column, row, near));
    }
  }

  // Whether a pixel is on the rim of a patch, or where a patch hides itself.
  isOnEdge(i) {
    const { ids, nearness, width } = this, id = ids[i], twice = 2 * nearness[i];
    if (id !== ids[i + 1] || id !== ids[i + width]) return true;
    return id >= 0 && ((id === ids[i - 1] && Math.abs(nearness[i - 1] + nearness[i + 1] - twice) > 12) ||
                       (id === ids[i - width] && Math.abs(nearness[i - width] + nearness[i + width] - twice) > 12));
  }

  // Shades `pixels`, which have their colours, and adds the edges and the glass.
  finish(pixels) {
    const { ids, light, glass, width } = this;
    for (let i = 0; i < ids.length; ++i) {
      const isEmpty = ids[i] === NOTHING, isOnEdge = i >= width && i < ids.length - width && this.isOnEdge(i);
      const shade = isEmpty ? 1 : 0.75 + 0.28 * Math.max(light[i], -0.3), veil = 0.07 * glass[i];
      for (let c = 0; c < 3; ++c) {
        const own = isOnEdge ? 30 : isEmpty ? 255 : shade * pixels[4 * i + c];
        pixels[4 * i + c] = (1 - veil) * own + veil * (140 + 15 * c);
      }
      pixels[4 * i + 3] = 255;
    }
  }
}

const crossing = (p, from, to, y) => p[from] + (y - p[from + 1]) * (p[to] - p[from]) / (p[to + 1] - p[from + 1]);
