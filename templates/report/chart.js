// Sequence charts. Text from the history only ever becomes text nodes.

const ROW = 24, GUTTER = 64, HEAD = 38;
const MOST_ROWS_IN_STEP = 400;
const [ENVIRONMENT, CHANNELS] = [-2, -1]; // lifelines beside those of the instances

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat()) node.append(child);
  return node;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const ruler = document.createElement("canvas").getContext("2d");

function widthOf(text) {
  ruler.font = '12px system-ui, "Segoe UI", Helvetica, Arial, sans-serif';
  return ruler.measureText(text).width * 1.04;
}

// A row is an arrow `from` one lifeline `to` another, or a note `on` one.
function rowOf(trace, {kind, instance, subject, value}) {
  const model = trace.model;
  const record = trace.instances.get(instance);
  if (kind === FIRE) {
    const {name, from_text, to_text} = model.transitions.get(subject);
    return {on: instance, text: `${name}  ${from_text} → ${to_text}`, plate: "firing"};
  }
  if (kind === ASSIGN)
    return {on: instance, text: `${model.variables.get(subject).name} := ${value}`, look: "quiet"};
  if (kind === START && record.parent === null) return {on: instance, text: "starts", look: "quiet"};
  if (kind === START)
    return {from: record.parent, to: instance, text: `start ${model.vertices.get(record.box).name}`, starts: true};
  if (kind === END) {
    const cause = `${trace.nameOf(record.ended_by)} ${model.transitions.get(record.end_transition).name}`;
    return {on: instance, text: record.has_returned ? "✕ returned" : `✕ preempted by ${cause}`, ends: true};
  }
  const channel = model.channels.get(subject);
  const text = `${channel.name}: ${trace.texts.get(value).text}`;
  if (kind === INPUT) return {from: ENVIRONMENT, to: CHANNELS, text};
  if (kind === RECEIVE) return {from: CHANNELS, to: instance, text};
  const row = {from: instance || CHANNELS, to: channel.kind === "internal" ? CHANNELS : ENVIRONMENT, text};
  return kind === LOSE ? {...row, text: `lost: ${text}`, look: "bad"} : row;
}

function rowsOfStep(trace, step) {
  const events = trace.eventsOf(step);
  const rows = events.slice(0, MOST_ROWS_IN_STEP).map(event => rowOf(trace, event));
  if (events.length > rows.length)
    rows.push({text: `${events.length - rows.length} more events are left out here`, look: "bad"});
  if (step === trace.failing) rows.push({text: "The run fails in this step.", look: "bad"});
  else if (trace.faulted && step === trace.stored) rows.push({text: "The step faults here.", look: "bad"});
  return rows.length ? rows : [{text: trace.observed ? "no messages" : "nothing happened", look: "quiet"}];
}

function captionOf(trace, lane) {
  if (lane === ENVIRONMENT) return ["Environment"];
  if (lane === CHANNELS) return [trace.observed ? "System" : "Channels"];
  return [trace.machineOf(lane), `#${lane}`];
}

// Only what takes part in these steps has a lifeline. Each label fits between its arrow's ends.
function placeLanes(trace, rows) {
  const used = new Set([ENVIRONMENT, CHANNELS, ...rows.flatMap(row => [row.on, row.from, row.to])]);
  used.delete(undefined);
  const lanes = new Map();
  let right = GUTTER;
  for (const lane of [...used].sort((a, b) => a - b)) {
    const caption = captionOf(trace, lane);
    const half = widthOf(caption[0]) / 2 + 10;
    let x = right + half;
    for (const row of rows) {
      const other = row.from === lane ? row.to : row.to === lane ? row.from : undefined;
      if (lanes.has(other)) x = Math.max(x, lanes.get(other).x + row.width + 24);
    }
    lanes.set(lane, {x, half, caption, top: 0});
    right = x + half + 14;
  }
  return lanes;
}

function label(row, x, y) {
  const plate = {class: row.plate ?? "plate", x: x - 5, y: y - 13, width: row.width + 10, rx: 4,
                 height: row.plate ? 18 : 16};
  return [svg("rect", plate), svg("text", {class: row.look ?? "", x, y}, row.text)];
}

