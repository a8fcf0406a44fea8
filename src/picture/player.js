// Steps through the moves of a plan. Users' names only ever become `textContent`, or are drawn.
"use strict";

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const { colours, connections, links, moves, rows } = data;

// In pixels.
const NAMED_ROW_HEIGHT = 12;
const TALLEST_ROW = 22;
const LOWEST_ROW = 1;
const AXIS_HEIGHT = 36;
const RIGHT_MARGIN = 14;
// Browsers draw nothing on a canvas that is much taller.
const TALLEST_CANVAS = 16000;
const FONT = "11px system-ui, sans-serif";
// A marked route is this many times as wide as a link.
const BAND_WIDTH = 4;

// Marked links are drawn last, so the lines are sorted by their numbers.
const linkLines = [...document.querySelectorAll("[data-link]")].sort((a, b) => a.dataset.link - b.dataset.link);
const rowOfPool = new Map(rows.map((link, row) => [link, row]));
const isMover = new Set(moves.map((move) => move.index));

/** How many moves have been made. */
let step = 0;
let timer = null;
/** The blocks of the map as they were last drawn, by row. */
let blocks = [];
let geometry = null;

const formatted = (number) => number.toLocaleString("en", { maximumFractionDigits: 2 });
const bandwidthAfter = (count) => (count === 0 ? data.bandwidth : moves[count - 1].told.bandwidth);
const placeText = (place) => (place.channels ? `${place.route} (${place.channels})` : place.route);

/** Where each connection is after some moves, and which of them have moved. */
function stateAfter(count) {
  const claims = connections.map((connection) => connection.claim);
  const moved = new Set();
  for (const move of moves.slice(0, count)) {
    claims[move.index] = move.claim;
    moved.add(move.index);
  }
  return { claims, moved };
}

// The network

function colourLinks(claims) {
  const loads = links.map(() => 0);
  for (const claim of claims) {
    for (const link of claim.route) loads[links[link].pool] += claim.amount * claim.width;
  }
  links.forEach((link, number) => {
    if (link.capacity === 0) return;
    const share = loads[link.pool] / link.capacity;
    const shade = Math.min(Math.floor(share * colours.loads.length), colours.loads.length - 1);
    linkLines[number].setAttribute("stroke", colours.loads[shade]);
    linkLines[number].firstChild.textContent = `${link.name}: ${Math.round(100 * share)}% full`;
  });
}

function band(link, colour, widthShare) {
  const line = linkLines[link].cloneNode(false);
  line.removeAttribute("data-link");
  line.setAttribute("stroke", colour);
  line.setAttribute("stroke-linecap", "round");
  line.setAttribute("stroke-width", widthShare * (BAND_WIDTH * line.getAttribute("stroke-width") + 4));
  return line;
}

function markRoutes(oldClaim, newClaim) {
  // The new route is narrower, so both show on a link that they share.
  const oldBands = oldClaim ? oldClaim.route.map((link) => band(link, colours.old, 1)) : [];
  const newBands = newClaim ? newClaim.route.map((link) => band(link, colours.new, 0.7)) : [];
  document.querySelector("[data-layer=routes]").replaceChildren(...oldBands, ...newBands);
}

// The map

/** Sizes a canvas for the screen's pixels, and returns its context. */
function prepared(canvas, width, height) {
  const fineness = Math.min(window.devicePixelRatio || 1, TALLEST_CANVAS / height);
  canvas.width = width * fineness;
  canvas.height = height * fineness;
  canvas.style.height = `${height}px`;
  const context = canvas.getContext("2d");
  context.scale(fineness, fineness);
  context.font = FONT;
  return context;
}

function measureMap() {
  const fittingHeight = Math.min(TALLEST_ROW, (0.7 * window.innerHeight) / rows.length);
  const canName = fittingHeight >= NAMED_ROW_HEIGHT;
  element("enlarging").hidden = canName;
  const hasNames = canName || element("enlarge").checked;
  const rowHeight = Math.max(fittingHeight, hasNames ? NAMED_ROW_HEIGHT : LOWEST_ROW);
  element("map").style.height = `${rowHeight * rows.length}px`;

  const context = element("map").getContext("2d");
  context.font = FONT;
  const widest = (width, link) => Math.max(width, context.measureText(links[link].rowName).width);
  const left = 10 + (hasNames ? rows.reduce(widest, 0) : 0);
  const canvasWidth = element("map").clientWidth;
  return { rowHeight, hasNames, left, canvasWidth, width: canvasWidth - left - RIGHT_MARGIN };
}

