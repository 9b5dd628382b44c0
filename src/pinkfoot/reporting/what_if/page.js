// Every number here is looked up in tables that Python has computed.
"use strict";

const part = (id) => document.getElementById(id);
const say = (id, text) => { part(id).textContent = text; };
const data = JSON.parse(part("data").textContent);
const AXES = ["population", "days", "bag"];

const figure = (number) => number.toLocaleString("en-GB");
const hundreds = (number) => figure(100 * number);
const chance = (percent) => (percent < 1 ? "<1%" : percent > 99 ? ">99%" : `${percent}%`);
const nearest = (values, wanted) =>
  values.reduce((best, value, place) => (Math.abs(value - wanted) < Math.abs(values[best] - wanted) ? place : best), 0);

function child(parent, tag, text = "", attributes = {}) {
  const made = document.createElementNS(parent.namespaceURI, tag);
  made.textContent = text;
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return parent.appendChild(made);
}

// Returns a function from indices to the table's entry.
async function unpacked({ shape, packed }) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const values = new Int32Array(await new Response(stream).arrayBuffer());
  for (let place = 1; place < values.length; place++) values[place] += values[place - 1];
  return (...indices) => values[indices.reduce((place, index, axis) => place * shape[axis] + index, 0)];
}

// `typed` holds what was entered in a number box, which may lie between or beyond the tables' values.
let state, typed;

function restart() {
  state = { ...data.today, bag: 0, option: 0, hunt: "met" };
  typed = {};
}

// Birds are whole, so 12.000, 12,000 and 12 000 are the same. Days may have a decimal comma.
function numberIn(text, axis) {
  const plain = text.trim();
  if (axis === "days") return /^\d+([.,]\d*)?$/.test(plain) ? Number(plain.replace(",", ".")) : NaN;
  return /^(\d+|\d{1,3}([.,\s]\d{3})+)$/.test(plain) ? Number(plain.replace(/\D/g, "")) : NaN;
}

function isOutside(axis) {
  const values = data.axes[axis];
  return axis in typed && !(typed[axis] >= values[0] && typed[axis] <= values.at(-1));
}

function notesOn(axis, quota) {
  const values = data.axes[axis], value = values[state[axis]], seen = data.record[axis];
  if (isOutside(axis)) {
    return [`Enter a number from ${figure(values[0])} to ${figure(values.at(-1))}.`];
  }
  const notes = [];
  if (axis in typed && typed[axis] !== value) notes.push(`Shown for ${figure(value)}, the nearest that was computed.`);
  if (axis === "bag") {
    if (seen && value > seen) notes.push(`The largest bag on record is ${figure(seen)}.`);
    if (quota >= 0 && state.bag > quota) notes.push("This is more than the quota.");
  } else if (value < seen[0] || value > seen[1]) {
    notes.push(`The record runs from ${figure(Math.round(seen[0]))} to ${figure(Math.round(seen[1]))}, so the model is untested here.`);
  }
  if (axis === "population" && data.isUncertain && state.population !== data.today.population) {
    notes.push("Unlike the assessment’s estimate, this number is taken as exact for next year.");
  }
  return notes;
}

function showControls(quota) {
  for (const axis of AXES) {
    const value = data.axes[axis][state[axis]], box = part(`${axis}-number`);
    part(axis).value = state[axis];
    part(axis).setAttribute("aria-valuetext", figure(value));
    if (!(axis in typed)) box.value = value;
    box.setAttribute("aria-invalid", isOutside(axis));
    say(`${axis}-note`, notesOn(axis, quota).join(" "));
  }
  part("option").value = state.option;
  document.forms[0].hunt.value = state.hunt;
}

