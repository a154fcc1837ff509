// Keeps the page live by fetching it again. Without this script the page still
// works, but must be reloaded by hand.

import { morph } from "./morph.js";

const refreshMillis = 2000;
const timeoutMillis = 8000;
const typingMillis = 150;
const labels = { live: "Live", paused: "Paused", held: "Selection held", offline: "Offline" };

const byID = (id) => document.getElementById(id);
let paused = false;
let updated = new Date();
let timer;
let request;

function show(state, problem = "") {
  document.body.dataset.refresh = state;
  setText(byID("live"), labels[state]);
  setText(byID("unreachable"), problem && `${problem} These values are from ${updated.toLocaleString()}. Trying again…`);
}

// A screen reader would repeat a message that is set again.
function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function cancel() {
  clearTimeout(timer);
  request?.abort();
  request = undefined;
}

function schedule() {
  if (!paused && !document.hidden) timer = setTimeout(refresh, refreshMillis);
}

async function refresh() {
  cancel();
  const mine = (request = new AbortController());
  const timeout = setTimeout(() => mine.abort(), timeoutMillis);
  const { page, problem } = await fetchPage(mine.signal);
  clearTimeout(timeout);
  if (request !== mine) return;
  schedule();
  if (problem) show("offline", problem);
  else update(page);
}

async function fetchPage(signal) {
  try {
    // Not location.href: fetch refuses an address that holds a password.
    const response = await fetch(location.origin + location.pathname + location.search, { signal });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    if (response.ok && page.getElementById("meters")) return { page };
    return { problem: `The exporter cannot be reached: something else answered, with status ${response.status}.` };
  } catch {
    return { problem: "The exporter cannot be reached." };
  }
}

function update(page) {
  // Another version may need another script and style sheet.
  if (page.documentElement.dataset.version !== document.documentElement.dataset.version) return location.reload();
  const held = morph(document.querySelector("main"), page.querySelector("main"));
  document.title = page.title;
  updated = new Date();
  show(paused ? "paused" : held ? "held" : "live");
}

function search(form, delay) {
  const query = new URLSearchParams([...new FormData(form)].filter(([, value]) => value !== "")).toString();
  cancel();
  timer = setTimeout(async () => {
    history.replaceState(null, "", query ? `?${query}` : "./");
    await refresh();
    setText(byID("announcer"), byID("found")?.textContent ?? "");
  }, delay);
}

async function copy(button) {
  const snippet = button.parentElement.querySelector("pre");
  let copied = true;
  try {
    await navigator.clipboard.writeText(snippet.textContent);
  } catch {
    // Plain http has no navigator.clipboard.
    getSelection().selectAllChildren(snippet);
    copied = document.execCommand("copy");
    if (copied) getSelection().removeAllRanges();
  }
  setText(byID("announcer"), copied ? "Copied." : "The text is selected: copy it by hand.");
  button.dataset.copy = copied ? "done" : "";
  setTimeout(() => (button.dataset.copy = ""), 3000);
}

document.addEventListener("input", (event) => {
  if (event.target.id === "search") search(event.target.form, typingMillis);
});

document.addEventListener("submit", (event) => {
  event.preventDefault();
  search(event.target, 0);
  // Puts a phone's keyboard away, which hides the results.
  if (matchMedia("(pointer: coarse)").matches) document.activeElement.blur();
});

document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-copy]");
  if (button) copy(button);
});

document.addEventListener("visibilitychange", () => {
  if (document.hidden) cancel();
  else if (!paused) refresh();
});

byID("live").addEventListener("click", () => {
  paused = !paused;
  if (!paused) return refresh();
  cancel();
  show("paused");
});

byID("live").hidden = false;
show("live");
schedule();
