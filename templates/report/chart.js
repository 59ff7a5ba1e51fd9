// Sequence charts. Text from the history only ever becomes text nodes.

/**
 * A row is an arrow `from` one lifeline `to` another, a note `on` one, or a note on none.
 * @typedef {{text: string, from?: number, to?: number, on?: number, look?: "quiet" | "bad",
 *            plate?: "firing", starts?: boolean, ends?: boolean}} Row
 * @typedef {Row & {width: number}} MeasuredRow
 * @typedef {Map<number, {x: number, half: number, caption: string[], top: number, bottom?: number}>} Lanes
 * @typedef {Record<string, string | number>} Attributes
 * @typedef {(Node | string | (Node | string)[])[]} Children
 */

const ROW = 24, GUTTER = 64, HEAD = 38;
const MOST_ROWS_IN_STEP = 400;
const [ENVIRONMENT, CHANNELS] = [-2, -1]; // lifelines beside those of the instances

/** @template {Element} E @param {E} node @param {Attributes} attributes @param {Children} children */
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, `${value}`);
  for (const child of children.flat()) node.append(child);
  return node;
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag @param {Attributes} attributes @param {Children} children
 */
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

/** @param {keyof SVGElementTagNameMap} tag @param {Attributes} attributes @param {Children} children */
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const ruler = present(document.createElement("canvas").getContext("2d"), "a canvas");

/** @param {string} text */
function widthOf(text) {
  ruler.font = '12px system-ui, "Segoe UI", Helvetica, Arial, sans-serif';
  return ruler.measureText(text).width * 1.04;
}

/** @param {Trace} trace @param {StepEvent} event @returns {Row} */
function rowOf(trace, {kind, instance, subject, value}) {
  const model = trace.model;
  if (kind === FIRE) {
    const transition = lookUp(model.transitions, subject);
    const {name, from_text, to_text, stays_text} = transition;
    const chosen = transition.kind === "from node" && value ? lookUp(trace.texts, value).text : "";
    const move = stays_text === null ? `${from_text} → ${to_text}` : `stays at ${from_text}`;
    return {on: instance, text: `${name}${chosen}  ${move}`, plate: "firing"};
  }
  if (kind === ASSIGN)
    return {on: instance, text: `${lookUp(model.variables, subject).name} := ${value}`, look: "quiet"};
  if (kind === START) {
    const {parent, box} = lookUp(trace.instances, instance);
    if (parent === null) return {on: instance, text: "starts", look: "quiet"};
    return {from: parent, to: instance, text: `start ${lookUp(model.vertices, box).name}`, starts: true};
  }
  if (kind === END) {
    const {has_returned, ended_by, end_transition} = lookUp(trace.instances, instance);
    if (has_returned) return {on: instance, text: "✕ returned", ends: true};
    const cause = `${trace.nameOf(ended_by)} ${lookUp(model.transitions, end_transition).name}`;
    return {on: instance, text: `✕ preempted by ${cause}`, ends: true};
  }
  const channel = lookUp(model.channels, subject);
  const text = `${channel.name}: ${lookUp(trace.texts, value).text}`;
  if (kind === INPUT) return {from: ENVIRONMENT, to: CHANNELS, text};
  if (kind === RECEIVE) return {from: CHANNELS, to: instance, text};
  const row = {from: instance || CHANNELS, to: channel.kind === "internal" ? CHANNELS : ENVIRONMENT, text};
  return kind === LOSE ? {...row, text: `lost: ${text}`, look: "bad"} : row;
}

/** @param {Trace} trace @param {number} step @returns {Row[]} */
function rowsOfStep(trace, step) {
  const events = trace.eventsOf(step);
  const rows = events.slice(0, MOST_ROWS_IN_STEP).map(event => rowOf(trace, event));
  if (events.length > rows.length)
    rows.push({text: `${events.length - rows.length} more events are left out here`, look: "bad"});
  if (step === trace.run.failing) rows.push({text: "The run fails in this step.", look: "bad"});
  else if (trace.run.faulted && step === trace.run.stored) rows.push({text: "The step faults here.", look: "bad"});
  return rows.length ? rows : [{text: trace.run.observed ? "no messages" : "nothing happened", look: "quiet"}];
}

/** @param {Trace} trace @param {number} lane */
function captionOf(trace, lane) {
  if (lane === ENVIRONMENT) return ["Environment"];
  if (lane === CHANNELS) return [trace.run.observed ? "System" : "Channels"];
  return [trace.machineOf(lane), `#${lane}`];
}

// Only what takes part in these steps has a lifeline. Each label fits between its arrow's ends.
/** @param {Trace} trace @param {MeasuredRow[]} rows */
function placeLanes(trace, rows) {
  const touched = rows.flatMap(row => [row.on, row.from, row.to]).flatMap(lane => lane ?? []);
  const used = new Set([ENVIRONMENT, CHANNELS, ...touched]);
  /** @type {Lanes} */
  const lanes = new Map();
  let right = GUTTER;
  for (const lane of [...used].sort((a, b) => a - b)) {
    const caption = captionOf(trace, lane);
    const half = widthOf(caption[0]) / 2 + 10;
    let x = right + half;
    for (const row of rows) {
      const other = row.from === lane ? row.to : row.to === lane ? row.from : undefined;
      if (other !== undefined && lanes.has(other)) x = Math.max(x, lookUp(lanes, other).x + row.width + 24);
    }
    lanes.set(lane, {x, half, caption, top: 0});
    right = x + half + 14;
  }
  return lanes;
}