/** The block of a claim on a link, of which the share `filled` is taken before it. */
function blockOf(claim, pool, filled) {
  const { rowHeight, left, width } = geometry;
  const share = (claim.amount * data.channels) / links[pool].usable;
  const top = rowOfPool.get(pool) * rowHeight;
  const height = rowHeight - Math.min(1, rowHeight / 7);
  if (!data.isOptical) return { x: left + filled * width, y: top, w: share * width, h: height, share };
  const channelWidth = width / data.channels;
  const w = claim.width * channelWidth - Math.min(1, channelWidth / 7);
  return { x: left + claim.channel * channelWidth, y: top + filled * height, w, h: share * height, share };
}

function drawRows(context) {
  const { rowHeight, hasNames, left, width } = geometry;
  context.textAlign = "right";
  context.textBaseline = "middle";
  rows.forEach((link, row) => {
    context.fillStyle = links[link].usable > 0 ? colours.free : colours.down;
    context.fillRect(left, row * rowHeight, width, rowHeight - Math.min(1, rowHeight / 7));
    context.fillStyle = colours.ink;
    if (hasNames) context.fillText(links[link].rowName, left - 5, (row + 0.5) * rowHeight);
  });
}

function drawMap({ claims, moved }, lastMove, oldClaim) {
  geometry = measureMap();
  const context = prepared(element("map"), geometry.canvasWidth, Math.max(1, geometry.rowHeight * rows.length));
  drawRows(context);
  blocks = rows.map(() => []);
  const filled = new Map();
  const outlines = [];
  // Those that stay come first, so that they keep their places in a link's bar.
  const indexes = [...claims.keys()];
  for (const index of [...indexes.filter((index) => !isMover.has(index)), ...isMover]) {
    const claim = claims[index];
    if (!isMover.has(index)) context.fillStyle = colours.staying[index % colours.staying.length];
    else context.fillStyle = moved.has(index) ? colours.new : colours.old;
    for (const link of claim.route) {
      const pool = links[link].pool;
      const cell = pool * data.channels + claim.channel;
      const block = blockOf(claim, pool, filled.get(cell) ?? 0);
      filled.set(cell, (filled.get(cell) ?? 0) + block.share);
      context.fillRect(block.x, block.y, block.w, block.h);
      blocks[rowOfPool.get(pool)].push({ block, index });
      if (index === lastMove?.index) outlines.push({ block, colour: colours.ink });
    }
  }
  // Only in the spectrum does the connection that has just moved leave a hole.
  if (oldClaim && data.isOptical) {
    for (const link of oldClaim.route) {
      outlines.push({ block: blockOf(oldClaim, links[link].pool, 0), colour: colours.old });
    }
  }
  context.lineWidth = 2;
  for (const { block, colour } of outlines) {
    context.strokeStyle = colour;
    context.strokeRect(block.x - 1, block.y - 1, block.w + 2, block.h + 2);
  }
  drawAxis();
}

function drawAxis() {
  const context = prepared(element("axis"), element("axis").clientWidth, AXIS_HEIGHT);
  context.textAlign = "center";
  context.fillStyle = colours.ink;
  for (const [label, share] of data.ticks) context.fillText(label, geometry.left + share * geometry.width, 14);
  context.fillText(data.axisTitle, geometry.left + geometry.width / 2, 30);
}

function describePointed({ offsetX: x, offsetY: y }) {
  const row = Math.floor(y / geometry.rowHeight);
  if (!(row in rows)) return;
  const lies = ({ block }) => block.x <= x && x <= block.x + block.w && block.y <= y && y <= block.y + block.h + 1;
  const connection = connections[blocks[row].find(lies)?.index];
  const channel = Math.floor(((x - geometry.left) / geometry.width) * data.channels);
  const parts = [links[rows[row]].name];
  if (data.isOptical && channel >= 0 && channel < data.channels) parts.push(`${data.axisTitle.toLowerCase()} ${channel}`);
  if (connection) parts.push(`connection ${connection.name} from ${connection.source} to ${connection.target}`);
  element("pointed").textContent = parts.join(", ");
}

// The player

function drawCurve() {
  const [width, height, rim] = [element("curve").clientWidth, 44, 5];
  const context = prepared(element("curve"), width, height);
  const values = [data.bandwidth, ...moves.map((move) => move.told.bandwidth)];
  const highest = values.reduce((a, b) => Math.max(a, b));
  const lowest = values.reduce((a, b) => Math.min(a, b));
  const x = (count) => rim + ((width - 2 * rim) * count) / Math.max(moves.length, 1);
  const y = (count) => rim + ((height - 2 * rim) * (highest - values[count])) / (highest - lowest || 1);
  context.strokeStyle = colours.staying[1];
  values.forEach((_, count) => context.lineTo(x(count), y(count)));
  context.stroke();
  context.beginPath();
  context.arc(x(step), y(step), 3.5, 0, 2 * Math.PI);
  context.fillStyle = colours.new;
  context.fill();
}

function key(colour) {
  const swatch = document.createElement("span");
  swatch.className = "key";
  swatch.style.background = colour;
  return swatch;
}

