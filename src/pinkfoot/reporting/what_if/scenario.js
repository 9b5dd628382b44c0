// The scenario: what was chosen, where that lies in Python's tables, and its form in a link.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const AXES = ["population", "days", "bag"];
const today = (axis) => data.axes[axis][data.today[axis]];

// Numbers are kept as they were typed. An empty `hunt` is the one that the rule expects.
const ADVICE = { population: `${today("population")}`, days: `${today("days")}`, rule: data.options[0].id, hunt: "", bag: "" };
let scenario, linkFault, linkTimer;

// Returns a function from indices to the table's entry.
async function unpacked({ shape, packed }) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const values = new Int32Array(await new Response(stream).arrayBuffer());
  for (let place = 1; place < values.length; place++) values[place] += values[place - 1];
  return (...indices) => values[indices.reduce((place, index, axis) => place * shape[axis] + index, 0)];
}

// Birds are whole, so 12.000, 12,000 and 12 000 are the same. Days may have a decimal comma.
function numberIn(text, axis) {
  const plain = text.trim();
  if (axis === "days") return /^\d+([.,]\d*)?$/.test(plain) ? Number(plain.replace(",", ".")) : NaN;
  return /^(\d+|\d{1,3}([.,\s]\d{3})+)$/.test(plain) ? Number(plain.replace(/\D/g, "")) : NaN;
}

const nearest = (values, wanted) =>
  values.reduce((best, value, place) => (Math.abs(value - wanted) < Math.abs(values[best] - wanted) ? place : best), 0);

// Returns -1 outside the tables. Today's estimate stands for no population that reads otherwise.
function placeOf(axis, number) {
  const values = data.axes[axis];
  if (!(number >= values[0] && number <= values.at(-1))) return -1;
  if (number === today(axis)) return data.today[axis];
  const isOther = axis === "population" && Math.abs(number - today(axis)) > 50 && !values.includes(number);
  return nearest(values.map((value) => (isOther && value === today(axis) ? Infinity : value)), number);
}

// Returns a scenario's numbers as `asked`, and the places in the tables of those and of its quota.
function located(chosen) {
  const option = data.options.find(({ id }) => id === chosen.rule), hunt = chosen.hunt || option.hunt;
  const asked = Object.fromEntries(AXES.map((axis) => [axis, numberIn(chosen[axis], axis)]));
  const [population, days, fixed] = AXES.map((axis) => placeOf(axis, asked[axis]));
  const quota = population < 0 || days < 0 ? -1 : option.quotas(population, days);
  const bag = hunt === "fixed" ? fixed : Math.max(0, hunt === "met" ? quota : option.shortBags[quota] ?? 0);
  if (hunt !== "fixed") asked.bag = data.axes.bag[bag];
  const isToday = asked.population === today("population") && asked.days === today("days");
  const hasAdvisedQuota = isToday && option === data.options[0];
  const isAdvice = hasAdvisedQuota && hunt === option.hunt;
  return { option, hunt, asked, population, days, bag, quota, isToday, hasAdvisedQuota, isAdvice };
}

// The year comes last, so that a link which was cut short is noticed.
const linkTo = (chosen) => `${new URLSearchParams({ ...chosen, year: data.year })}`;

function readLink() {
  const given = new URLSearchParams(location.hash.slice(1) || linkTo(ADVICE));
  const { year, ...chosen } = Object.fromEntries(given);
  const isWhole = `${[...given.keys()].sort()}` === `${[...Object.keys(ADVICE), "year"].sort()}` && /^\d{4}$/.test(year);
  const hunts = chosen.bag ? ["fixed"] : ["", "met", "short", "fixed"];
  if (!isWhole || !hunts.includes(chosen.hunt)) linkFault = "is damaged or cut short";
  else if (Number(year) !== data.year) linkFault = `is for ${year}, and this page for ${data.year}`;
  else linkFault = data.options.some(({ id }) => id === chosen.rule) ? "" : "names a rule that this page lacks";
  scenario = linkFault ? ADVICE : { ...ADVICE, ...chosen };
}

function writeLink() {
  const hash = linkTo(scenario) === linkTo(ADVICE) ? "" : linkTo(scenario);
  clearTimeout(linkTimer);
  if (linkFault || location.hash.slice(1) === hash) return;
  // Browsers refuse an address that changes too often, so look again until it has been taken.
  linkTimer = setTimeout(writeLink, 500);
  history.replaceState(null, "", hash ? `#${hash}` : location.href.split("#")[0]);
}
