// The network of report/page/map.py, with its geometry, and who is fed from where in a state.

export const DEAD = -2;
export const NO_FEEDER = -1; // in a substation, or on a generator

const ARC_STEPS = 12;

/** A straight tie across a schematic would run through other feeders' nodes, and seem to join them. */
function arc([x0, y0], [x1, y1]) {
  return Array.from({ length: ARC_STEPS + 1 }, (_, k) => {
    const along = k / ARC_STEPS;
    const aside = 0.55 * along * (1 - along);
    return [x0 + along * (x1 - x0) + aside * (y1 - y0), y0 + along * (y1 - y0) - aside * (x1 - x0)];
  });
}

export class Network {
  constructor(data) {
    Object.assign(this, data);
    this.substation = new Set(data.substation);
    this.upstream = new Set(data.upstream);
    this.normalOpen = new Set(data.normalOpen);
    this.neighbours = this.nodes.id.map(() => []);
    this.branches.id.forEach((_, b) => {
      const [from, to] = this.ends(b);
      this.neighbours[from].push([b, to]);
      this.neighbours[to].push([b, from]);
    });
    this.paths = this.branches.id.map((_, b) => this.#path(b));
    this.spacing = this.#medianLength();
    const drops = this.paths.filter((path) => path.length === 3).map(([from, to]) => Math.abs(from[1] - to[1]));
    this.rowHeight = drops.reduce((least, drop) => Math.min(least, drop), this.spacing);
  }

  ends(b) {
    return [this.branches.from[b], this.branches.to[b]];
  }

  /** Whether a branch belongs to a meshed grid above the feeders. */
  isUpstream(b) {
    return this.ends(b).every((n) => this.upstream.has(n));
  }

  point(n) {
    return [this.nodes.x[n], this.nodes.y[n]];
  }

  /** Where a branch's symbol stands: half way along its last stretch, or a third along its arc, clear of the rows. */
  middle(b) {
    if (this.isFarTie(b)) return this.paths[b][ARC_STEPS / 3];
    const [[x0, y0], [x1, y1]] = this.paths[b].slice(-2);
    return [(x0 + x1) / 2, (y0 + y1) / 2];
  }

  /** In a schematic, a tie may join two distant places. While open, it is drawn as a stub at each end. */
  isFarTie(b) {
    return this.schematic && !this.branches.trunk[b];
  }

  stubs(b) {
    const ends = this.ends(b).map((n) => this.point(n));
    return ends.map(([x, y]) => [
      [x, y],
      [x + 0.4 * this.spacing, y + 0.4 * this.rowHeight],
    ]);
  }

  stubEnds(b) {
    return this.stubs(b).map(([, end]) => end);
  }

  /** For each node, the branch by which its feeder leaves a substation; or NO_FEEDER, or DEAD. */
  feeders(open, generatorNodes) {
    const feeder = new Int32Array(this.nodes.id.length).fill(DEAD);
    const queue = [...this.sources, ...generatorNodes];
    for (const n of queue) feeder[n] = NO_FEEDER;
    for (const n of queue) {
      for (const [b, far] of this.neighbours[n]) {
        if (open.has(b) || feeder[far] !== DEAD) continue;
        feeder[far] = this.substation.has(far) ? NO_FEEDER : this.substation.has(n) ? b : feeder[n];
        queue.push(far);
      }
    }
    return feeder;
  }

  /** The branches and nodes whose id or name holds the text, exact matches first. */
  find(text, most) {
    const wanted = text.toLowerCase();
    const [exact, partial] = [[], []];
    for (const [kind, table] of [
      ["branch", this.branches],
      ["node", this.nodes],
    ]) {
      table.id.forEach((id, index) => {
        const words = [id.toLowerCase(), table.name[index].toLowerCase()];
        if (!words.some((word) => word.includes(wanted))) return;
        (words.includes(wanted) ? exact : partial).push({ kind, index, id, name: table.name[index] });
      });
    }
    return [...exact, ...partial].slice(0, most);
  }

  #path(b) {
    const points = this.ends(b).map((n) => this.point(n));
    if (!this.schematic) return points;
    if (this.isFarTie(b)) return arc(...points);
    const [upper, lower] = points.sort((one, other) => one[0] - other[0]);
    return upper[1] === lower[1] ? [upper, lower] : [upper, [upper[0], lower[1]], lower];
  }

  #medianLength() {
    const lengths = this.paths
      .filter((path, b) => path.length < ARC_STEPS && !this.isUpstream(b))
      .map((path) => path.slice(-2))
      .map(([a, b]) => Math.hypot(a[0] - b[0], a[1] - b[1]));
    const sorted = Float64Array.from(lengths.filter(Boolean)).sort();
    return sorted[sorted.length >> 1] ?? 1;
  }
}

/** One state as the map shows it. `work` lists the isolated jobs, each with its `id`, `area` and `fault`. */
export class Scene {
  constructor(network, { open, generators = {}, flow = null, work = [], loops = [], singleSupply = [] }) {
    Object.assign(this, { network, generators, flow, work, loops, open: new Set(open) });
    this.feeder = network.feeders(this.open, Object.values(generators));
    this.singleSupply = new Set(singleSupply.filter((n) => !this.isDead(n)));
  }

  isDead(n) {
    return this.feeder[n] === DEAD;
  }

  isOffNormal(b) {
    return this.open.has(b) !== this.network.normalOpen.has(b);
  }

  /** Whether a branch is drawn as two stubs. One that the map's `marks` pick out is drawn in full. */
  isStubbed(b, marks) {
    if (!this.network.isFarTie(b) || !this.open.has(b)) return false;
    return !marks.branches.includes(b) && !(marks.target?.kind === "branch" && marks.target.index === b);
  }

  feederOf(b) {
    return Math.max(...this.network.ends(b).map((n) => this.feeder[n]));
  }

  amperes(b) {
    return this.flow.current[b] / 10;
  }

  /** 1.0 is the rating; null without one. */
  loading(b) {
    const rating = this.network.branches.maxA[b];
    return rating ? this.amperes(b) / rating : null;
  }

  voltage(n) {
    return this.flow.voltage[n] / 1e4;
  }
}
