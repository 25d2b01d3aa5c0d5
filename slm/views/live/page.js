"use strict";

const SILENT_MS = 3000;
const SPANS_S = [60, 120, 300, 600];
const byId = (id) => document.getElementById(id);
const root = document.documentElement;

let levels = null;
let past = [];
let stream = null;
let watchdog = 0;

// Everything from the meter goes in as text, never as markup.
function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// Each row is a class name, then the text of its cells.
function setRows(id, rows) {
  const list = byId(id);
  while (list.children.length > rows.length) list.lastChild.remove();
  rows.forEach(([kind, ...cells], number) => {
    const row = list.children[number] ?? list.appendChild(document.createElement("div"));
    row.className = kind;
    cells.forEach((text, column) => {
      setText(row.children[column] ?? row.appendChild(document.createElement("span")), text);
    });
  });
}

// Clears a canvas, draws its level axis, and returns what is needed to draw on it.
function chart(id, [bottom, top]) {
  const canvas = byId(id);
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  const style = getComputedStyle(root);
  const use = (name) => (pen.fillStyle = style.getPropertyValue(name));
  const em = 0.8 * parseFloat(style.fontSize);
  const [left, base] = [2.6 * em, height - 1.5 * em];
  const y = (level) => base - (base - 0.7 * em) * Math.max((level - bottom) / (top - bottom), 0);
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = `${em}px system-ui, sans-serif`;
  pen.textAlign = "right";
  const step = 10 * Math.ceil(((top - bottom) * 1.3 * em) / base / 10);
  for (let level = top; level >= bottom && step > 0; level -= step) {
    use("--rule");
    pen.fillRect(left, Math.round(y(level)), width - left, 1);
    use("--quiet");
    pen.fillText(level, left - 0.4 * em, y(level) + 0.35 * em);
  }
  pen.textAlign = "center";
  const label = (text, x) => {
    const half = pen.measureText(text).width / 2;
    use("--quiet");
    pen.fillText(text, Math.min(x, width - half), height - 0.25 * em);
  };
  return { pen, use, label, y, em, left, base, width: width - left };
}

function drawSpectrum() {
  const { pen, use, label, y, em, left, base, width } = chart("spectrum", levels.scale);
  const each = width / levels.bands.length;
  const every = Math.ceil((3 * em) / each);
  const anchor = Math.max(levels.labels.indexOf("1k"), 0);
  levels.bands.forEach((level, band) => {
    const x = left + band * each;
    use("--trace");
    if (level !== null) pen.fillRect(x + 0.1 * each, y(level), 0.8 * each, base - y(level) + 1);
    if ((band - anchor) % every === 0) label(levels.labels[band], x + each / 2);
  });
}

function drawHistory() {
  const known = past.filter((level) => level !== null);
  const near = levels.lines.filter((level) => level < levels.scale[1] + 20);
  const top = 10 * Math.ceil(Math.max(levels.scale[1] - 9, ...known, ...near) / 10 + 0.1);
  const bottom = Math.max(10 * Math.floor(Math.min(top - 30, ...known) / 10), top - 90);
  const { pen, use, label, y, left, base, width } = chart("history", [bottom, top]);
  const span = SPANS_S.find((seconds) => seconds >= past.length) ?? past.length;
  const x = (second) => left + width * (1 - (past.length - second) / span);
  const [trace, area] = [new Path2D(), new Path2D()];
  past.forEach((level, second) => {
    if (level === null) return;
    trace[(past[second - 1] ?? null) === null ? "moveTo" : "lineTo"](x(second), y(level));
    trace.lineTo(x(second + 1), y(level));
    area.rect(x(second), y(level), width / span, base - y(level));
  });
  pen.strokeStyle = use("--trace");
  pen.lineWidth = 2;
  pen.stroke(trace);
  pen.globalAlpha = 0.2;
  pen.fill(area);
  pen.globalAlpha = 1;
  use("--red");
  for (const level of near) if (level >= bottom) pen.fillRect(left, y(level) - 1, width, 2);
  for (let ago = span; ago > 0; ago -= span / (span < 300 ? 4 : 5)) {
    label(span < 300 ? `-${ago} s` : `-${ago / 60} min`, x(past.length - ago));
  }
  label("now", left + width);
}

function draw() {
  if (!levels) return;
  drawSpectrum();
  drawHistory();
}

function show() {
  for (const [id, text] of Object.entries(levels.text)) setText(byId(id), text);
  for (const id of ["badges", "watched", "windows", "totals", "notices"]) setRows(id, levels[id]);
  const states = levels.watched.map(([state]) => state);
  byId("reading").className = ["red", "amber"].find((state) => states.includes(state)) ?? "";
  byId("status").className = levels.status;
  byId("calibration").className = levels.calibrated ? "" : "warns";
  draw();
}

// A connection can die without an error, and an old level must never pass for the present one.
function expectMessage(within) {
  clearTimeout(watchdog);
  watchdog = setTimeout(() => {
    goOffline();
    connect();
  }, within);
}

function goOffline() {
  stream.close();
  document.body.className = "offline";
  setText(byId("level"), "-");
}

function connect() {
  stream = new EventSource(`events${location.search}`);
  expectMessage(2 * SILENT_MS);
  stream.addEventListener("history", (event) => (past = JSON.parse(event.data)));
  stream.addEventListener("levels", (event) => {
    levels = JSON.parse(event.data);
    document.body.className = "";
    expectMessage(SILENT_MS);
    show();
  });
  stream.onerror = () => {
    goOffline();
    expectMessage(1000);
  };
}

for (const action of ["pause", "mark", "reset"]) {
  byId(action).onclick = () => {
    if (action === "reset" && !confirm("Start the overall levels, limits and dose afresh?")) return;
    fetch(action + location.search, { method: "POST" }).catch(() => stream.onerror());
  };
}

function setDark(dark) {
  root.classList.toggle("dark", dark);
  draw();
}
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
prefersDark.onchange = () => setDark(prefersDark.matches);
byId("theme").onclick = () => setDark(!root.classList.contains("dark"));
setDark(prefersDark.matches);
onresize = draw;
connect();