/** @param {MeasuredRow} row @param {number} x @param {number} y */
function label(row, x, y) {
  const plate = {class: row.plate ?? "plate", x: x - 5, y: y - 13, width: row.width + 10, rx: 4,
                 height: row.plate ? 18 : 16};
  return [svg("rect", plate), svg("text", {class: row.look ?? "", x, y}, row.text)];
}

/** @param {MeasuredRow} row @param {Lanes} lanes */
function leftOf(row, lanes) {
  if (row.on !== undefined) return Math.max(GUTTER, lookUp(lanes, row.on).x - row.width / 2);
  if (row.from === undefined) return GUTTER + 8;
  const [from, to] = [lookUp(lanes, row.from).x, lookUp(lanes, row.to).x];
  return from < to ? from + 10 : from - 10 - row.width;
}

/** @param {MeasuredRow} row @param {Lanes} lanes @param {number} y */
function drawRow(row, lanes, y) {
  if (row.ends) lookUp(lanes, row.on).bottom = y + 4;
  if (row.from === undefined) return label(row, leftOf(row, lanes), y + 16);
  if (row.starts) lookUp(lanes, row.to).top = y + 12;
  const [from, to] = [lookUp(lanes, row.from).x, lookUp(lanes, row.to).x];
  const back = from < to ? -7 : 7;
  return [...label(row, leftOf(row, lanes), y + 14),
          svg("path", {class: row.starts ? "arrow start" : "arrow", d: `M${from} ${y + 19}H${to}`}),
          svg("path", {class: "head", d: `M${to} ${y + 19}l${back} -3.5v7z`})];
}

/** @param {Lanes} lanes */
function drawHeads(lanes) {
  return [...lanes.values()].flatMap(({x, half, caption}) => [
    svg("rect", {class: "head", x: x - half, y: 2, width: 2 * half, height: HEAD - 4, rx: 4}),
    ...caption.map((line, i) => svg("text", {x, y: 30 - 7 * caption.length + 14 * i}, line))]);
}

// The steps from `first` to `last`, as a heading that stays in view and a body.
/** @param {Trace} trace @param {number} first @param {number} last @param {number} [current] */
function drawChart(trace, first, last, current) {
  const steps = Array.from({length: last - first + 1}, (_, i) =>
    rowsOfStep(trace, first + i).map(row => ({...row, width: widthOf(row.text)})));
  const rows = steps.flat();
  const lanes = placeLanes(trace, rows);
  const edges = [...rows.map(row => leftOf(row, lanes) + row.width), ...[...lanes.values()].map(l => l.x + l.half)];
  const width = Math.ceil(edges.reduce((a, b) => Math.max(a, b), 480) + 16);

  const bands = [], marks = [];
  let y = 0;
  for (const [offset, own] of steps.entries()) {
    const step = first + offset;
    const look = step === current ? "current" : step === trace.run.failing ? "failing" : "";
    const height = own.length * ROW + 8;
    bands.push(svg("rect", {class: `band ${look}`, "data-step": step, x: 0, y, width, height}));
    marks.push(svg("text", {class: "quiet", x: 5, y: y + 19}, step < 1000 ? `step ${step}` : `${step}`));
    for (const [i, row] of own.entries()) marks.push(...drawRow(row, lanes, y + 3 + i * ROW));
    y += height;
  }
  const lives = [...lanes.values()].map(l => svg("path", {class: "life", d: `M${l.x} ${l.top}V${l.bottom ?? y}`}));
  /** @param {number} height */
  const size = height => ({width, height, viewBox: `0 0 ${width} ${height}`});
  return [svg("svg", {class: "heads", ...size(HEAD)}, drawHeads(lanes)),
          svg("svg", {role: "img", "aria-label": `Sequence chart of steps ${first} to ${last}`, ...size(y)},
              bands, lives, svg("g", {"pointer-events": "none"}, marks))];
}

// The last steps of a run up to its failure: as many as make about `mostRows` rows.
/** @param {Trace} trace @param {number} mostRows */
function drawEnding(trace, mostRows) {
  if (trace.isEmpty) return [html("p", {class: "quiet"}, trace.omission())];
  const last = trace.run.failing >= trace.run.first ? Math.min(trace.run.failing, trace.end) : trace.end;
  let first = last;
  for (let rows = rowsOfStep(trace, last).length; first > trace.run.first; first--) {
    rows += rowsOfStep(trace, first - 1).length;
    if (rows > mostRows) break;
  }
  const caption = `Steps ${first} to ${last}, of a run that ends at step ${Math.max(trace.run.stored, trace.end)}`;
  return [html("p", {class: "quiet"}, caption), ...drawChart(trace, first, last)];
}
