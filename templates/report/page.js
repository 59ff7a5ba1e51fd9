// The stepper, the filters of the lists, and what is drawn only when it is seen or printed.

const STEPS_IN_CHART = 10, ROWS_OF_FAILURE = 14, ROWS_IN_PRINT = 40;
const FAILURES_CHARTED_IN_PRINT = 50, MOST_LINES = 2000, DEEPEST_INDENT = 12;

/** @typedef {Set<number | string>} Changed the instances and the variables that a step has touched */

/** @template {Element} E @param {new () => E} kind @param {string} selector @param {ParentNode} root */
const all = (kind, selector, root = document) =>
  [...root.querySelectorAll(selector)].flatMap(node => node instanceof kind ? [node] : []);

/** @template {Element} E @param {new () => E} kind @param {string} selector @param {ParentNode} root */
const one = (kind, selector, root = document) => present(all(kind, selector, root)[0], selector);

/** @param {HTMLElement} node */
const runOf = node => present(node.dataset.run, "the number of a run");

const choice = one(HTMLSelectElement, "#run-choice");
const stepNumber = one(HTMLInputElement, "#step-number"), stepSlider = one(HTMLInputElement, "#step-slider");
/** @type {{trace?: Trace, step: number}} */
const shown = {step: 0};
const shownTrace = () => present(shown.trace, "a run");

/** @template T @param {T[]} items @param {string} what @param {(item: T) => HTMLElement} draw */
function drawSome(items, what, draw) {
  const lines = items.slice(0, MOST_LINES).map(draw);
  if (items.length <= MOST_LINES) return lines;
  const rest = `${items.length - MOST_LINES} more ${what} are left out here; dstm history lists them.`;
  return [...lines, html("p", {class: "notice"}, rest)];
}

/** @param {Trace} trace @param {Live} live @param {number} depth @param {Changed} changed */
function drawInstance(trace, {record, at, values}, depth, changed) {
  /** @type {Record<string, Value>} */
  const parameters = JSON.parse(record.parameters ?? "{}");
  const data = [...Object.entries(parameters), ...values].map(([name, value]) => `${name} = ${value}`).join(", ");
  const box = record.box === null ? "" : ` in ${lookUp(trace.model.vertices, record.box).name}`;
  return html("div", {class: changed.has(record.instance) ? "instance changed" : "instance",
                      style: `margin-left: ${Math.min(depth, DEEPEST_INDENT)}em`},
              html("b", {}, trace.nameOf(record.instance)), html("span", {class: "quiet"}, box),
              at === null ? " waits" : ` at ${at}`, html("code", {}, data));
}

/** @param {Trace} trace @param {State} state @param {Changed} changed */
function drawTree(trace, state, changed) {
  /** @type {Map<number | null, Live[]>} */
  const children = new Map();
  for (const live of [...state.live.values()].sort((a, b) => b.record.instance - a.record.instance))
    addTo(children, live.record.parent, live);
  const lines = [], stack = (children.get(null) ?? []).map(live => ({live, depth: 0}));
  for (let line = stack.pop(); line; line = stack.pop()) {
    lines.push(line);
    for (const live of children.get(line.live.record.instance) ?? []) stack.push({live, depth: line.depth + 1});
  }
  return drawSome(lines, "instances", ({live, depth}) => drawInstance(trace, live, depth, changed));
}

/** @param {string} title @param {[string, Value][]} entries @param {Changed} changed */
function drawValues(title, entries, changed) {
  if (entries.length === 0) return [];
  const rows = drawSome(entries, title.toLowerCase(), ([name, value]) =>
    html("tr", {class: changed.has(name) ? "changed" : ""}, html("td", {}, name), html("td", {}, `${value}`)));
  return [html("h4", {}, title), html("table", {}, rows)];
}

