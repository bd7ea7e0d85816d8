// Talking to the workbench's server, which holds all the state.

const GONE = "The workbench does not answer. If it was stopped, start `planets serve` again and reload this page.";
let queue = Promise.resolve();

/** What the server would not do, in words for the user. */
export class Refusal extends Error {}

async function request(path, body) {
  const options = body && {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
  };
  const response = await fetch(`api/${path}`, options).catch(() => Promise.reject(new Refusal(GONE)));
  const answer = await response.json();
  if (answer.refused) throw new Refusal(answer.refused);
  return answer;
}

/** A GET, or with a body a POST. Calls go one at a time, so an edit always arrives before the click after it. */
export function call(path, body) {
  const answer = queue.then(() => request(path, body));
  queue = answer.catch(() => {});
  return answer;
}

export function say(text, bad = false) {
  const line = document.getElementById("said");
  Object.assign(line, { textContent: text, hidden: !text, className: `notice typed ${bad ? "bad" : "calm"}` });
}

window.addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof Refusal)) return;
  event.preventDefault();
  say(event.reason.message, true);
});
