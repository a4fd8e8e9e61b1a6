// SPDX-License-Identifier: GPL-2.0
// Keeps the page current, changes the period in place, and reads out the graphs.
// Old phones serve as wall displays, so this uses nothing that Safari 12 lacks.
"use strict";

const UPDATE_EVERY_MS = 30000;
const TIMEOUT_MS = 10000;
const DOUBLE_TAP_MS = 2000;
// How far a finger may be from a point and still mean it; and from the low or the high, and mean
// that rather than a nearer point.
const REACH_PX = 16;
const EXTREME_REACH_PX = 4;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

const all = (selector, parent = document) => Array.from(parent.querySelectorAll(selector));

// Loading

let latestRequest = 0;
let shownQuery = location.search;

async function fetchPage(address) {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), TIMEOUT_MS);
  try {
    const response = await fetch(address, { signal: controller.signal });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    return page.querySelector("main") ? page : null;
  } catch (error) {
    return null;
  } finally {
    clearTimeout(timer);
  }
}

// Shows the page that the address bar names, or says that the Pi does not answer.
async function load() {
  const request = ++latestRequest;
  const page = await fetchPage(location.href);
  if (request !== latestRequest) return;
  const banner = document.getElementById("lost");
  keepingScrollPosition(() => {
    banner.hidden = Boolean(page);
    if (page) replaceContent(page);
  });
  document.title = page ? page.title : banner.dataset.title;
}

function replaceContent(page) {
  const isUpdate = shownQuery === location.search;
  const focused = document.activeElement;
  // Replacing the date field would close the calendar in which someone is choosing.
  if (isUpdate && focused.type === "date" && Date.now() - choosingSince < 2 * UPDATE_EVERY_MS) return;
  for (const { id } of all("details[open]")) {
    if (page.getElementById(id)) page.getElementById(id).open = true;
  }
  document.querySelector("main").replaceWith(page.querySelector("main"));
  shownQuery = location.search;
  const successor = document.getElementById(focused.id);
  if (successor && successor.tagName === "A") successor.focus({ preventScroll: true });
  if (isUpdate && pointed) readOut(pointed.id, pointed.x);
  else pointed = null;
}

// What is at the top of the screen stays there, even if something above it grows or shrinks.
function keepingScrollPosition(change) {
  const top = (element) => element.getBoundingClientRect().top;
  const controls = document.querySelector("nav");
  const areControlsPinned = top(controls) <= 0;
  const below = controls.getBoundingClientRect().bottom;
  const anchor = areControlsPinned && all(".graphs").find((it) => it.getBoundingClientRect().bottom > below);
  const [offset, scrolled] = [anchor && top(anchor), scrollY];
  change();
  const successor = anchor && document.getElementById(anchor.id);
  scrollTo(scrollX, successor ? scrollY + top(successor) - offset : scrolled);
}

function go(address) {
  history.pushState(null, "", address);
  load();
}

let choosingSince = -Infinity;
let lastDownload = { href: "", time: 0 };

document.addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (link.hasAttribute("download")) {
    const isRepeat = link.href === lastDownload.href && Date.now() - lastDownload.time < DOUBLE_TAP_MS;
    if (isRepeat) event.preventDefault();
    lastDownload = { href: link.href, time: Date.now() };
  } else if (link.getAttribute("href").startsWith("?")) {
    event.preventDefault();
    go(link.search);
  }
});
document.addEventListener("focusin", () => (choosingSince = Date.now()));
document.addEventListener("submit", (event) => {
  event.preventDefault();
  go(`?${new URLSearchParams(new FormData(event.target))}`);
});
addEventListener("popstate", () => shownQuery === location.search || load());
document.addEventListener("visibilitychange", () => document.hidden || load());
setInterval(() => document.hidden || load(), UPDATE_EVERY_MS);

// Reading out a graph

// The figure's id and the pointer's place across the screen, while a value is being shown.
let pointed = null;

