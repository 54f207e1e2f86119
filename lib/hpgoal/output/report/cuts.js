// The values on a plane through a 3D model, from the grid that volume_grid.cc writes.

class VolumeGrid {
  constructor({ planes, layer: { low, high, codes } }, solid) {
    Object.assign(this, { solid, low, high, strides: [1, planes[0].length, planes[0].length * planes[1].length] });
    this.planes = planes.map((places, d) => places.map(x => (x - solid.lower[d]) / solid.size));
    this.values = Float64Array.from(new Uint16Array(decode(codes)),
                                    code => code > 0 ? low + (high - low) * (code - 1) / 65534 : NaN);
  }

  // The index of the plane of an axis on which a node lies.
  planeOf(node, axis) { return Math.floor(node / this.strides[axis]) % this.planes[axis].length; }

  // The nodes on one plane, with the axis after `axis` running fastest. Those outside the model have no value.
  nodesOn(axis, index) {
    const first = (axis + 1) % 3, second = (axis + 2) % 3, n = this.planes[first].length, { strides } = this;
    return Float64Array.from({ length: n * this.planes[second].length }, (_, k) =>
      this.values[index * strides[axis] + k % n * strides[first] + Math.floor(k / n) * strides[second]]);
  }

  // Points [a, b, value] along the lines in which a plane meets the skins.
  rimOn(axis, at) {
    return this.solid.patches.flatMap(patch => this.solid.sectionOf(patch, axis, at)).flatMap(ends => {
      const [from, to] = ends.map(end => [end[(axis + 1) % 3], end[(axis + 2) % 3], end[3]]);
      const n = Math.ceil(600 * Math.hypot(to[0] - from[0], to[1] - from[1]));
      return Array.from({ length: n }, (_, i) => between(from, to, (i + 0.5) / n));
    });
  }

  // A function of the two other coordinates.
  valuesOn(axis, index) {
    const [as, bs] = [1, 2].map(d => this.planes[(axis + d) % 3]), nodes = this.nodesOn(axis, index);
    const offsets = [0, 1, as.length, as.length + 1], weights = [0, 0, 0, 0];
    // Returns the first of the four nodes around a place, and sets their weights.
    const locate = (a, b) => {
      const i = intervalOf(as, a), j = intervalOf(bs, b);
      const s = (a - as[i]) / (as[i + 1] - as[i]), t = (b - bs[j]) / (bs[j + 1] - bs[j]);
      weights[0] = (1 - s) * (1 - t), weights[1] = s * (1 - t), weights[2] = (1 - s) * t, weights[3] = s * t;
      return i + j * as.length;
    };
    const valueAt = (a, b) => {
      const first = locate(a, b);
      let sum = 0, total = 0;
      for (let c = 0; c < 4; ++c) {
        if (Number.isNaN(nodes[first + offsets[c]])) continue;
        sum += weights[c] * nodes[first + offsets[c]];
        total += weights[c];
      }
      return sum / total;
    };

    // The nodes just outside take the values that give the skin its own, so that thin walls have their colour too.
    const isOutside = Array.from(nodes, Number.isNaN), rim = this.rimOn(axis, this.planes[axis][index]);
    const nearest = new Float32Array(nodes.length).fill(-1);
    const forOutsideNodes = (a, b, visit) => {
      const first = locate(a, b);
      offsets.forEach((offset, c) => isOutside[first + offset] && visit(first + offset, weights[c]));
    };
    for (const [a, b, value] of rim)
      forOutsideNodes(a, b, (node, weight) => {
        if (weight > nearest[node]) [nearest[node], nodes[node]] = [weight, value];
      });
    // Nodes within the model are missed where flat tetrahedra leave a gap at a warped face.
    for (const [places, stride] of [[as, 1], [bs, as.length]])
      nodes.forEach((value, node) => {
        const k = Math.floor(node / stride) % places.length;
        const share = (places[k] - places[k - 1]) / (places[k + 1] - places[k - 1]);
        if (Number.isNaN(value)) nodes[node] = (1 - share) * nodes[node - stride] + share * nodes[node + stride];
      });
    for (let sweep = 0; sweep < 4; ++sweep)
      for (const [a, b, value] of rim) {
        const error = value - valueAt(a, b);
        forOutsideNodes(a, b, (node, weight) => nodes[node] += weight * error);
      }
    return valueAt;
  }
}

function intervalOf(places, x) {
  let low = 0, high = places.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (places[middle] <= x) low = middle;
    else high = middle;
  }
  return low;
}
