// A run's events, as generator/results/report/traces.c writes them, and the states that they lead to.

/**
 * The columns that the page uses. A table is written as its names and then its rows.
 * @typedef {number | string} Value
 * @typedef {[string[], ...(Value | null)[][]]} Table
 * @typedef {{number: number, name: string}} Named
 * @typedef {Named & {kind: string}} Kinded
 * @typedef {Kinded & {target: number, from_text: string, to_text: string, stays_text: string | null}} Transition
 * @typedef {Named & {machine: number | null, is_parameter: number, is_timer: number, initial: Value}} Variable
 * @typedef {{instance: number, machine: number, parent: number | null, box: number | null,
 *            parameters: string | null, has_returned: number | null, ended_by: number | null,
 *            end_transition: number | null}} Instance
 * @typedef {{machines: Map<number, Named>, vertices: Map<number, Kinded>, channels: Map<number, Kinded>,
 *            transitions: Map<number, Transition>, variables: Map<number, Variable>}} Parts
 * @typedef {Parts & {timers: Variable[], interleaves: boolean}} Model
 *
 * A step is its number and then four numbers for each event. Only a run whose first steps are left
 * out has a `tree`, `variables` and `queues`, which give the state before `first`.
 * @typedef {{model: number, first: number, last: number, stored: number, failing: number,
 *            observed: number, faulted: number, texts: Table, instances: Table, steps: number[][],
 *            tree?: Table, variables?: Table, queues?: Table}} Run
 * @typedef {{kind: number, instance: number, subject: number, value: number}} StepEvent
 * @typedef {{record: Instance, at: string | null, values: Map<string, Value>}} Live
 * @typedef {{next: number, step: number, globals: Map<string, Value>, live: Map<number, Live>,
 *            queues: Map<string, Value[]>}} State
 */

// As in runtime/history/schema.h.
const [FIRE, INPUT, SEND, LOSE, RECEIVE, ASSIGN, START, END] = [0, 1, 2, 3, 4, 5, 6, 7];
const STEPS_PER_CHECKPOINT = 2000;

/** @template T @param {T | null | undefined} value @param {string} what */
function present(value, what) {
  if (value === null || value === undefined) throw new Error(`The report lacks ${what}.`);
  return value;
}

/** @template K, V @param {Map<K, V>} map @param {K | null | undefined} key */
const lookUp = (map, key) => present(map.get(present(key, "a reference")), "an entry that it refers to");

/** @param {string} id */
const byId = id => present(document.getElementById(id), id);

/** @param {Node} node */
const textOf = node => node.textContent ?? "";

/** @param {string} id @returns {unknown} */
const readData = id => JSON.parse(textOf(byId(id)));

/** @template T @param {Table} [table] @returns {T[]} */
function records(table = [[]]) {
  const [names, ...rows] = table;
  return rows.map(row => /** @type {T} */ (Object.fromEntries(names.map((name, i) => [name, row[i]]))));
}

/**
 * @template {string} K @template {Record<K, number>} T
 * @param {K} key @param {Table} table @returns {Map<number, T>}
 */
const indexBy = (key, table) => new Map(/** @type {T[]} */ (records(table)).map(record => [record[key], record]));

/** @type {Map<number, Model>} */
const models = new Map();

/** @param {number} id */
function modelOf(id) {
  if (!models.has(id)) {
    const data = /** @type {Record<keyof Parts, Table> & {interleaves: number}} */ (readData(`model-${id}`));
    /** @type {Variable[]} */
    const variables = records(data.variables);
    models.set(id, {machines: indexBy("number", data.machines), vertices: indexBy("number", data.vertices),
                    channels: indexBy("number", data.channels), variables: indexBy("number", data.variables),
                    transitions: indexBy("number", data.transitions),
                    timers: variables.filter(v => v.is_timer), interleaves: data.interleaves === 1});
  }
  return lookUp(models, id);
}

/** @param {number[]} list @returns {Generator<StepEvent, void, void>} */
function* eventsIn(list) {
  for (let i = 1; i < list.length; i += 4)
    yield {kind: list[i], instance: list[i + 1], subject: list[i + 2], value: list[i + 3]};
}

