// A run's events, as generator/results/report/traces.c writes them, and the states that they lead to.

// As in runtime/history/schema.h.
const [FIRE, INPUT, SEND, LOSE, RECEIVE, ASSIGN, START, END] = [0, 1, 2, 3, 4, 5, 6, 7];
const STEPS_PER_CHECKPOINT = 2000;

const byId = id => document.getElementById(id);
const readData = id => JSON.parse(byId(id).textContent);

function records([names, ...rows]) {
  return rows.map(row => Object.fromEntries(names.map((name, i) => [name, row[i]])));
}

const indexBy = (key, table) => new Map(records(table).map(record => [record[key], record]));

const models = new Map();

function modelOf(id) {
  if (!models.has(id)) {
    const data = readData(`model-${id}`);
    const parts = ["machines", "vertices", "transitions", "variables", "channels"];
    models.set(id, Object.fromEntries(parts.map(part => [part, indexBy("number", data[part])])));
  }
  return models.get(id);
}

function* eventsIn(list) {
  for (let i = 1; i < list.length; i += 4)
    yield {kind: list[i], instance: list[i + 1], subject: list[i + 2], value: list[i + 3]};
}

// The page holds the steps from `first` to `last`, of those up to `stored` in the history.
class Trace {
  constructor(id) {
    Object.assign(this, readData(`trace-${id}`));
    this.id = id;
    this.initial = new Map();
    this.checkpoints = [];
    this.model = modelOf(this.model);
    this.texts = indexBy("number", this.texts);
    this.instances = indexBy("instance", this.instances);
    // A test fails at a step that the model cannot take, so that step may not be stored.
    this.end = this.last === this.stored ? Math.max(this.last, this.failing) : this.last;
    this.isEmpty = this.first > this.end;
  }

  eventsOf(step) {
    let [low, high] = [0, this.steps.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.steps[middle][0] < step) low = middle + 1;
      else high = middle;
    }
    return this.steps[low]?.[0] === step ? [...eventsIn(this.steps[low])] : [];
  }

  machineOf(instance) {
    return this.model.machines.get(this.instances.get(instance).machine).name;
  }

  nameOf(instance) {
    return `${this.machineOf(instance)}#${instance}`;
  }

  initialValues(machine) {
    if (!this.initial.has(machine)) {
      const own = [...this.model.variables.values()].filter(v => v.machine === machine && !v.is_parameter);
      this.initial.set(machine, own.map(v => [v.name, v.initial]));
    }
    return new Map(this.initial.get(machine));
  }

  start(state, instance, at) {
    const record = this.instances.get(instance);
    state.live.set(instance, {record, at, values: this.initialValues(record.machine)});
  }

  enqueue(state, channel, message) {
    if (!state.queues.has(channel)) state.queues.set(channel, []);
    state.queues.get(channel).push(message);
  }

  stateBeforeFirst() {
    const state = {next: 0, step: -1, globals: this.initialValues(null), live: new Map(), queues: new Map()};
    if (!this.tree) return state;
    for (const {instance, at} of records(this.tree)) this.start(state, instance, at);
    for (const {instance, variable, value} of records(this.variables)) {
      const values = instance === null ? state.globals : state.live.get(instance).values;
      if (values.has(variable)) values.set(variable, value);
    }
    for (const {channel, message} of records(this.queues)) this.enqueue(state, channel, message);
    return state;
  }

  apply(state, {kind, instance, subject, value}) {
    const model = this.model;
    if (kind === START) {
      this.start(state, instance, null);
    } else if (kind === END) {
      state.live.delete(instance);
    } else if (kind === FIRE) {
      const transition = model.transitions.get(subject);
      const target = model.vertices.get(transition.target);
      if (target.kind === "node" || target.kind === "exit") state.live.get(instance).at = target.name;
      else if (transition.kind === "from node") state.live.get(instance).at = null;
    } else if (kind === ASSIGN) {
      const {machine, name} = model.variables.get(subject);
      (machine === null ? state.globals : state.live.get(instance).values).set(name, value);
    } else if (model.channels.get(subject).kind === "internal") {
      const channel = model.channels.get(subject).name;
      if (kind === SEND) this.enqueue(state, channel, this.texts.get(value).text);
      if (kind === RECEIVE) state.queues.get(channel).shift();
    }
  }

  // The state at the end of a step. Checkpoints keep a step back as cheap as a step on.
  stateAt(step) {
    const saved = this.checkpoints.findLast(checkpoint => checkpoint.step <= step);
    const state = saved ? structuredClone(saved) : this.stateBeforeFirst();
    while (this.steps[state.next]?.[0] <= step) {
      const list = this.steps[state.next++];
      for (const event of eventsIn(list)) this.apply(state, event);
      state.step = list[0];
      if (state.next === (this.checkpoints.length + 1) * STEPS_PER_CHECKPOINT)
        this.checkpoints.push(structuredClone(state));
    }
    return state;
  }

  // What a reader must know about the steps that are not here.
  omission() {
    if (this.stored < 0) return "No step of this run is stored.";
    if (this.first === 0 && this.last === this.stored) return "";
    const held = this.first > this.last ? "none of" : `only steps ${this.first} to ${this.last} of`;
    return `This page holds ${held} this run's steps 0 to ${this.stored}. The history has them all: ` +
           "ask dstm history, or make the report with a higher --max-events.";
  }
}