// The path is the data: x counts the time axis's steps, and y is minus the value in tenths.
// Returns the low and the high at each x.
function valuesOf(path) {
  const values = new Map();
  for (const line of path.getAttribute("d").split("M").slice(1)) {
    const numbers = line.match(/-?\d+/g).map(Number);
    let [x, y] = [0, 0];
    for (let index = 0; index + 1 < numbers.length; index += 2) {
      x += numbers[index];
      y += numbers[index + 1];
      const [low, high] = values.get(x) || [Infinity, -Infinity];
      values.set(x, [Math.min(low, -y), Math.max(high, -y)]);
    }
  }
  return values;
}

// As the Pi's clock showed it, in whatever time zone the phone is. Returns the day and the time.
function localTime(seconds, axis) {
  const [, offset] = axis.offsets.filter(([from], index) => !index || from <= seconds).pop();
  const date = new Date((seconds + offset) * 1000);
  const day = `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
  return [day, date.toISOString().slice(11, 16)];
}

function timeText(x, axis) {
  const start = axis.origin + x * axis.step;
  if (!axis.has_ranges) return localTime(start, axis).join(", ");
  const [day, time] = localTime(Math.max(start, axis.since), axis);
  const [lastDay, lastTime] = localTime(Math.min(start + axis.step, axis.until), axis);
  return `${day}, ${time} to ${lastDay === day ? "" : `${lastDay}, `}${lastTime}`;
}

// Returns the x of the point that a pointer at `wanted` means, or else its own.
function meantPoint(values, wanted, pixelsPerStep) {
  const distance = (x) => Math.abs(x - wanted) * pixelsPerStep;
  const near = Array.from(values.keys()).filter((x) => distance(x) <= REACH_PX);
  near.sort((a, b) => distance(a) - distance(b));
  const everything = Array.from(values.values()).flat();
  const extremes = [Math.min(...everything), Math.max(...everything)];
  const isExtreme = (x) => values.get(x).some((value) => extremes.includes(value));
  const preferred = near.filter((x) => distance(x) <= EXTREME_REACH_PX && isExtreme(x));
  return [...preferred, ...near, Math.round(wanted)][0];
}

function readOut(id, pointerX) {
  all(".readout, .cursor").forEach((element) => element.remove());
  const figure = document.getElementById(id);
  const svg = figure && figure.querySelector("svg");
  pointed = svg && { id, x: pointerX };
  if (!svg) return;

  const axis = JSON.parse(document.querySelector("nav").dataset.axis);
  const [box, view] = [svg.getBoundingClientRect(), svg.viewBox.baseVal];
  const pixels = box.width / view.width;
  const wanted = view.x + Math.min(Math.max(pointerX - box.left, 0), box.width) / pixels;
  const values = valuesOf(svg.querySelector(".readings"));
  const x = meantPoint(values, wanted, pixels);
  const [low, high] = (values.get(x) || []).map((tenths) => (tenths / 10).toFixed(1));
  const value = low ? `${low === high ? low : `${low} to ${high}`} ${figure.dataset.unit}` : "No reading";

  const add = (parent, tag, className, textContent) =>
    parent.appendChild(Object.assign(document.createElement(tag), { className, textContent }));
  add(svg.parentNode, "div", "cursor", "").style.left = `${(x - view.x) * pixels}px`;
  const readout = add(figure.querySelector("figcaption"), "output", "readout", "");
  add(readout, "b", "", value);
  add(readout, "span", "", ` ${timeText(x, axis)}`);
}

// A finger's value stays until the next touch, so that it can be read with the hand out of the way.
for (const type of ["mousemove", "touchstart", "touchmove"]) {
  const listener = (event) => {
    const frame = event.target.closest && event.target.closest(".frame");
    if (frame || pointed) readOut(frame && frame.parentNode.id, (event.touches ? event.touches[0] : event).clientX);
  };
  document.addEventListener(type, listener, { passive: true });
}
