// A picture that follows the mouse, fingers and keys. Lengths are in CSS pixels.
// A subclass has paint(quick), drag(dx, dy), shift(dx, dy), magnify(factor) and reset().

class Stage {
  constructor(parent, description) {
    this.canvas = html("canvas", { tabindex: 0, role: "img", "aria-label": description });
    this.overlay = html("div", { class: "overlay" });
    this.controls = html("div", { class: "controls" });
    const button = (text, title, act) => Object.assign(html("button", { title, "aria-label": title }, text),
                                                       { onclick: () => { act(); this.show(); } });
    const buttons = html("div", { class: "zoom" }, button("+", "Zoom in", () => this.magnify(2)),
                         button("−", "Zoom out", () => this.magnify(0.5)),
                         button("⌂", "Whole model", () => this.reset()));
    parent.append(html("div", { class: "stage" }, this.canvas, this.overlay), this.controls);
    this.controls.append(buttons);
    this.measure();
    this.listen();
    new ResizeObserver(() => this.measure() && this.show()).observe(this.canvas);
  }

  // Returns whether the size has changed.
  measure() {
    const before = [this.width, this.height];
    [this.width, this.height] = [Math.max(this.canvas.clientWidth, 150), Math.max(this.canvas.clientHeight, 150)];
    return this.width !== before[0] || this.height !== before[1];
  }

  show(quick = false) {
    cancelAnimationFrame(this.frame);
    clearTimeout(this.rest);
    this.overlay.replaceChildren();
    this.paint(quick);
    if (quick) this.rest = setTimeout(() => this.show(), 200);
    else this.canvas.removeAttribute("aria-busy");
  }

  // While it moves the picture is rough, and it is painted in full once it rests.
  moved() {
    this.canvas.setAttribute("aria-busy", true);
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.show(true));
  }

  // With `scale` pixels of the canvas for each CSS pixel.
  context(scale) {
    Object.assign(this.canvas, { width: Math.round(scale * this.width), height: Math.round(scale * this.height) });
    const context = this.canvas.getContext("2d");
    context.scale(scale, scale);
    return Object.assign(context, { lineJoin: "round" });
  }

  // The point of the picture at this place of the window stays there.
  magnifyAt(factor, clientX, clientY) {
    const box = this.canvas.getBoundingClientRect();
    const dx = clientX - box.left - this.width / 2, dy = clientY - box.top - this.height / 2;
    this.shift(-dx, -dy);
    this.magnify(factor);
    this.shift(dx, dy);
  }

  listen() {
    const canvas = this.canvas, pointers = new Map();
    canvas.onpointerdown = event => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, [event.clientX, event.clientY]);
    };
    canvas.onpointerup = canvas.onpointercancel = event => pointers.delete(event.pointerId);
    canvas.onpointermove = event => {
      if (!pointers.has(event.pointerId)) return;
      const from = pointers.get(event.pointerId), to = [event.clientX, event.clientY];
      const other = [...pointers.values()].find(place => place !== from), dx = to[0] - from[0], dy = to[1] - from[1];
      pointers.set(event.pointerId, to);
      if (other) {
        const distance = ([x, y]) => Math.max(1, Math.hypot(x - other[0], y - other[1]));
        this.shift(dx / 2, dy / 2);
        this.magnifyAt(distance(to) / distance(from), (to[0] + other[0]) / 2, (to[1] + other[1]) / 2);
      } else if (event.shiftKey) this.shift(dx, dy);
      else this.drag(dx, dy);
      this.moved();
    };
    canvas.ondblclick = event => {
      this.magnifyAt(event.shiftKey ? 1 / 3 : 3, event.clientX, event.clientY);
      this.show();
    };
    // The plain wheel scrolls the page. A pinch on a touchpad arrives as the wheel with the control key.
    canvas.addEventListener("wheel", event => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.magnifyAt(Math.exp(-clamp(event.deltaY, -30, 30) / 100), event.clientX, event.clientY);
      this.moved();
    }, { passive: false });
    canvas.onkeydown = event => {
      const step = { ArrowLeft: [-30, 0], ArrowRight: [30, 0], ArrowUp: [0, -30], ArrowDown: [0, 30] }[event.key];
      if (!step) return;
      event.preventDefault();
      this.drag(...step);
      this.moved();
    };
  }
}
