// The form: it changes the scenario, and shows it with a note on any doubtful number.

const PAPER_PIXELS = 960; // the height between the margins, of A4 and of Letter

function notesOn(axis, at) {
  const values = data.axes[axis], value = values[at[axis]], asked = at.asked[axis], seen = data.record[axis];
  if (at[axis] < 0) return [`Enter a number from ${figure(values[0])} to ${figure(values.at(-1))}.`];
  const notes = asked === value ? [] : [`Shown for ${figure(value)}, since ${figure(asked)} was not computed.`];
  if (axis === "bag") {
    if (seen && value > seen) notes.push(`The largest bag on record is ${figure(seen)}.`);
    if (at.quota >= 0 && at.bag > at.quota) notes.push("The bag is more than the quota.");
    return notes;
  }
  const across = asked > value ? values.find((each) => each > asked) : values.findLast((each) => each <= asked);
  const { quota } = located({ ...scenario, [axis]: `${across}` });
  if (quota >= 0 && quota !== at.quota) notes.push(`At ${figure(across)} the quota is ${birds(quota)}.`);
  if (value < seen[0] || value > seen[1]) {
    const record = [...new Set(seen.map((each) => figure(Math.round(each))))].join(" to ");
    notes.push(`The record has ${record} ${axis === "days" ? "for thaw days" : "geese"}, so the model is untested here.`);
  }
  if (axis === "population" && data.isUncertain && at.population !== data.today.population) {
    notes.push("Unlike the assessment’s estimate, this population is taken as exact for next year.");
  }
  return notes;
}

function showControls(at) {
  for (const axis of AXES) {
    const box = part(`${axis}-number`), text = axis === "bag" && at.hunt !== "fixed" ? `${at.asked.bag}` : scenario[axis];
    if (at[axis] >= 0) part(axis).value = at[axis];
    part(axis).setAttribute("aria-valuetext", text);
    if (box.value !== text) box.value = text;
    box.setAttribute("aria-invalid", at[axis] < 0);
    say(`${axis}-note`, notesOn(axis, at).join(" "));
  }
  part("option").selectedIndex = data.options.indexOf(at.option);
  say("option-note", at.option.about);
  document.forms[0].hunt.value = at.hunt;
  part("short").hidden = at.hunt !== "short" && at.option.shortBags.every((taken, quota) => taken === quota);
}

function troubleWith(at) {
  if (linkFault) return `the link ${linkFault}. Set the scenario again, or go back to the advice.`;
  if (AXES.some((axis) => at[axis] < 0)) return "that is outside what was computed. The commands pinkfoot quota and pinkfoot predict take any number.";
  return at.quota < 0 ? "this rule allows no quota here." : "";
}

function show() {
  const at = located(scenario), trouble = troubleWith(at);
  const status = at.hasAdvisedQuota ? `The advice for ${data.year}${at.isAdvice ? "" : ", with a what-if bag"}` : "A what-if, not the advice";
  showControls(at);
  document.querySelector("main").classList.toggle("outside", Boolean(trouble));
  part("headline").classList.toggle("changed", Boolean(trouble) || !at.isAdvice);
  say("status", trouble ? `No answer: ${trouble}` : status);
  say("copy", "Copy as text");
  if (!trouble) showAnswer(at);
}

function choose(changes) {
  scenario = { ...scenario, ...changes };
  linkFault = "";
  show();
  writeLink();
}

// Lays the page out as for print, to draw the chart at that width and to shrink many cautions onto one sheet.
function fitToPaper() {
  part("print").media = "all";
  document.body.style.setProperty("--fit", 1);
  show();
  document.body.style.setProperty("--fit", Math.min(1, PAPER_PIXELS / document.body.offsetHeight));
  part("print").media = "print";
}

function listen() {
  for (const axis of AXES) {
    const values = data.axes[axis], slider = part(axis), box = part(`${axis}-number`);
    const set = (number) => choose({ [axis]: `${number}`, ...(axis === "bag" && { hunt: "fixed" }) });
    slider.max = values.length - 1;
    slider.oninput = () => set(values[slider.value]);
    box.oninput = () => set(box.value);
    box.onkeydown = (press) => {
      const way = { ArrowUp: 1, ArrowDown: -1 }[press.key];
      if (!way) return;
      press.preventDefault();
      set(values[slider.valueAsNumber + way] ?? values[slider.value]);
    };
  }
  part("option").onchange = () => choose({ rule: data.options[part("option").selectedIndex].id });
  for (const radio of document.forms[0].hunt) {
    radio.onchange = () => choose({ hunt: radio.value, bag: radio.value === "fixed" ? part("bag-number").value : "" });
  }
  part("restart").onclick = () => choose(ADVICE);
  part("copy").onclick = async () => {
    getSelection().selectAllChildren(part("line"));
    say("copy", "Selected: now copy it"); // which stands if the browser withholds its clipboard
    await navigator.clipboard?.writeText(part("line").textContent).then(() => say("copy", "Copied"), () => {});
  };
  window.onbeforeprint = fitToPaper;
  window.onresize = window.onafterprint = show;
  window.onhashchange = () => { readLink(); show(); };
}

async function start() {
  for (const holder of [data, ...data.options]) {
    for (const [name, table] of Object.entries(holder)) if (table?.packed) holder[name] = await unpacked(table);
  }
  fill("option", "option", data.options.map(({ name }, place) => (place ? name : `${name} (gives the advice)`)));
  part("unready").hidden = true;
  document.querySelector("main").hidden = false;
  listen();
  readLink();
  show();
}

start().catch(() => say("unready", "This page needs a browser from 2023 or later."));