/** @param {Trace} trace @param {number} asked */
function drawState(trace, asked) {
  if (trace.run.observed)
    return [html("p", {class: "quiet"}, "This run was seen from outside, so only its messages are known.")];
  const step = Math.min(asked, trace.run.last - (trace.run.faulted && trace.run.last === trace.run.stored ? 1 : 0));
  const lack = step < asked ? [html("p", {class: "notice"}, `Step ${asked} leads to no state.`)] : [];
  if (step < trace.run.first) return lack;
  const state = trace.stateAt(step);
  const events = trace.eventsOf(step);
  const assigned = events.filter(e => e.kind === ASSIGN).map(e => lookUp(trace.model.variables, e.subject).name);
  const changed = new Set([...events.map(e => e.instance), ...assigned]);
  const queues = [...state.queues].filter(([, messages]) => messages.length > 0);
  return [html("h3", {}, `At the end of step ${step}`), ...lack,
          html("h4", {}, "Control tree"), ...drawTree(trace, state, changed),
          ...drawValues("Variables", [...state.globals], changed),
          ...drawValues("Queues", queues.map(([name, messages]) => [name, messages.join(", ")]), changed)];
}

/** @param {number} asked */
function showStep(asked) {
  const trace = shownTrace();
  if (trace.isEmpty) return;
  const step = shown.step = Math.min(Math.max(Math.trunc(asked) || 0, trace.run.first), trace.end);
  stepNumber.value = stepSlider.value = `${step}`;
  const first = step - step % STEPS_IN_CHART;
  const chart = byId("run-chart");
  chart.replaceChildren(...drawChart(trace, Math.max(first, trace.run.first),
                                     Math.min(first + STEPS_IN_CHART - 1, trace.end), step));
  const [band, pane] = [one(Element, ".current", chart), chart].map(node => node.getBoundingClientRect());
  if (band.top < pane.top + HEAD || band.bottom > pane.bottom) chart.scrollTop += band.top - pane.top - 2 * HEAD;
  byId("run-state").replaceChildren(...drawState(trace, step));
}

/** @param {HTMLTableRowElement} row */
function titleOf(row) {
  const name = row.cells[1].textContent;
  return [present(row.cells[2].firstChild, "a verdict").cloneNode(true), ` ${name} `,
          html("code", {}, `run ${row.dataset.run}, ${row.cells[5].textContent}`)];
}

/** @param {HTMLTableRowElement} row */
const variantOf = row => textOf(one(Element, "h2 small", present(row.closest("section"), "a section")));

/** @param {string} id @param {number} [step] */
function showRun(id, step) {
  const row = one(HTMLTableRowElement, `#row-${id}`);
  if (shown.trace?.id !== id) shown.trace = new Trace(id);
  const trace = shown.trace;
  choice.value = id;
  byId("run-variant").textContent = variantOf(row);
  byId("run-title").replaceChildren(...titleOf(row));
  byId("run-notice").textContent = trace.omission();
  byId("run-cause").textContent = document.querySelector(`#failure-${id} pre`)?.textContent ?? "";
  for (const input of [stepNumber, stepSlider])
    Object.assign(input, {min: trace.run.first, max: trace.end, disabled: trace.isEmpty});
  byId("run-chart").replaceChildren();
  byId("run-state").replaceChildren();
  showStep(step ?? (trace.run.failing >= 0 ? trace.run.failing : trace.run.first));
}

// An address such as #run=3&step=7 leads to that step.
function followAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  const id = address.get("run");
  if (id === null || !document.getElementById(`row-${id}`)) return false;
  showRun(id, address.has("step") ? Number(address.get("step")) : undefined);
  byId("stepper").scrollIntoView();
  return true;
}

/** @param {number} step */
function goToStep(step) {
  showStep(step);
  history.replaceState(null, "", `#run=${shownTrace().id}&step=${shown.step}`);
}

