// Draws one scene on a canvas: halos, then lines, then symbols, then as many labels as fit.

import { colouring, INK, STYLES } from "./map-style.js";

// How many pixels long a typical line must be before finer things are drawn.
const DETAIL = { ties: 5, switches: 13, nodes: 20, switchIds: 48, nodeIds: 80 };
const LABEL_HEIGHT = 15;

export class Painter {
  #labels = [];
  #taken = []; // boxes that a label must keep clear of

  constructor(context, viewport, scene) {
    Object.assign(this, { context, viewport, scene, network: scene.network });
    this.detail = this.network.spacing * viewport.scale;
  }

  /** `marks` has the `nodes` and `branches` to pick out, and perhaps one `target` to ring. */
  paint(mode, marks) {
    this.context.lineJoin = "round";
    this.#halos(marks);
    this.#lines(colouring(this.scene, mode), marks);
    if (this.detail > DETAIL.nodes) this.#nodes();
    this.#switches(marks);
    this.#infeeds();
    if (mode === "feeder" && this.detail > DETAIL.switches) this.#nameFeeders();
    if (marks.target) this.#ring(marks.target);
    this.#drawLabels();
  }

  #stroke(paths, { colour, width, dash = [] }) {
    const { context, viewport } = this;
    context.beginPath();
    for (const path of paths) {
      path.forEach((point, k) => context[k ? "lineTo" : "moveTo"](...viewport.toPixel(point)));
    }
    Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: width > 2 ? "round" : "butt" });
    context.setLineDash(dash);
    context.stroke();
    context.setLineDash([]);
  }

  #pathsWithin(nodes) {
    const { network } = this;
    const inside = new Set(nodes);
    const joins = (n) => network.neighbours[n].filter(([b, far]) => far > n && inside.has(far) && !network.isFarTie(b));
    const lines = nodes.flatMap(joins);
    const dots = nodes
      .map((n) => network.point(n))
      .map(([x, y]) => [
        [x, y],
        [x + 0.01, y],
      ]);
    return [...lines.map(([b]) => network.paths[b]), ...dots];
  }

  #halos(marks) {
    const { network, scene } = this;
    const dead = [...scene.feeder.keys()].filter((n) => scene.isDead(n));
    this.#stroke(this.#pathsWithin([...scene.singleSupply]), STYLES.single);
    this.#stroke(this.#pathsWithin(dead), { colour: "#d5dae0", width: 9 });
    this.#stroke([...this.#pathsWithin(marks.nodes), ...marks.branches.map((b) => network.paths[b])], STYLES.picked);
    this.#stroke(
      scene.loops.flat().map((b) => network.paths[b]),
      STYLES.loop,
    );
    for (const job of scene.work) {
      const [paths, style] = [this.#pathsWithin(job.area), job.fault ? STYLES.fault : STYLES.work];
      this.#stroke(paths, { colour: INK, width: style.width + 2 });
      this.#stroke(paths, style);
      const text = job.fault ? `${job.id} fault` : job.id;
      this.#label(text, network.point(job.area[job.area.length >> 1]), 1, { fill: style.colour, gap: 11 });
    }
  }

  #lines(colours, marks) {
    const { network, scene } = this;
    const batches = new Map();
    network.paths.forEach((path, b) => {
      const open = scene.open.has(b);
      const style = open ? STYLES.open : scene.isDead(network.branches.from[b]) ? STYLES.dead : colours.style(b);
      if (!batches.has(style)) batches.set(style, []);
      batches.get(style).push(...(scene.isStubbed(b, marks) ? network.stubs(b) : [path]));
    });
    const thinning = this.detail < 4 ? 0.7 : 1;
    for (const [style, paths] of [...batches].sort(([one], [other]) => one.width - other.width)) {
      this.#stroke(paths, { ...style, width: style.width * thinning });
    }
  }

  #nodes() {
    const { network, viewport } = this;
    network.nodes.id.forEach((id, n) => {
      if (!viewport.shows(viewport.toPixel(network.point(n)))) return;
      const loaded = network.nodes.kw[n] > 0 || network.nodes.customers[n] > 0;
      if (network.nodes.generates[n]) this.#symbol("triangle", network.point(n), 4.5, "#fff");
      else if (loaded) this.#symbol("circle", network.point(n), 1.8, INK);
      if (this.detail > DETAIL.nodeIds) this.#label(id, network.point(n), 7, { colour: "#66727f" });
    });
  }

  #switches(marks) {
    const { network, scene, detail } = this;
    const offNormal = [];
    network.branches.switch.forEach((device, b) => {
      if (!device || (network.isUpstream(b) && detail < DETAIL.switchIds)) return;
      const open = scene.open.has(b);
      if (scene.isOffNormal(b)) return offNormal.push(b);
      const marked = marks.branches.includes(b);
      if (!marked && detail < (open ? DETAIL.ties : DETAIL.switches)) return;
      for (const point of scene.isStubbed(b, marks) ? network.stubEnds(b) : [network.middle(b)]) {
        this.#symbol("square", point, Math.min(1.5 + detail / 16, 4), open ? "#fff" : "#66727f", "#66727f");
        if (marked || detail > DETAIL.switchIds) this.#label(network.branches.id[b], point, marked ? 3 : 6);
      }
    });
    for (const b of offNormal) {
      const open = scene.open.has(b);
      this.#symbol("diamond", network.middle(b), 6.5, open ? "#fff" : INK, INK, 2);
      const text = `${network.branches.id[b]} ${open ? "open" : "closed"}`;
      if (detail > DETAIL.switches || offNormal.length <= 12) this.#label(text, network.middle(b), 2, { bold: true });
    }
  }

  #infeeds() {
    const { network } = this;
    const crowded = network.sources.length > 30 && this.detail < DETAIL.switches;
    for (const n of network.sources) {
      this.#symbol("circle", network.point(n), crowded ? 3.5 : 6.5, "#fff", INK, crowded ? 1.5 : 2);
      this.#symbol("circle", network.point(n), crowded ? 1 : 2.5, INK);
      if (!crowded) this.#label(network.nodes.name[n] || network.nodes.id[n], network.point(n), 4, { bold: true });
    }
    for (const [id, n] of Object.entries(this.scene.generators)) {
      this.#symbol("triangle", network.point(n), 8, INK);
      this.#label(`generator ${id}`, network.point(n), 1, { bold: true });
    }
  }

  /** Each feeder in sight is named once, so that its colour is not all that tells it apart. */
  #nameFeeders() {
    const { network, scene, viewport } = this;
    const inSight = new Map();
    scene.feeder.forEach((head, n) => {
      if (head < 0 || !viewport.shows(viewport.toPixel(network.point(n)))) return;
      if (!inSight.has(head)) inSight.set(head, []);
      inSight.get(head).push(n);
    });
    for (const [head, nodes] of inSight) {
      if (nodes.length < 3) continue;
      const middle = nodes.sort((one, other) => network.nodes.x[one] - network.nodes.x[other])[nodes.length >> 1];
      this.#label(`feeder ${network.branches.id[head]}`, network.point(middle), 5, { colour: "#4a5561", gap: 5 });
    }
  }

  #ring({ kind, index }) {
    const { network } = this;
    const point = kind === "node" ? network.point(index) : network.middle(index);
    this.#symbol("circle", point, 13, "transparent", "#0b5cad", 3);
    const id = (kind === "node" ? network.nodes : network.branches).id[index];
    this.#label(id, point, 0, { fill: "#0b5cad", colour: "#fff", gap: 16 });
  }

  #symbol(shape, point, size, fill, outline = INK, width = 1.2) {
    const { context } = this;
    const [x, y] = this.viewport.toPixel(point);
    if (!this.viewport.shows([x, y])) return;
    context.beginPath();
    if (shape === "circle") context.arc(x, y, size, 0, 2 * Math.PI);
    if (shape === "square") context.rect(x - size, y - size, 2 * size, 2 * size);
    const corners = {
      diamond: [
        [0, -1],
        [1, 0],
        [0, 1],
        [-1, 0],
      ],
      triangle: [
        [0, -1],
        [1, 0.8],
        [-1, 0.8],
      ],
    }[shape];
    corners?.forEach(([right, down]) => context.lineTo(x + right * size, y + down * size));
    context.closePath();
    Object.assign(context, { fillStyle: fill, strokeStyle: outline, lineWidth: width });
    context.fill();
    context.stroke();
    if (size > 3 && fill !== "transparent") this.#taken.push([x - size, y - size, 2 * size, 2 * size]);
  }

  /** Labels of a lower `rank` get the first choice of place. */
  #label(text, point, rank, look = {}) {
    const pixel = this.viewport.toPixel(point);
    if (this.viewport.shows(pixel)) this.#labels.push({ text, pixel, rank, ...look });
  }

  #drawLabels() {
    const { context } = this;
    for (const label of this.#labels.sort((one, other) => one.rank - other.rank)) {
      context.font = `${label.bold || label.fill ? 600 : 400} 11px "Segoe UI", Helvetica, Arial, sans-serif`;
      const box = this.#freeBox(label, context.measureText(label.text).width + 6);
      if (!box) continue;
      this.#taken.push(box);
      Object.assign(context, { fillStyle: label.fill, strokeStyle: "#fff", lineWidth: 3.5 });
      if (label.fill) context.fillRect(...box);
      else context.strokeText(label.text, box[0] + 3, box[1] + 11.5);
      context.fillStyle = label.colour ?? INK;
      context.fillText(label.text, box[0] + 3, box[1] + 11.5);
    }
  }

  /** An id goes only above or below its symbol: beside it, it could be taken for its neighbour's. */
  #freeBox({ pixel: [x, y], gap = 8, rank }, width) {
    const [above, level, below] = [y - gap - LABEL_HEIGHT, y - LABEL_HEIGHT / 2, y + gap];
    const [left, centred, right] = [x - gap - width, x - width / 2, x + gap];
    const corners = [
      [centred, above],
      [centred, below],
      [right, level],
      [left, level],
      [right, above],
      [left, below],
    ];
    const boxes = corners.slice(0, rank > 5 ? 2 : 6).map((corner) => [...corner, width, LABEL_HEIGHT]);
    const isFree = ([x0, y0, w0, h0]) =>
      x0 >= 0 &&
      x0 + w0 <= this.viewport.width &&
      !this.#taken.some(([x1, y1, w1, h1]) => x0 < x1 + w1 && x1 < x0 + w0 && y0 < y1 + h1 && y1 < y0 + h0);
    return boxes.find(isFree) ?? (rank <= 1 ? boxes[0] : null);
  }
}
