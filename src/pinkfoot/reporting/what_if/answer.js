// The answer to a scenario. Every number is looked up in tables that Python has computed.

const part = (id) => document.getElementById(id);
const say = (id, text) => { part(id).textContent = text; };
const figure = (number) => number.toLocaleString("en-GB");
const birds = (place) => figure(data.axes.bag[place]);
const hundreds = (number) => figure(100 * number);
const span = (lower, upper) => [...new Set([lower, upper].map(hundreds))].join("–");
const chance = (percent) => (percent < 1 ? "<1%" : percent > 99 ? ">99%" : `${percent}%`);
const thawDays = (days) => `${figure(days)} thaw ${figure(days) === "1" ? "day" : "days"}`;
const HUNTS = { met: "the whole quota", short: "what they can of the quota", fixed: "the same bag every year" };

function child(parent, tag, text = "", attributes = {}) {
  const made = document.createElementNS(parent.namespaceURI, tag);
  made.textContent = text;
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return parent.appendChild(made);
}

function fill(id, tag, texts) {
  part(id).replaceChildren();
  return texts.map((text) => child(part(id), tag, text));
}

function fillRows(id, rows) {
  fill(id, "tr", rows.map(() => "")).forEach((row, place) => rows[place].forEach((text) => child(row, "td", text)));
}

// Next year is always the prediction, so that it has one chance. The simulation gives the rest.
function outcome(at) {
  const [median, lower, upper, ...percents] = [0, 1, 2, 3, 4, 5].map((field) => data.nextYear(field, at.population, at.days, at.bag));
  const isFixed = at.hunt === "fixed", { starts, startOf } = isFixed ? data : at.option;
  const start = startOf(at.population, at.days), fixed = nearest(data.fixedBags, data.axes.bag[at.bag]);
  const years = data.dates.slice(1).map((date, year) => {
    const [median, lower, upper, within] = [0, 1, 2, 3].map((field) =>
      isFixed ? data.fixed(field, year, fixed, start) : at.option[at.hunt](field, year, start));
    return { date, median, lower, upper, within };
  });
  Object.assign(years[0], { median, within: percents[1] });
  return { median, lower, upper, percents, years, from: starts[start], fixed: data.fixedBags[fixed], runs: data.runs[start || isFixed ? 1 : 0] };
}

function showAnswer(at) {
  const found = outcome(at), total = data.axes.bag[at.quota], norway = data.norway[at.quota];
  const limit = at.option.limits[total] ?? "", split = `Norway ${figure(norway)}, Denmark ${figure(total - norway)}`;
  say("quota", total ? `Quota ${figure(total)}` : "Closed season");
  say("split", split);
  say("limit", limit);
  say("brief", `Bag ${birds(at.bag)}: ${chance(found.percents[1])} in range a year on`);
  say("next-heading", `${data.dates[1]}, if ${birds(at.bag)} are shot`);
  say("median", hundreds(found.median));
  say("interval", span(found.lower, found.upper));
  ["below", "within", "above"].forEach((id, side) => {
    say(id, chance(found.percents[side]));
    part("bar").children[side].style.width = `${found.percents[side]}%`;
  });
  say("line", [
    part("footer").textContent.startsWith("DRAFT") ? "DRAFT. " : "",
    at.isAdvice ? `The what-if page for ${data.year}, at the advice: ` : `A what-if for ${data.year}, not the advice: `,
    `${figure(data.axes.population[at.population])} geese in ${data.dates[0]}, ${thawDays(data.axes.days[at.days])} and the rule “${at.option.name}” `,
    `give a quota of ${figure(total)} (${split})${limit && `, ${limit}`}. `,
    `If hunters shoot ${HUNTS[at.hunt]} (${birds(at.bag)}), the chance of being in range in ${data.dates[1]} is ${chance(found.percents[1])}.`,
  ].join(""));
  showCautions(at);
  showBesideAdvice(at);
  showOutlook(at, found);
}

function showCautions({ option, population, days, isToday, hasAdvisedQuota }) {
  const shown = hasAdvisedQuota ? data.cautions : option.cautions[option.cautionsOf(population, days)];
  const others = data.cautions.filter((text) => !shown.some((each) => text.startsWith(each)));
  fill("cautions", "li", shown);
  fill("advice-cautions", "li", others);
  part("on-advice").hidden = !others.length;
  // With today's numbers, any rule rests on the data that those doubt.
  if (isToday) part("on-advice").open = true;
}

