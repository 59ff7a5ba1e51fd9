// Appended to a report, this steps through runs as a reader would and writes down what the page shows.
// The address lists the stops, as in ?1:5,1:2 for steps 5 and 2 of run 1.
/** @type {string[]} */
const seen = [];
addEventListener("error", event => seen.push(`script error: ${event.message}`));
window.alert = () => seen.push("script error: a name ran as a script");

addEventListener("load", () => {
  /** @param {string} id @param {string | number} value */
  const set = (id, value) => Object.assign(byId(id), {value}).dispatchEvent(new Event("change"));
  /** @param {string} selector */
  const texts = selector => [...document.querySelectorAll(selector)].map(node => node.textContent);
  for (const stop of location.search.slice(1).split(",")) {
    const [run, step] = stop.split(":");
    set("run-choice", run);
    set("step-number", Number(step) - 1);
    byId("step-on").click();
    seen.push(`${stop} title ${texts("#run-title")}`, `${stop} notice ${texts("#run-notice")}`,
              `${stop} tree ${texts(".instance").join("|")}`,
              `${stop} values ${texts("#run-state td").join("|")}`,
              `${stop} chart ${texts("#run-chart text").join("|")}`);
  }
  seen.push(`requests ${performance.getEntriesByType("resource").length}`);
  document.documentElement.textContent = `\n${seen.join("\n")}\n`;
});