function setUpStepper() {
  const rows = all(HTMLTableRowElement, ".runs tr[data-run]");
  fill(choice, {}, rows.map(({dataset, cells}) =>
    new Option(`${dataset.run}: ${cells[1].textContent} (${cells[2].textContent})`, dataset.run)));
  byId("viewer").hidden = false;
  choice.onchange = () => { showRun(choice.value); goToStep(shown.step); };
  byId("step-first").onclick = () => goToStep(0);
  byId("step-back").onclick = () => goToStep(shown.step - 1);
  byId("step-on").onclick = () => goToStep(shown.step + 1);
  byId("step-last").onclick = () => goToStep(shownTrace().end);
  stepSlider.oninput = () => showStep(stepSlider.valueAsNumber);
  for (const input of [stepNumber, stepSlider]) input.onchange = () => goToStep(input.valueAsNumber);
  byId("run-chart").onclick = ({target}) => {
    if (target instanceof SVGElement && target.dataset.step) goToStep(Number(target.dataset.step));
  };
  addEventListener("hashchange", followAddress);
  // A link to the address that is already there fires no such event.
  addEventListener("click", ({target}) => {
    if (target instanceof Element && target.closest("a")?.hash === location.hash) followAddress();
  });
  if (!followAddress()) showRun(runOf(all(HTMLElement, ".failure .chart")[0] ?? rows[0]));
}

/** @param {Element} section */
function addFilter(section) {
  const rows = all(HTMLTableRowElement, "tr[data-run]", section).map(row =>
    ({row, text: [...row.cells].map(textOf).join(" ").toLowerCase()}));
  const input = html("input", {type: "search", placeholder: "Test, verdict or requirement", size: 30});
  const count = html("p", {class: "notice"});
  input.oninput = () => {
    const words = input.value.toLowerCase().split(" ");
    for (const {row, text} of rows) row.hidden = !words.every(word => text.includes(word));
    const left = rows.filter(({row}) => !row.hidden).length;
    count.textContent = left < rows.length ? `The filter “${input.value}” leaves ${left} of ${rows.length} runs.` : "";
  };
  one(Element, "h2", section).after(html("p", {class: "controls"}, html("label", {}, "Filter ", input)), count);
}

/** @param {HTMLElement} chart */
function drawFailure(chart) {
  if (!chart.querySelector("svg")) chart.replaceChildren(...drawEnding(new Trace(runOf(chart)), ROWS_OF_FAILURE));
}

function drawFailuresWhenSeen() {
  const observer = new IntersectionObserver(entries => {
    for (const {target, isIntersecting} of entries)
      if (isIntersecting && target instanceof HTMLElement) drawFailure(target);
  }, {rootMargin: "800px"});
  for (const chart of all(HTMLElement, ".failure .chart")) observer.observe(chart);
}

function prepareToPrint() {
  const lack = `In print, only the first ${FAILURES_CHARTED_IN_PRINT} failures have a chart.`;
  all(HTMLElement, ".failure .chart").forEach((chart, i) => {
    if (i < FAILURES_CHARTED_IN_PRINT) drawFailure(chart);
    else chart.replaceChildren(html("p", {class: "quiet print-only"}, lack));
  });
  for (const details of all(HTMLDetailsElement, "details")) details.open = true;
  const printsAll = one(HTMLInputElement, "#print-all").checked;
  const rows = printsAll ? all(HTMLTableRowElement, ".runs tr[data-run]:not([hidden])") : [];
  byId("appendix").replaceChildren(...rows.length ? [html("h2", {}, "Sequence charts")] : []);
  for (const row of rows)
    byId("appendix").append(html("div", {class: "chart"}, html("h3", {}, titleOf(row)),
                                 html("p", {class: "quiet"}, variantOf(row)),
                                 drawEnding(new Trace(runOf(row)), ROWS_IN_PRINT)));
}

addEventListener("DOMContentLoaded", () => {
  all(Element, "section.runs").forEach(addFilter);
  setUpStepper();
  drawFailuresWhenSeen();
  addEventListener("beforeprint", prepareToPrint);
});