// The advice's rule, with the same numbers and hunters, shows what the rule alone changes.
function showBesideAdvice(at) {
  const alike = located({ ...scenario, rule: ADVICE.rule, hunt: at.hunt });
  const isNeeded = at.option !== alike.option && !alike.isAdvice && alike.quota >= 0;
  const cases = [["This what-if", at], ...(isNeeded ? [["The same, by the advice’s rule", alike]] : []), ["The advice", located(ADVICE)]];
  const columns = cases.map(([, each]) => {
    const { percents, years } = outcome(each);
    return [birds(each.quota), birds(each.bag), ...[...percents, years.at(-1).within].map(chance)];
  });
  const [next, last] = [1, -1].map((place) => data.dates.at(place).slice(-4));
  const labels = ["Quota", "Bag", `${next}: under`, `${next}: in range`, `${next}: over`, `${last}: in range`];
  fill("cases", "th", ["", ...cases.map(([name]) => name)]);
  fillRows("measures", labels.map((label, row) => [label, ...columns.map((column) => column[row])]));
  part("beside").hidden = at.isAdvice;
}

function showOutlook(at, { years, from: [population, days], fixed, runs }) {
  const hunt = at.hunt === "fixed"
    ? `If ${figure(fixed)} are shot every year, whatever the quota`
    : `If the rule sets each year’s quota and hunters shoot ${HUNTS[at.hunt]}`;
  say("outlook", `${hunt}, the chance of being in range in ${years.at(-1).date} is ${chance(years.at(-1).within)}.`);
  const isOwn = Math.abs(population - data.axes.population[at.population]) < 1 && Math.abs(days - data.axes.days[at.days]) < 0.1;
  const from = isOwn ? "" : ` They start from ${figure(Math.round(population))} geese and ${thawDays(days)}, the computed start with the nearest prospects and quota.`;
  say("outlook-note", `Thousands of geese, from about ${figure(runs)} simulated runs.${from}${at.hunt === "short" ? ` ${data.bagLimit}` : ""}`);
  fillRows("years", years.map(({ date, median, lower, upper, within }, year) =>
    [date, hundreds(median), year ? span(lower, upper) : "–", chance(within)]));
  draw(years, data.axes.population[at.population] / 100);
}

function draw(years, start) {
  const chart = part("chart"), { width, height } = chart.getBoundingClientRect();
  const highest = Math.max(start, 2 * data.goal / 100, ...years.map((year) => year.upper));
  const power = 10 ** Math.floor(Math.log10(highest / 6));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= highest / 6);
  const top = step * Math.ceil(highest / step), left = 14 + 8 * figure(top / 10).length;
  const x = (year) => left + ((width - left - 20) * year) / years.length;
  const y = (level) => 10 + (height - 34) * (1 - level / top);
  const points = (field) => years.map((year, index) => `${x(index + 1)},${y(year[field])}`);
  const [low, high] = data.range.map((level) => y(level / 100));
  chart.replaceChildren();
  chart.setAttribute("viewBox", `0 0 ${width} ${height}`);
  child(chart, "rect", "", { x: left, y: high, width: x(years.length) - left, height: low - high, fill: "#cfe8dc" });
  for (let level = 0; level <= top; level += step) {
    child(chart, "path", "", { d: `M${left},${y(level)}H${x(years.length)}`, stroke: "#0002" });
    child(chart, "text", figure(level / 10), { x: left - 8, y: y(level) + 4, "text-anchor": "end" });
  }
  data.dates.forEach((date, year) => {
    if (year % 2 === 0) child(chart, "text", date.slice(-4), { x: x(year), y: height - 4, "text-anchor": "middle" });
  });
  child(chart, "polygon", "", { points: [...points("upper"), ...points("lower").reverse()].join(" "), fill: "#0072b233" });
  const line = [`${x(0)},${y(start)}`, ...points("median")].join(" ");
  child(chart, "polyline", "", { points: line, fill: "none", stroke: "#0072b2", "stroke-width": 2.5 });
  child(chart, "circle", "", { cx: x(0), cy: y(start), r: 4 });
}
