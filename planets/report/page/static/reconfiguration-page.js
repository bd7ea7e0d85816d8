import { plot, plotForPaper } from "./charts.js";
import { enliven } from "./document.js";
import { pageData } from "./dom.js";
import { NetworkMap } from "./map.js";
import { Network, Scene } from "./network.js";
import { Stepper } from "./stepper.js";

const data = pageData();
const network = new Network(data.network);
const [before, after] = ["before", "after"].map((name) => {
  const map = new NetworkMap(document.getElementById(name));
  map.show(new Scene(network, data[name]));
  return map;
});

const stepper = new Stepper(document, after, { steps: data.steps, start: data.before.open }, (number) => {
  const finished = number === data.steps.length;
  document.querySelector("#after h2").textContent = finished ? "After" : `After step ${number}`;
  if (finished) after.show(new Scene(network, data.after));
});
stepper.rest(0, "Step through the switching.");
plot(document.getElementById("profile"), structuredClone(data.profile));

enliven(document.body, {
  step: (number) => stepper.show(number),
  print() {
    const paper = document.querySelector("#voltages .on-paper");
    if (!paper.hasChildNodes()) plotForPaper(paper, data.profile);
    for (const map of [before, after]) map.drawForPaper();
  },
});
