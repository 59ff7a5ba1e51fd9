// The stepper, the filters of the lists, and what is drawn only when it is seen or printed.

const STEPS_IN_CHART = 10, ROWS_OF_FAILURE = 14, ROWS_IN_PRINT = 40;
const FAILURES_CHARTED_IN_PRINT = 50, MOST_LINES = 2000, DEEPEST_INDENT = 12;

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const shown = {trace: null, step: 0};

function limited(lines, what) {
  if (lines.length <= MOST_LINES) return lines;
  const rest = `${lines.length - MOST_LINES} more ${what} are left out here; dstm history lists them.`;
  return [...lines.slice(0, MOST_LINES), html("p", {class: "notice"}, rest)];
}

function drawInstance(trace, {record, at, values}, depth, changed) {
  const parameters = Object.entries(JSON.parse(record.parameters ?? "{}"));
  const data = [...parameters, ...values].map(([name, value]) => `${name} = ${value}`).join(", ");
  const box = record.box === null ? "" : ` in ${trace.model.vertices.get(record.box).name}`;
  return html("div", {class: changed.has(record.instance) ? "instance changed" : "instance",
                      style: `margin-left: ${Math.min(depth, DEEPEST_INDENT)}em`},
              html("b", {}, trace.nameOf(record.instance)), html("span", {class: "quiet"}, box),
              at === null ? " waits" : ` at ${at}`, html("code", {}, data));
}

function drawTree(trace, state, changed) {
  const children = new Map();
  for (const live of [...state.live.values()].sort((a, b) => b.record.instance - a.record.instance)) {
    if (!children.has(live.record.parent)) children.set(live.record.parent, []);
    children.get(live.record.parent).push(live);
  }
  const lines = [];
  for (const stack = (children.get(null) ?? []).map(live => [live, 0]); stack.length;) {
    const [live, depth] = stack.pop();
    lines.push(lines.length < MOST_LINES ? drawInstance(trace, live, depth, changed) : null);
    for (const child of children.get(live.record.instance) ?? []) stack.push([child, depth + 1]);
  }
  return limited(lines, "instances");
}

function drawValues(title, entries, changed) {
  if (entries.length === 0) return [];
  const rows = entries.map(([name, value]) =>
    html("tr", {class: changed.has(name) ? "changed" : ""}, html("td", {}, name), html("td", {}, `${value}`)));
  return [html("h4", {}, title), html("table", {}, limited(rows, title.toLowerCase()))];
}

function drawState(trace, asked) {
  if (trace.observed)
    return [html("p", {class: "quiet"}, "This run was seen from outside, so only its messages are known.")];
  const step = Math.min(asked, trace.last - (trace.faulted && trace.last === trace.stored ? 1 : 0));
  const lack = step < asked ? [html("p", {class: "notice"}, `Step ${asked} leads to no state.`)] : [];
  if (step < trace.first) return lack;
  const state = trace.stateAt(step);
  const events = trace.eventsOf(step);
  const assigned = events.filter(e => e.kind === ASSIGN).map(e => trace.model.variables.get(e.subject).name);
  const changed = new Set([...events.map(e => e.instance), ...assigned]);
  const queues = [...state.queues].filter(([, messages]) => messages.length > 0);
  return [html("h3", {}, `At the end of step ${step}`), ...lack,
          html("h4", {}, "Control tree"), ...drawTree(trace, state, changed),
          ...drawValues("Variables", [...state.globals], changed),
          ...drawValues("Queues", queues.map(([name, messages]) => [name, messages.join(", ")]), changed)];
}

function showStep(asked) {
  const trace = shown.trace;
  if (trace.isEmpty) return;
  const step = shown.step = Math.min(Math.max(Math.trunc(asked) || 0, trace.first), trace.end);
  byId("step-number").value = byId("step-slider").value = step;
  const first = step - step % STEPS_IN_CHART;
  const chart = byId("run-chart");
  chart.replaceChildren(...drawChart(trace, Math.max(first, trace.first),
                                     Math.min(first + STEPS_IN_CHART - 1, trace.end), step));
  const [band, pane] = [chart.querySelector(".current"), chart].map(node => node.getBoundingClientRect());
  if (band.top < pane.top + HEAD || band.bottom > pane.bottom) chart.scrollTop += band.top - pane.top - 2 * HEAD;
  byId("run-state").replaceChildren(...drawState(trace, step));
}

function titleOf(row) {
  const name = row.cells[1].textContent;
  return [row.cells[2].firstChild.cloneNode(true), ` ${name} `,
          html("code", {}, `run ${row.dataset.run}, ${row.cells[5].textContent}`)];
}

const variantOf = row => row.closest("section").querySelector("h2 small").textContent;