function tell(lastMove) {
  const change = 100 * (bandwidthAfter(step) / data.bandwidth - 1);
  const changeText = change ? ` (${formatted(Math.abs(change))}% ${change < 0 ? "less" : "more"})` : "";
  element("bandwidth").textContent = `${formatted(bandwidthAfter(step))} ${data.unit}${changeText}`;
  element("move").textContent = lastMove
    ? `Move ${step} of ${moves.length}: connection ${lastMove.told.connection}`
    : `Before the plan, which has ${moves.length} ${moves.length === 1 ? "move" : "moves"}`;
  element("from").replaceChildren(...(lastMove ? [key(colours.old), `From ${placeText(lastMove.told.from)}`] : []));
  element("to").replaceChildren(...(lastMove ? [key(colours.new), `To ${placeText(lastMove.told.to)}`] : []));

  const list = element("list");
  list.querySelector(".current")?.classList.remove("current");
  const row = list.querySelector("tbody").rows[step - 1];
  row?.classList.add("current");
  if (row) list.scrollTop = row.offsetTop - list.clientHeight / 2;
}

function goTo(count) {
  step = Math.min(Math.max(count, 0), moves.length);
  const state = stateAfter(step);
  const lastMove = moves[step - 1];
  const oldClaim = lastMove && stateAfter(step - 1).claims[lastMove.index];
  colourLinks(state.claims);
  markRoutes(oldClaim, lastMove?.claim);
  drawMap(state, lastMove, oldClaim);
  if (!data.hasPlan) return;
  element("slider").value = step;
  tell(lastMove);
  drawCurve();
}

function pause() {
  cancelAnimationFrame(timer);
  timer = null;
  element("play").textContent = "Play";
}

/** Playing goes by the clock, so a large network skips pictures rather than slowing down. */
function play() {
  if (step === moves.length) goTo(0);
  element("play").textContent = "Pause";
  let lastTime = performance.now();
  let movesDue = 1;
  const advance = (time) => {
    movesDue += (Math.max(time - lastTime, 0) / 1000) * element("speed").value;
    lastTime = time;
    if (movesDue >= 1) goTo(step + Math.floor(movesDue));
    movesDue %= 1;
    if (step === moves.length) pause();
    else timer = requestAnimationFrame(advance);
  };
  timer = requestAnimationFrame(advance);
}

function jumpTo(count) {
  pause();
  goTo(count);
}

function listMoves() {
  const body = element("list").querySelector("tbody");
  moves.forEach(({ told }, index) => {
    const row = document.createElement("tr");
    const cells = [index + 1, told.connection, placeText(told.from), placeText(told.to), formatted(told.bandwidth)];
    for (const text of cells) row.insertCell().textContent = text;
    row.onclick = () => jumpTo(index + 1);
    body.append(row);
  });
}

function connectControls() {
  const actions = {
    first: () => jumpTo(0),
    back: () => jumpTo(step - 1),
    play: () => (timer === null ? play() : pause()),
    next: () => jumpTo(step + 1),
    last: () => jumpTo(moves.length),
  };
  for (const [id, action] of Object.entries(actions)) element(id).onclick = action;
  element("slider").max = moves.length;
  element("slider").oninput = () => jumpTo(Number(element("slider").value));
  const byKey = { Home: "first", ArrowLeft: "back", " ": "play", ArrowRight: "next", End: "last" };
  document.onkeydown = (event) => {
    // A field handles its own keys, a button the space bar, and the browser its shortcuts.
    const isOthers = event.target.matches(event.key === " " ? "button, input, select" : "#slider, select");
    if (isOthers || event.altKey || event.ctrlKey || event.metaKey || !(event.key in byKey)) return;
    event.preventDefault();
    actions[byKey[event.key]]();
  };
}

function start() {
  const sizes = `${data.nodeCount} nodes, ${links.length} links and ${formatted(connections.length)} connections`;
  const inUse = data.hasPlan ? "" : `, which take ${formatted(data.bandwidth)} ${data.unit}`;
  element("heading").textContent = `A ${data.model} network of ${sizes}${inUse}`;
  const keys = [key(colours.staying[0]), moves.length > 0 ? "Stays" : "In use"];
  if (moves.length > 0) keys.push(key(colours.old), "Will move", key(colours.new), "Has moved");
  if (data.drainsLinks) keys.push(key(colours.drained), "Link to drain, in the network");
  element("keys").replaceChildren(...keys);
  element("pointed").textContent = "Each row is a link. Point at a block to see whose it is.";
  element("map").onmousemove = describePointed;
  element("enlarge").onchange = window.onresize = () => goTo(step);
  if (data.hasPlan) {
    element("player").hidden = false;
    element("moves").hidden = moves.length === 0;
    listMoves();
    connectControls();
  }
  goTo(0);
}

start();
