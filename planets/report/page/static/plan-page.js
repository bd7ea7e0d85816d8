import { Board } from "./board.js";
import { enlivenPlan } from "./document.js";
import { pageData } from "./dom.js";

enlivenPlan(document.body, new Board(document.getElementById("board"), pageData()));