function showRun(id, step) {
  const row = byId(`row-${id}`);
  if (shown.trace?.id !== id) shown.trace = new Trace(id);
  const trace = shown.trace;
  byId("run-choice").value = id;
  byId("run-variant").textContent = variantOf(row);
  byId("run-title").replaceChildren(...titleOf(row));
  byId("run-notice").textContent = trace.omission();
  byId("run-cause").textContent = byId(`failure-${id}`)?.querySelector("pre").textContent ?? "";
  for (const input of [byId("step-number"), byId("step-slider")])
    Object.assign(input, {min: trace.first, max: trace.end, disabled: trace.isEmpty});
  byId("run-chart").replaceChildren();
  byId("run-state").replaceChildren();
  showStep(step ?? (trace.failing >= 0 ? trace.failing : trace.first));
}

// An address such as #run=3&step=7 leads to that step.
function followAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  if (!byId(`row-${address.get("run")}`)) return false;
  showRun(address.get("run"), address.has("step") ? Number(address.get("step")) : undefined);
  byId("stepper").scrollIntoView();
  return true;
}

function moveTo(step) {
  showStep(step);
  history.replaceState(null, "", `#run=${shown.trace.id}&step=${shown.step}`);
}

function setUpStepper() {
  const rows = all(".runs tr[data-run]");
  fill(byId("run-choice"), {}, rows.map(({dataset, cells}) =>
    new Option(`${dataset.run}: ${cells[1].textContent} (${cells[2].textContent})`, dataset.run)));
  byId("viewer").hidden = false;
  byId("run-choice").onchange = event => { showRun(event.target.value); moveTo(shown.step); };
  byId("step-first").onclick = () => moveTo(0);
  byId("step-back").onclick = () => moveTo(shown.step - 1);
  byId("step-on").onclick = () => moveTo(shown.step + 1);
  byId("step-last").onclick = () => moveTo(shown.trace.end);
  byId("step-slider").oninput = event => showStep(event.target.valueAsNumber);
  byId("step-slider").onchange = byId("step-number").onchange = event => moveTo(event.target.valueAsNumber);
  byId("run-chart").onclick = ({target}) => target.dataset.step && moveTo(Number(target.dataset.step));
  addEventListener("hashchange", followAddress);
  // A link to the address that is already there fires no such event.
  addEventListener("click", ({target}) => target.closest("a")?.hash === location.hash && followAddress());
  if (!followAddress()) showRun((document.querySelector(".failure .chart") ?? rows[0]).dataset.run);
}

function addFilter(section) {
  const rows = all("tr[data-run]", section).map(row =>
    [row, [...row.cells].map(cell => cell.textContent).join(" ").toLowerCase()]);
  const input = html("input", {type: "search", placeholder: "Test, verdict or requirement", size: 30});
  const count = html("p", {class: "notice"});
  input.oninput = () => {
    const words = input.value.toLowerCase().split(" ");
    for (const [row, text] of rows) row.hidden = !words.every(word => text.includes(word));
    const left = rows.filter(([row]) => !row.hidden).length;
    count.textContent = left < rows.length ? `The filter “${input.value}” leaves ${left} of ${rows.length} runs.` : "";
  };
  section.querySelector("h2").after(html("p", {class: "controls"}, html("label", {}, "Filter ", input)), count);
}

function drawFailure(chart) {
  if (!chart.querySelector("svg")) chart.replaceChildren(...drawEnding(new Trace(chart.dataset.run), ROWS_OF_FAILURE));
}

function drawFailuresWhenSeen() {
  const observer = new IntersectionObserver(entries => {
    for (const {target} of entries.filter(entry => entry.isIntersecting)) drawFailure(target);
  }, {rootMargin: "800px"});
  for (const chart of all(".failure .chart")) observer.observe(chart);
}

function prepareToPrint() {
  const lack = `In print, only the first ${FAILURES_CHARTED_IN_PRINT} failures have a chart.`;
  all(".failure .chart").forEach((chart, i) => {
    if (i < FAILURES_CHARTED_IN_PRINT) drawFailure(chart);
    else chart.replaceChildren(html("p", {class: "quiet print-only"}, lack));
  });
  for (const details of all("details")) details.open = true;
  const rows = byId("print-all").checked ? all(".runs tr[data-run]:not([hidden])") : [];
  byId("appendix").replaceChildren(...rows.length ? [html("h2", {}, "Sequence charts")] : []);
  for (const row of rows)
    byId("appendix").append(html("div", {class: "chart"}, html("h3", {}, titleOf(row)),
                                 html("p", {class: "quiet"}, variantOf(row)),
                                 drawEnding(new Trace(row.dataset.run), ROWS_IN_PRINT)));
}

addEventListener("DOMContentLoaded", () => {
  all("section.runs").forEach(addFilter);
  setUpStepper();
  drawFailuresWhenSeen();
  addEventListener("beforeprint", prepareToPrint);
});
