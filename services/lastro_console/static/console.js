// Keeps a page current, and adds keyboard shortcuts. Every page also works without it.
"use strict";

const PAUSE_MS = 1000;
const PATIENCE_MS = 15000;
const served = new Map(); // each live part's HTML as the server last sent it
const pause = document.getElementById("pause");

function isInUse(part) {
  const selection = getSelection();
  return !selection.isCollapsed && part.contains(selection.anchorNode);
}

// Swaps a part's content, keeping what the reader has opened, scrolled and focused.
function replace(part, fresh) {
  const focusable = () => [...part.querySelectorAll("a, summary, [tabindex]")];
  const scrollable = () => [...part.querySelectorAll("[tabindex]")];
  const keyOf = (element) => element.getAttribute("href") ?? element.closest("[id]").id + element.tagName;
  const focused = focusable().includes(document.activeElement) && keyOf(document.activeElement);
  const opened = new Map([...part.querySelectorAll("details[id]")].map((one) => [one.id, one.open]));
  const scrolled = scrollable().map((one) => one.scrollLeft);
  part.replaceChildren(...fresh.childNodes);
  for (const one of part.querySelectorAll("details[id]")) one.open = opened.get(one.id) ?? one.open;
  scrollable().forEach((one, place) => (one.scrollLeft = scrolled[place] ?? 0));
  if (focused) focusable().find((one) => keyOf(one) === focused)?.focus({ preventScroll: true });
}

async function refresh() {
  const paused = pause?.getAttribute("aria-pressed") === "true";
  const mode = paused ? "status" : document.body.dataset.refresh;
  const address = mode === "status" ? "/status" : location.href;
  const response = await fetch(address, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (mode === "recover" && response.status !== 503) return location.reload();
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  // During an outage the page keeps what it last showed, under the reason.
  const wanted = mode === "status" ? "#glance" : response.ok ? "[data-live]" : "#glance, #failure";
  for (const fresh of page.querySelectorAll(wanted)) {
    const part = document.getElementById(fresh.id);
    if (part && served.get(part.id) !== fresh.innerHTML && !isInUse(part)) {
      served.set(part.id, fresh.innerHTML);
      replace(part, fresh);
    }
  }
}

async function keepCurrent() {
  if (!document.hidden) {
    document.getElementById("offline").hidden = await refresh().then(() => true, () => false);
  }
  setTimeout(keepCurrent, PAUSE_MS);
}

// The entry screen greys out the fields that stay blank in the chosen operation, which also keeps them out of the post.
function fitScreen(screen) {
  const takes = ["OPE", "ISPB", "request_id", ...screen.elements.OPE.selectedOptions[0].dataset.takes.split(",")];
  for (const field of screen.querySelectorAll("[name]")) field.disabled = !takes.includes(field.name);
}

function onKey(event) {
  const typing = event.target.matches("input, textarea, select");
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && event.target.matches("textarea")) {
    event.target.form.requestSubmit(event.target.form.querySelector("button:not(.quiet)"));
  } else if (typing || event.ctrlKey || event.metaKey || event.altKey) {
    return;
  } else if (event.key === "/" && document.querySelector("[data-search]")) {
    event.preventDefault();
    document.querySelector("[data-search]").focus();
  } else if (event.key === "j" || event.key === "k") {
    const rows = [...document.querySelectorAll(".rows tbody a")];
    rows[Math.max(rows.indexOf(document.activeElement) + (event.key === "j" ? 1 : -1), 0)]?.focus();
  }
}

for (const part of document.querySelectorAll("[data-live]")) served.set(part.id, part.innerHTML);
setTimeout(keepCurrent, PAUSE_MS);
document.addEventListener("keydown", onKey);

if (pause) {
  pause.hidden = false;
  pause.addEventListener("click", () => pause.setAttribute("aria-pressed", pause.getAttribute("aria-pressed") !== "true"));
}

const entryScreen = document.getElementById("screen");
if (entryScreen) {
  fitScreen(entryScreen);
  entryScreen.elements.OPE.addEventListener("change", () => fitScreen(entryScreen));
}
