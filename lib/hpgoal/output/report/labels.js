// Puts names on a stage so that they do not cover each other.

// Each label has an element, the place x, y that it points to, and the angle `away` in which it would rather lie.
// With `room` enough around that place it needs no line. Those that come last and find no space are left out.
function placeLabels(stage, labels) {
  const lines = svg("svg");
  stage.overlay.append(lines, ...labels.map(label => label.element));
  const sizes = labels.map(({ element }) => [element.offsetWidth / 2, element.offsetHeight / 2]);
  const taken = labels.map(({ x, y }) => ({ x, y, w: 7, h: 7 }));
  const apart = (a, b) => Math.abs(a.x - b.x) > a.w + b.w + 2 || Math.abs(a.y - b.y) > a.h + b.h + 2;

  labels.forEach(({ element, x, y, away, room = 0, isHidden }, l) => {
    const [w, h] = sizes[l], candidates = room > Math.max(1.5 * h, 0.7 * w) ? [{ x, y, isOnIt: true }] : [];
    for (const distance of [14, 32, 56, 90, 130])
      for (const turn of [0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6]) {
        const c = Math.cos(away + turn * Math.PI / 6), s = Math.sin(away + turn * Math.PI / 6);
        const reach = distance + Math.min(w / Math.abs(c), h / Math.abs(s));
        candidates.push({ x: x + reach * c, y: y + reach * s });
      }
    const free = candidates
      .map(at => ({ ...at, w, h, x: clamp(at.x, w, stage.width - w), y: clamp(at.y, h, stage.height - h) }))
      .filter(at => taken.every((other, k) => (at.isOnIt && k === l) || apart(at, other)));
    // A line that passes under another label would seem to be that one's.
    const lineTo = at => [0.2, 0.4, 0.6, 0.8].map(t => ({ x: x + t * (at.x - x), y: y + t * (at.y - y), w: 0, h: 0 }));
    const isClear = point => taken.slice(labels.length).every(other => apart(point, other));
    const box = free.find(at => lineTo(at).every(isClear)) ?? free[0];
    if (!box) return element.remove();
    taken.push(box, ...lineTo(box));
    element.style.translate = `${Math.round(box.x - w)}px ${Math.round(box.y - h)}px`;
    if (!box.isOnIt)
      lines.append(svg("path", { d: `M${x} ${y}L${box.x} ${box.y}`, stroke: ink,
                                 "stroke-dasharray": isHidden ? 3 : 0 }),
                   svg("circle", { cx: x, cy: y, r: 2.5, stroke: ink, fill: isHidden ? "#fff" : ink }));
  });
}

// For each id in an image, the pixel that is furthest from all other ids, and how far that is.
function innermostPixels(ids, width, height) {
  const distance = new Uint16Array(ids.length), best = new Map();
  const step = (i, from) => ids[from] === ids[i] ? distance[from] + 1 : 1;
  for (let row = 1; row < height - 1; ++row)
    for (let i = row * width + 1; i < (row + 1) * width - 1; ++i)
      distance[i] = Math.min(step(i, i - 1), step(i, i - width));
  for (let row = height - 2; row > 0; --row)
    for (let column = width - 2, i = row * width + column; column > 0; --column, --i) {
      const room = distance[i] = Math.min(distance[i], step(i, i + 1), step(i, i + width));
      if (ids[i] >= 0 && room > (best.get(ids[i])?.room ?? 0))
        best.set(ids[i], { x: column + 0.5, y: row + 0.5, room });
    }
  return best;
}