/** @template K, V @param {Map<K, V[]>} lists @param {K} key @param {V} item */
function addTo(lists, key, item) {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

// The page holds the steps from `first` to `last`, of those up to `stored` in the history.
class Trace {
  /** @param {string} id */
  constructor(id) {
    const run = this.run = /** @type {Run} */ (readData(`trace-${id}`));
    this.id = id;
    /** @type {Map<number | null, Map<string, Value>>} */
    this.initial = new Map();
    /** @type {State[]} */
    this.checkpoints = [];
    this.model = modelOf(run.model);
    /** @type {Map<number, {number: number, text: Value}>} */
    this.texts = indexBy("number", run.texts);
    /** @type {Map<number, Instance>} */
    this.instances = indexBy("instance", run.instances);
    // A test fails at a step that the model cannot take, so that step may not be stored.
    this.end = run.last === run.stored ? Math.max(run.last, run.failing) : run.last;
    this.isEmpty = run.first > this.end;
  }

  /** @param {number} step */
  eventsOf(step) {
    const steps = this.run.steps;
    let [low, high] = [0, steps.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (steps[middle][0] < step) low = middle + 1;
      else high = middle;
    }
    return steps[low]?.[0] === step ? [...eventsIn(steps[low])] : [];
  }

  /** @param {number | null} instance */
  machineOf(instance) {
    return lookUp(this.model.machines, lookUp(this.instances, instance).machine).name;
  }

  /** @param {number | null} instance */
  nameOf(instance) {
    return `${this.machineOf(instance)}#${instance}`;
  }

  /** @param {number | null} machine null for the global variables */
  initialValues(machine) {
    if (!this.initial.has(machine)) {
      const own = [...this.model.variables.values()].filter(v => v.machine === machine && !v.is_parameter);
      this.initial.set(machine, new Map(own.map(v => [v.name, v.initial])));
    }
    return new Map(this.initial.get(machine));
  }

  /** @param {State} state @param {number} instance @param {string | null} at */
  start(state, instance, at) {
    const record = lookUp(this.instances, instance);
    state.live.set(instance, {record, at, values: this.initialValues(record.machine)});
  }

  stateBeforeFirst() {
    /** @type {State} */
    const state = {next: 0, step: this.run.first - 1, globals: this.initialValues(null),
                   live: new Map(), queues: new Map()};
    /** @type {{instance: number, at: string | null}[]} */
    const tree = records(this.run.tree);
    /** @type {{instance: number | null, variable: string, value: Value}[]} */
    const variables = records(this.run.variables);
    /** @type {{channel: string, message: Value}[]} */
    const queues = records(this.run.queues);
    for (const {instance, at} of tree) this.start(state, instance, at);
    for (const {instance, variable, value} of variables) {
      const values = instance === null ? state.globals : lookUp(state.live, instance).values;
      if (values.has(variable)) values.set(variable, value);
    }
    for (const {channel, message} of queues) addTo(state.queues, channel, message);
    return state;
  }

  /** @param {State} state @param {StepEvent} event */
  apply(state, {kind, instance, subject, value}) {
    const model = this.model;
    if (kind === START) {
      this.start(state, instance, null);
    } else if (kind === END) {
      state.live.delete(instance);
    } else if (kind === FIRE) {
      const transition = lookUp(model.transitions, subject);
      const target = lookUp(model.vertices, transition.target);
      if (target.kind === "node" || target.kind === "exit") lookUp(state.live, instance).at = target.name;
      else if (transition.kind === "from node") lookUp(state.live, instance).at = null;
    } else if (kind === ASSIGN) {
      const {machine, name} = lookUp(model.variables, subject);
      (machine === null ? state.globals : lookUp(state.live, instance).values).set(name, value);
    } else if (lookUp(model.channels, subject).kind === "internal") {
      const channel = lookUp(model.channels, subject).name;
      if (kind === SEND) addTo(state.queues, channel, lookUp(this.texts, value).text);
      if (kind === RECEIVE) lookUp(state.queues, channel).shift();
    }
  }

  // Takes the state to the end of a later step; no event tells of the time that passes on the way.
  /** @param {State} state @param {number} step */
  passTime(state, step) {
    const periods = step - state.step;
    state.step = step;
    for (const {machine, name} of periods > 0 ? this.model.timers : []) {
      const owners = [...state.live.values()].filter(live => live.record.machine === machine);
      for (const values of machine === null ? [state.globals] : owners.map(live => live.values))
        values.set(name, Math.max(0, Number(values.get(name)) - periods));
    }
  }

  // The state at the end of a step. Checkpoints keep a step back as cheap as a step on.
  /** @param {number} step */
  stateAt(step) {
    const saved = this.checkpoints.filter(checkpoint => checkpoint.step <= step).pop();
    /** @type {State} */
    const state = saved ? structuredClone(saved) : this.stateBeforeFirst();
    while (this.run.steps[state.next]?.[0] <= step) {
      const list = this.run.steps[state.next++];
      const events = [...eventsIn(list)];
      this.passTime(state, list[0] - 1);
      for (const event of events) this.apply(state, event);
      if (this.model.interleaves && events.some(event => event.kind === FIRE)) state.step = list[0];
      this.passTime(state, list[0]);
      if (state.next === (this.checkpoints.length + 1) * STEPS_PER_CHECKPOINT)
        this.checkpoints.push(structuredClone(state));
    }
    this.passTime(state, step);
    return state;
  }

  // What a reader must know about the steps that are not here.
  omission() {
    const {first, last, stored} = this.run;
    if (stored < 0) return "No step of this run is stored.";
    if (first === 0 && last === stored) return "";
    const held = first > last ? "none of" : `only steps ${first} to ${last} of`;
    return `This page holds ${held} this run's steps 0 to ${stored}. The history has them all: ` +
           "ask dstm history, or make the report with a higher --max-events.";
  }
}
