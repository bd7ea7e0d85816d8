// What is at a point of the map, and what there is to say about it.

import { counted, figure } from "./dom.js";

const REACH_PIXELS = 10;

function distanceToLine([x, y], [x0, y0], [x1, y1]) {
  const [across, up] = [x1 - x0, y1 - y0];
  const along = Math.min(Math.max(((x - x0) * across + (y - y0) * up) / (across ** 2 + up ** 2 || 1), 0), 1);
  return Math.hypot(x - x0 - along * across, y - y0 - along * up);
}

/** The `{kind, index}` nearest to a point, or null. Switch symbols and nodes win over the lines through them. */
export function pick(scene, marks, point, scale) {
  const { network } = scene;
  let [found, nearest] = [null, REACH_PIXELS];
  const offer = (kind, index, distance, handicap) => {
    const pixels = distance * scale + handicap;
    if (pixels < nearest) [found, nearest] = [{ kind, index }, pixels];
  };
  const distanceTo = ([x, y]) => Math.hypot(x - point[0], y - point[1]);
  network.paths.forEach((path, b) => {
    if (scene.isStubbed(b, marks)) return network.stubEnds(b).forEach((end) => offer("branch", b, distanceTo(end), 0));
    if (network.branches.switch[b]) offer("branch", b, distanceTo(network.middle(b)), 0);
    for (let k = 1; k < path.length; k++) offer("branch", b, distanceToLine(point, path[k - 1], path[k]), 4);
  });
  network.nodes.id.forEach((_, n) => offer("node", n, distanceTo(network.point(n)), 1));
  return found;
}

/** Lines of text: a title, then the facts. */
export function describe(scene, { kind, index }) {
  const table = kind === "node" ? scene.network.nodes : scene.network.branches;
  const nodes = kind === "node" ? [index] : scene.network.ends(index);
  const jobs = scene.work.filter((job) => nodes.some((n) => job.area.includes(n))).map((job) => job.id);
  return [
    [table.id[index], table.name[index]].filter(Boolean).join(", "),
    ...(kind === "node" ? nodeFacts(scene, index) : branchFacts(scene, index)),
    nodes.every((n) => scene.singleSupply.has(n)) && "On a single supply, because of the work",
    jobs.length && `At the work area of ${jobs.join(", ")}`,
  ].filter(Boolean);
}

function supplyOf(scene, head, dead) {
  return dead ? "Dead" : head >= 0 ? `On feeder ${scene.network.branches.id[head]}` : "Live";
}

function nodeFacts(scene, n) {
  const { nodes, sources } = scene.network;
  const demand = [
    nodes.kw[n] && `${figure(nodes.kw[n])} kW`,
    nodes.customers[n] && counted(nodes.customers[n], "customer"),
  ];
  return [
    [sources.includes(n) ? "Source" : "Node", `${nodes.kv[n]} kV`, ...demand, nodes.generates[n] && "generation"].filter(Boolean).join(", "),
    supplyOf(scene, scene.feeder[n], scene.isDead(n)),
    scene.flow && !scene.isDead(n) && `${figure(scene.voltage(n), 3)} pu${scene.network.threePhase ? ", lowest phase" : ""}`,
  ];
}

function branchFacts(scene, b) {
  const { branches, nodes } = scene.network;
  const [from, to] = scene.network.ends(b);
  const open = scene.open.has(b);
  const position = `${open ? "Open" : "Closed"}${scene.isOffNormal(b) ? ", off normal" : ""}`;
  const kind = branches.switch[b] ? `Switch (${branches.switch[b]})` : branches.transformer[b] ? "Transformer" : "Line";
  const carries = scene.flow && !open && !scene.isDead(from);
  const share =
    carries && branches.maxA[b] ? `, ${figure(100 * scene.loading(b))}% of ${figure(branches.maxA[b])} A` : "";
  return [
    `${kind} from ${nodes.id[from]} to ${nodes.id[to]}`,
    branches.phases[b] && `Phase ${[...branches.phases[b]].join(" and ")} only`,
    branches.switch[b] && `${position}${branches.locked[b] ? ", locked" : ""}`,
    !open && supplyOf(scene, scene.feederOf(b), scene.isDead(from)),
    carries && `${figure(scene.amperes(b))} A${share}${scene.network.threePhase ? ", highest phase" : ""}`,
  ];
}