function show() {
  const option = data.options[state.option], quota = option.quotas(state.population, state.days);
  if (state.hunt !== "fixed") state.bag = Math.max(state.hunt === "met" ? quota : data.shortBags[quota] ?? 0, 0);
  showControls(quota);
  const isAdvice = !state.option && state.population === data.today.population && state.days === data.today.days;
  const trouble = AXES.some(isOutside)
    ? "No answer: that is outside what was computed. The commands pinkfoot quota and pinkfoot predict take any number."
    : quota < 0 ? "No answer: this rule allows no quota here." : "";
  document.querySelector("main").classList.toggle("outside", Boolean(trouble));
  part("headline").classList.toggle("changed", Boolean(trouble) || !isAdvice);
  say("status", trouble || (isAdvice ? `The advice for ${data.year}${state.hunt === "met" ? "" : ", with a what-if bag"}` : "A what-if, not the advice"));
  if (trouble) return;
  const total = data.axes.bag[quota], norway = data.norway[quota];
  say("quota", total ? `Quota ${figure(total)}` : "Closed season");
  say("split", `Norway ${figure(norway)}, Denmark ${figure(total - norway)}`);
  showNextYear();
  showOutlook(option);
}

function showNextYear() {
  const [median, lower, upper, ...percents] = [0, 1, 2, 3, 4, 5].map((field) =>
    data.nextYear(field, state.population, state.days, state.bag));
  const bag = figure(data.axes.bag[state.bag]);
  say("next-heading", `${data.dates[1]}, if ${bag} are shot`);
  say("brief", `Bag ${bag}: ${chance(percents[1])} in range a year on`);
  say("median", hundreds(median));
  say("interval", `${hundreds(lower)}–${hundreds(upper)}`);
  ["below", "within", "above"].forEach((id, side) => {
    say(id, chance(percents[side]));
    part("bar").children[side].style.width = `${percents[side]}%`;
  });
}

function showOutlook(option) {
  const isFixed = state.hunt === "fixed", { starts, startOf } = isFixed ? data : option;
  const start = startOf(state.population, state.days);
  const fixed = nearest(data.fixedBags, data.axes.bag[state.bag]);
  const years = data.dates.slice(1).map((date, year) => {
    const [median, lower, upper, within] = [0, 1, 2, 3].map((field) =>
      isFixed ? data.fixed(field, year, fixed, start) : option[state.hunt](field, year, start));
    return { date, median, lower, upper, within };
  });
  const hunt = isFixed
    ? `If ${figure(data.fixedBags[fixed])} are shot every year, whatever the quota`
    : `If the rule sets each year’s quota and hunters shoot ${state.hunt === "met" ? "it all" : "what they can"}`;
  const last = years.at(-1), [population, days] = starts[start];
  say("outlook", `${hunt}, the chance of being in range in ${last.date} is ${chance(last.within)}.`);
  const isOwn = Math.abs(population - data.axes.population[state.population]) < 1 && Math.abs(days - data.axes.days[state.days]) < 0.1;
  const from = isOwn ? "" : ` They start from ${figure(Math.round(population))} geese and ${figure(days)} thaw days, the computed start with the nearest prospects and quota.`;
  say("outlook-note", `Thousands of geese, against the acceptable range in green: the median, and 80% of about ${figure(data.runs[start || isFixed ? 1 : 0])} simulated runs.${from} Their first year is rougher than the prediction above.`);
  part("years").replaceChildren();
  for (const { date, median, lower, upper, within } of years) {
    const row = child(part("years"), "tr");
    for (const text of [date, hundreds(median), `${hundreds(lower)}–${hundreds(upper)}`, chance(within)]) child(row, "td", text);
  }
  draw(years, data.axes.population[state.population] / 100);
}