function leftOf(row, lanes) {
  if (row.on !== undefined) return Math.max(GUTTER, lanes.get(row.on).x - row.width / 2);
  if (row.from === undefined) return GUTTER + 8;
  const [from, to] = [lanes.get(row.from).x, lanes.get(row.to).x];
  return from < to ? from + 10 : from - 10 - row.width;
}

function drawRow(row, lanes, y) {
  if (row.ends) lanes.get(row.on).bottom = y + 4;
  if (row.from === undefined) return label(row, leftOf(row, lanes), y + 16);
  if (row.starts) lanes.get(row.to).top = y + 12;
  const [from, to] = [lanes.get(row.from).x, lanes.get(row.to).x];
  const back = from < to ? -7 : 7;
  return [...label(row, leftOf(row, lanes), y + 14),
          svg("path", {class: row.starts ? "arrow start" : "arrow", d: `M${from} ${y + 19}H${to}`}),
          svg("path", {class: "head", d: `M${to} ${y + 19}l${back} -3.5v7z`})];
}

function drawHeads(lanes) {
  return [...lanes.values()].flatMap(({x, half, caption}) => [
    svg("rect", {class: "head", x: x - half, y: 2, width: 2 * half, height: HEAD - 4, rx: 4}),
    ...caption.map((line, i) => svg("text", {x, y: 30 - 7 * caption.length + 14 * i}, line))]);
}

// The steps from `first` to `last`, as a heading that stays in view and a body.
function drawChart(trace, first, last, current) {
  const steps = [];
  for (let i = 0; i <= last - first; i++) steps.push({step: first + i, rows: rowsOfStep(trace, first + i)});
  const rows = steps.flatMap(step => step.rows);
  for (const row of rows) row.width = widthOf(row.text);
  const lanes = placeLanes(trace, rows);
  const edges = [...rows.map(row => leftOf(row, lanes) + row.width), ...[...lanes.values()].map(l => l.x + l.half)];
  const width = Math.ceil(edges.reduce((a, b) => Math.max(a, b), 480) + 16);

  const bands = [], marks = [];
  let y = 0;
  for (const {step, rows} of steps) {
    const look = step === current ? "current" : step === trace.failing ? "failing" : "";
    const height = rows.length * ROW + 8;
    bands.push(svg("rect", {class: `band ${look}`, "data-step": step, x: 0, y, width, height}));
    marks.push(svg("text", {class: "quiet", x: 5, y: y + 19}, step < 1000 ? `step ${step}` : `${step}`));
    rows.forEach((row, i) => marks.push(...drawRow(row, lanes, y + 3 + i * ROW)));
    y += height;
  }
  const lives = [...lanes.values()].map(l => svg("path", {class: "life", d: `M${l.x} ${l.top}V${l.bottom ?? y}`}));
  const size = height => ({width, height, viewBox: `0 0 ${width} ${height}`});
  return [svg("svg", {class: "heads", ...size(HEAD)}, drawHeads(lanes)),
          svg("svg", {role: "img", "aria-label": `Sequence chart of steps ${first} to ${last}`, ...size(y)},
              bands, lives, svg("g", {"pointer-events": "none"}, marks))];
}

// The last steps of a run up to its failure: as many as make about `mostRows` rows.
function drawEnding(trace, mostRows) {
  if (trace.isEmpty) return [html("p", {class: "quiet"}, trace.omission())];
  const last = trace.failing >= trace.first ? Math.min(trace.failing, trace.end) : trace.end;
  let first = last;
  for (let rows = rowsOfStep(trace, last).length; first > trace.first; first--) {
    rows += rowsOfStep(trace, first - 1).length;
    if (rows > mostRows) break;
  }
  const caption = `Steps ${first} to ${last}, of a run that ends at step ${Math.max(trace.stored, trace.end)}`;
  return [html("p", {class: "quiet"}, caption), ...drawChart(trace, first, last)];
}
