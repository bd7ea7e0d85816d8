// How lines look. Every meaning has a width, a dash or a shape of its own, so that none rests on colour alone.

import { figure } from "./dom.js";

export const INK = "#17212b";
export const STYLES = {
  dead: { colour: INK, width: 2, dash: [1.5, 3.5], label: "dead" },
  open: { colour: "#9aa5b1", width: 1, dash: [4, 3] },
  plain: { colour: "#66727f", width: 1.6 },
  upstream: { colour: "#c3cad2", width: 1.2, label: "grid above the feeders" },
  work: { colour: "#ffd84d", width: 13, label: "work area" },
  fault: { colour: "#ff9d8a", width: 13, label: "fault" },
  loop: { colour: "#d9b8ff", width: 10, label: "loop" },
  single: { colour: "#f5b9d8", width: 9, label: "on a single supply" },
  picked: { colour: "#9fd3ff", width: 9, label: "selected job" },
};

// After Okabe and Ito, and Paul Tol: told apart with any common kind of colour blindness.
const FEEDERS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#5b4a9e"].map((colour) => ({
  colour,
  width: 1.8,
}));

// The nearer the limit, the darker and wider.
const BANDS = [
  { colour: "#a9c3d6", width: 1.2 },
  { colour: "#4b9bc7", width: 2.2 },
  { colour: "#d98200", width: 3.4 },
  { colour: "#a3140f", width: 5 },
];

function banded(labels, bandOf) {
  return {
    legend: BANDS.map((band, k) => ({ ...band, label: labels[k] })),
    style: (b) => BANDS[bandOf(b)] ?? STYLES.plain,
  };
}

function byFeeder(scene) {
  const colours = scene.network.feederColours;
  return {
    legend: [{ ...FEEDERS[0], label: "live, a colour per feeder" }, ...(scene.network.upstream.size ? [STYLES.upstream] : [])],
    style(b) {
      if (scene.network.isUpstream(b)) return STYLES.upstream;
      const head = scene.feederOf(b);
      return head < 0 ? STYLES.plain : FEEDERS[colours[head] ?? head % FEEDERS.length];
    },
  };
}

function byLoading(scene) {
  return banded(["under 50%", "50 to 80%", "80 to 100%", "over its rating"], (b) => {
    const loading = scene.loading(b);
    return loading === null ? null : [0.5, 0.8, 1.0005].filter((edge) => loading > edge).length;
  });
}

function byVoltage(scene) {
  const [low, high] = scene.network.limits;
  const centre = low < 1 && high > 1 ? 1 : (low + high) / 2;
  const shares = [0.4, 0.7, 1];
  const ranges = shares.map((share) => [centre - share * (centre - low), centre + share * (high - centre)]);
  const labels = ranges.map(([from, to]) => `${figure(from, 3)} to ${figure(to, 3)} pu`);
  return banded([...labels, "outside the limits"], (b) => {
    const voltages = scene.network.ends(b).map((n) => scene.voltage(n));
    return ranges.filter(([from, to]) => voltages.some((v) => v < from - 1e-9 || v > to + 1e-9)).length;
  });
}

/** `{legend, style(branch)}` for live lines. A state with no load flow can only be shown by feeder. */
export function colouring(scene, mode) {
  return { feeder: byFeeder, loading: byLoading, voltage: byVoltage }[scene.flow ? mode : "feeder"](scene);
}