function draw(years, today) {
  const chart = part("chart"), { width, height } = chart.getBoundingClientRect();
  const highest = Math.max(today, 2 * data.goal / 100, ...years.map((year) => year.upper));
  const power = 10 ** Math.floor(Math.log10(highest / 6));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= highest / 6);
  const top = step * Math.ceil(highest / step), left = 14 + 8 * figure(top / 10).length;
  const x = (year) => left + ((width - left - 20) * year) / years.length;
  const y = (birds) => 10 + (height - 34) * (1 - birds / top);
  const points = (field) => years.map((year, index) => `${x(index + 1)},${y(year[field])}`);
  const [low, high] = data.range.map((birds) => y(birds / 100));
  chart.replaceChildren();
  child(chart, "rect", "", { x: left, y: high, width: x(years.length) - left, height: low - high, fill: "#cfe8dc" });
  for (let birds = 0; birds <= top; birds += step) {
    child(chart, "path", "", { d: `M${left},${y(birds)}H${x(years.length)}`, stroke: "#0002" });
    child(chart, "text", figure(birds / 10), { x: left - 8, y: y(birds) + 4, "text-anchor": "end" });
  }
  data.dates.forEach((date, year) => {
    if (year % 2 === 0) child(chart, "text", date.slice(-4), { x: x(year), y: height - 4, "text-anchor": "middle" });
  });
  child(chart, "polygon", "", { points: [...points("upper"), ...points("lower").reverse()].join(" "), fill: "#0072b233" });
  const line = [`${x(0)},${y(today)}`, ...points("median")].join(" ");
  child(chart, "polyline", "", { points: line, fill: "none", stroke: "#0072b2", "stroke-width": 2.5 });
  child(chart, "circle", "", { cx: x(0), cy: y(today), r: 4 });
}

function listen() {
  const on = (element, event, change) => element.addEventListener(event, (happened) => { change(happened); show(); });
  for (const axis of AXES) {
    const values = data.axes[axis], box = part(`${axis}-number`);
    const move = (place) => {
      state[axis] = Math.min(Math.max(place, 0), values.length - 1);
      if (axis === "bag") state.hunt = "fixed";
    };
    Object.assign(part(axis), { min: 0, max: values.length - 1 });
    on(part(axis), "input", () => { delete typed[axis]; move(part(axis).valueAsNumber); });
    on(box, "input", () => {
      typed[axis] = numberIn(box.value, axis);
      move(isOutside(axis) ? state[axis] : nearest(values, typed[axis]));
    });
    box.addEventListener("keydown", (press) => {
      const way = { ArrowUp: 1, ArrowDown: -1 }[press.key];
      if (!way) return;
      press.preventDefault();
      delete typed[axis];
      move(state[axis] + way);
      show();
    });
  }
  on(part("option"), "change", () => { state.option = Number(part("option").value); });
  for (const radio of document.forms[0].hunt) on(radio, "change", () => { state.hunt = radio.value; delete typed.bag; });
  on(part("restart"), "click", restart);
  on(document.forms[0], "submit", (submission) => submission.preventDefault());
  on(window, "resize", () => {});
}

async function start() {
  for (const holder of [data, ...data.options]) {
    for (const [name, table] of Object.entries(holder)) if (table?.packed) holder[name] = await unpacked(table);
  }
  say("population-label", `Geese in ${data.dates[0]}`);
  say("days-label", "Thaw days in May");
  say("bag-label", `Bag in ${data.year}`);
  say("below-label", `under ${figure(data.range[0])}`);
  say("above-label", `over ${figure(data.range[1])}`);
  data.options.forEach(({ name }, place) => child(part("option"), "option", place ? name : `${name} (gives the advice)`, { value: place }));
  for (const text of data.cautions) child(part("cautions"), "li", text);
  part("short").hidden = data.shortBags.every((taken, quota) => taken === quota);
  say("assumed", [
    `Quotas and bags count ${data.counts}.`,
    data.isNine ? "The share of young stays as it was counted." : "",
    data.hunters,
    data.mays,
    data.leftOut.length ? `Not offered: ${data.leftOut.join(" ")}` : "",
  ].join(" "));
  part("unready").hidden = true;
  document.querySelector("main").hidden = false;
  restart();
  listen();
  show();
}

start();
