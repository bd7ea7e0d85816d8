// The part of the map that a canvas shows, and panning and zooming it by mouse, touch and keys.

const MARGIN = 28;
const DRAG_PIXELS = 4;
const ARROWS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };

export class Viewport {
  centre = [0, 0];
  scale = 1;
  width = 0;
  height = 0;
  #framed = null; // what to keep in view when the canvas changes size, until the user moves the map

  constructor(onMove) {
    this.onMove = onMove;
  }

  toPixel([x, y]) {
    return [this.width / 2 + (x - this.centre[0]) * this.scale, this.height / 2 - (y - this.centre[1]) * this.scale];
  }

  toPoint([x, y]) {
    return [this.centre[0] + (x - this.width / 2) / this.scale, this.centre[1] - (y - this.height / 2) / this.scale];
  }

  shows([x, y]) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }

  resize(width, height) {
    Object.assign(this, { width, height });
    if (this.#framed) this.frame(...this.#framed);
  }

  /** A copy that shows the same at another size. */
  resized(width, height) {
    const copy = Object.assign(new Viewport(() => {}), { centre: [...this.centre], scale: this.scale });
    copy.#framed = this.#framed;
    copy.resize(width, height);
    return copy;
  }

  /** Show all these points, and at least `least` map units across. */
  frame(points, least) {
    this.#framed = [points, least];
    const spans = [0, 1].map((axis) => {
      const values = Float64Array.from(points, (point) => point[axis]).sort();
      this.centre[axis] = (values[0] + values.at(-1)) / 2;
      return Math.max(values.at(-1) - values[0], least);
    });
    this.scale = Math.max(Math.min((this.width - 2 * MARGIN) / spans[0], (this.height - 2 * MARGIN) / spans[1]), 1e-4);
    this.onMove();
  }

  zoom(factor, pixel = [this.width / 2, this.height / 2]) {
    const anchor = this.toPoint(pixel);
    this.scale = Math.min(Math.max(this.scale * factor, 1e-3), 50);
    const [x, y] = this.toPixel(anchor);
    this.pan(pixel[0] - x, pixel[1] - y);
  }

  pan(right, down) {
    this.#framed = null;
    this.centre = this.toPoint([this.width / 2 - right, this.height / 2 - down]);
    this.onMove();
  }
}

/** Let the user move a viewport on its canvas. `on` has `click(pixel)`, `menu(pixel)` and `hover(pixel or null)`. */
export function steer(viewport, canvas, on) {
  const pixel = (event) => [event.offsetX, event.offsetY];
  let drag = null;
  canvas.onpointerdown = (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    drag = { at: pixel(event), moved: false };
  };
  canvas.onpointermove = (event) => {
    if (!drag) return on.hover(pixel(event));
    const [right, down] = [event.offsetX - drag.at[0], event.offsetY - drag.at[1]];
    if (!drag.moved && Math.hypot(right, down) < DRAG_PIXELS) return;
    drag = { at: pixel(event), moved: true };
    viewport.pan(right, down);
  };
  canvas.onpointerup = (event) => {
    if (drag && !drag.moved) on.click(pixel(event));
    drag = null;
  };
  canvas.oncontextmenu = (event) => on.menu(pixel(event)) && event.preventDefault();
  canvas.onpointercancel = () => (drag = null);
  canvas.onpointerleave = () => on.hover(null);
  canvas.onwheel = (event) => {
    // A reader who is scrolling down the page must not get caught in the map.
    if (!event.ctrlKey && document.activeElement !== canvas) return;
    event.preventDefault();
    viewport.zoom(event.deltaY < 0 ? 1.25 : 0.8, pixel(event));
  };
  canvas.onkeydown = (event) => {
    if (ARROWS[event.key]) viewport.pan(...ARROWS[event.key]);
    else if (["+", "=", "-"].includes(event.key) && !event.ctrlKey) viewport.zoom(event.key === "-" ? 0.8 : 1.25);
    else return;
    event.preventDefault();
  };
}
