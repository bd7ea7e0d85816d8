// The network map with its tools: colouring, search, zoom, tooltip and legend. Its markup is in templates/parts.html.

import { button, element } from "./dom.js";
import { describe, pick } from "./map-facts.js";
import { Painter } from "./map-painter.js";
import { colouring, STYLES } from "./map-style.js";
import { steer, Viewport } from "./viewport.js";

const MOST_MATCHES = 8;
const PAPER_SIZE = [1030, 620];
const CLOSE_UP = 12; // typical lines across the view

export class NetworkMap {
  /** Called with the `{kind, index}` clicked, or null, and the pixel. */
  onPick = () => {};
  /** The same for the right button. Returns whether it made use of the click. */
  onMenu = () => false;
  /** Things of the page's own for the search to find, as `{id, name, kind, choose()}`. */
  searchable = [];
  #marks = { nodes: [], branches: [], target: null };
  #queued = false;

  constructor(root) {
    this.part = (name) => root.querySelector(`.map-${name}`);
    this.canvas = this.part("canvas");
    this.viewport = new Viewport(() => this.#moved());
    steer(this.viewport, this.canvas, {
      hover: (pixel) => this.#hover(pixel),
      click: (pixel) => this.scene && this.onPick(this.#at(pixel), pixel),
      menu: (pixel) => this.scene && this.onMenu(this.#at(pixel), pixel),
    });
    this.part("mode").onchange = () => this.show(this.scene);
    this.part("search").oninput = () => this.#search();
    this.part("search").onkeydown = ({ key }) => key === "Enter" && this.part("matches").firstChild?.click();
    this.part("in").onclick = () => this.viewport.zoom(1.6);
    this.part("out").onclick = () => this.viewport.zoom(1 / 1.6);
    this.part("all").onclick = () => this.frameAll();
    new ResizeObserver(() => this.#resize()).observe(this.part("stage"));
  }

  show(scene) {
    const first = !this.scene;
    if (scene.network !== this.network) this.#marks = { nodes: [], branches: [], target: null };
    Object.assign(this, { scene, network: scene.network });
    this.part("mode").querySelector("[value=loading]").disabled = !this.network.branches.maxA.some(Boolean);
    this.part("note").hidden = !this.network.schematic;
    if (first) this.frameFeeders();
    this.#legend();
    this.#moved();
  }

  /** Pick out some nodes and branches, or ring one target; what is not named stays as it is. */
  mark(marks) {
    Object.assign(this.#marks, marks);
    this.#legend();
    this.#moved();
  }

  frameAll() {
    this.frame([...this.network.nodes.id.keys()], 1);
  }

  /** A grid above the feeders may be a hundred times as wide as they are. */
  frameFeeders() {
    const below = [...this.network.nodes.id.keys()].filter((n) => !this.network.upstream.has(n));
    below.length ? this.frame(below, 1) : this.frameAll();
  }

  frame(nodes, lines = CLOSE_UP) {
    this.viewport.frame(
      nodes.map((n) => this.network.point(n)),
      lines * this.network.spacing,
    );
  }

  /** Ring a node or branch, and bring it to the centre: `always`, or only if it is out of sight. */
  reveal(target, always) {
    const { network, viewport } = this;
    const point = target.kind === "node" ? network.point(target.index) : network.middle(target.index);
    if (always || !viewport.shows(viewport.toPixel(point))) viewport.frame([point], CLOSE_UP * network.spacing);
    this.mark({ target });
  }

  draw() {
    if (this.scene && this.viewport.width) this.#paint(this.canvas, this.viewport, devicePixelRatio);
  }

  /** The same view again, in the shape of a sheet of paper and sharp enough for it. */
  drawForPaper() {
    this.#paint(this.part("paper"), this.viewport.resized(...PAPER_SIZE), 2.5);
  }

  #paint(canvas, viewport, sharpness) {
    Object.assign(canvas, { width: viewport.width * sharpness, height: viewport.height * sharpness });
    const context = canvas.getContext("2d");
    context.scale(sharpness, sharpness);
    new Painter(context, viewport, this.scene).paint(this.part("mode").value, this.#marks);
  }

  #moved() {
    this.part("tip").hidden = true;
    if (this.#queued) return;
    this.#queued = true;
    requestAnimationFrame(() => {
      this.#queued = false;
      this.draw();
    });
  }

  #resize() {
    const { clientWidth, clientHeight } = this.part("stage");
    if (!clientWidth || !clientHeight) return;
    this.viewport.resize(clientWidth, clientHeight);
    this.draw();
  }

  #at(pixel) {
    return pick(this.scene, this.#marks, this.viewport.toPoint(pixel), this.viewport.scale);
  }

  #hover(pixel) {
    const tip = this.part("tip");
    const target = pixel && this.scene && this.#at(pixel);
    tip.hidden = !target;
    this.canvas.style.cursor = target ? "pointer" : "";
    if (!target) return;
    tip.replaceChildren(...describe(this.scene, target).map((line) => element("div", {}, line)));
    this.place(tip, pixel);
  }

  /** Put a box beside a pixel, on the side where there is room. */
  place(box, [x, y]) {
    const { width, height } = this.viewport;
    box.style.left = `${Math.max(x + 14 + box.offsetWidth > width ? x - 14 - box.offsetWidth : x + 14, 0)}px`;
    box.style.top = `${Math.max(Math.min(y + 10, height - box.offsetHeight), 0)}px`;
  }

  #search() {
    const text = this.part("search").value.trim().toLowerCase();
    const list = this.part("matches");
    if (!text) this.mark({ target: null });
    const own = this.searchable.filter(({ id, name }) => `${id} ${name}`.toLowerCase().includes(text));
    const found = this.network
      .find(text, MOST_MATCHES)
      .map((hit) => ({ ...hit, choose: () => this.reveal(hit, true) }));
    const inexact = ({ id }) => id.toLowerCase() !== text;
    const matches = [...own, ...found].sort((one, other) => inexact(one) - inexact(other)).slice(0, MOST_MATCHES);
    const choice = (match) =>
      button(`${match.id} · ${match.name || match.kind}`, () => {
        list.hidden = true;
        match.choose();
      });
    list.replaceChildren(
      ...(matches.length ? matches.map(choice) : [element("p", {}, "Nothing has that id or name.")]),
    );
    list.hidden = !text;
  }

  #legend() {
    const { scene } = this;
    const present = [
      scene.work.some((job) => !job.fault) && STYLES.work,
      scene.work.some((job) => job.fault) && STYLES.fault,
      scene.singleSupply.size && STYLES.single,
      scene.loops.length && STYLES.loop,
      this.#marks.nodes.length && STYLES.picked,
    ];
    const entries = [...colouring(scene, this.part("mode").value).legend, STYLES.dead, ...present.filter(Boolean)];
    const entry = ({ colour, width, dash, label }) => {
      const swatch = element("i");
      swatch.style.borderTop = `${Math.min(Math.ceil(width), 9)}px ${dash ? "dotted" : "solid"} ${colour}`;
      return element("span", {}, swatch, label);
    };
    this.part("lines").replaceChildren(...entries.map(entry));
  }
}
