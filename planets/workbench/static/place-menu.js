// What can be done at a place on the map.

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
