// What can be done at a place on the map, and the form for a new job or fault there.

import { button, element } from "./dom.js";
import { describe } from "./map-facts.js";

function closeMenu() {
  document.querySelector(".map-menu")?.remove();
}

document.addEventListener("pointerdown", ({ target }) => target.closest(".map-menu") || closeMenu());
document.addEventListener("keydown", ({ key }) => key === "Escape" && closeMenu());

export function placeId(network, { kind, index }) {
  return (kind === "node" ? network.nodes : network.branches).id[index];
}

/** `actions` maps each label to what it does. */
export function openMenu(map, target, pixel, actions) {
  closeMenu();
  const lines = describe(map.scene, target)
    .slice(0, 2)
    .map((line) => element("div", {}, line));
  const choices = Object.entries(actions).map(([label, act]) =>
    button(label, () => {
      closeMenu();
      act();
    }),
  );
  const menu = map.part("stage").appendChild(element("div", { className: "map-menu" }, ...lines, ...choices));
  map.place(menu, pixel);
}

export function slotOptions(labels, chosen) {
  return labels.map((label, k) => element("option", { value: k + 1, selected: k + 1 === chosen }, label));
}

function freeId(prefix, taken) {
  for (let number = 1; ; number++) {
    const id = `${prefix}${String(number).padStart(2, "0")}`;
    if (!taken.includes(id)) return id;
  }
}

/** Ask for a job's details, and call `add` with its cells. `week` has its `jobs`, `resources` and `slots`. */
export function askForJob({ place, slot, fault }, week, add) {
  const dialog = document.getElementById("new-job");
  const input = (name, value, more = {}) => element("input", { name, value, ...more });
  const whole = { type: "number", min: 1, required: true };
  const earliest = element("select", { name: "earliest" }, ...slotOptions(week.slots, fault ? slot : 1));
  const fields = [
    ["Id", input("id", freeId(fault ? "F" : "J", week.jobs), { required: true })],
    ["Description", input("description", "", { autofocus: true })],
    ["Duration in slots", input("duration", 1, whole)],
    [fault ? "Out of service from" : "Not before", earliest],
    ["Priority, 1 to 5", input("priority", fault ? 1 : 3, { ...whole, max: 5 })],
    ...week.resources.map((name) => [name, input(name, 1, { type: "number", min: 0, step: "any" })]),
  ];
  dialog.querySelector("h2").textContent = `${fault ? "Fault" : "Job"} at ${place}`;
  dialog.querySelector(".fields").replaceChildren(...fields.map((field) => element("label", {}, ...field)));
  dialog.querySelector("[type=button]").onclick = () => dialog.close();
  dialog.querySelector("form").onsubmit = (event) => {
    event.preventDefault();
    dialog.close();
    add({ ...Object.fromEntries(new FormData(event.target)), place, ...(fault && { fault: "yes" }) });
  };
  dialog.showModal();
}
