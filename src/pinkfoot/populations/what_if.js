// Shows the outlook of the chosen action and start. Every number is looked up, and none computed.

const part = (id) => document.getElementById(id);
const data = JSON.parse(part("data").textContent);

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function draw(years) {
  const { width, height } = part("chart").getBoundingClientRect();
  const tick = Number((1.2 * Math.max(data.goal, ...years.map(({ band }) => band[2]))).toPrecision(2));
  const top = 1.01 * tick;
  const x = (n) => 24 + (n * (width - 48)) / (years.length - 1);
  const y = (value) => (height - 24) * (1 - Math.max(value, 0) / top);
  const line = (limit) => years.map(({ band }, n) => `${x(n)},${y(band[limit])}`);
  const every = Math.ceil(years.length / 6);
  part("chart").innerHTML = `
    <polygon points="${[...line(1), ...line(2).reverse()].join(" ")}" fill="#0072b233"/>
    <path d="M0 ${y(0)}H${width}" stroke="#777"/><text y="${y(0) - 4}">0</text>
    <path d="M0 ${y(tick)}H${width}" stroke="#ddd"/><text y="${y(tick) + 15}">${tick.toLocaleString("en-GB")}</text>
    <path d="M0 ${y(data.goal)}H${width}" stroke="#009e73" stroke-dasharray="5"/>
    <text y="${y(data.goal) + 15}">${data.goal.toLocaleString("en-GB")}</text>
    <polyline points="${line(0).join(" ")}" fill="none" stroke="#0072b2" stroke-width="2"/>
    ${years.map(({ year }, n) => (n % every ? "" : `<text x="${x(n)}" y="${height - 6}" text-anchor="middle">${year}</text>`)).join("")}`;
}

function show() {
  const chosen = part("option").selectedIndex, start = part("start").selectedIndex;
  const span = part("span").selectedIndex;
  const years = data.options[chosen].starts[start].slice(0, data.spans[span].last + 1), last = years.at(-1);
  const isAdvice = chosen === data.advised && start === 0 && span === 0;
  part("slider").value = chosen;
  part("headline").classList.toggle("changed", !isAdvice);
  part("status").textContent = isAdvice ? "The advice" : "A what-if, not the advice";
  part("quota").textContent = data.options[chosen].name;
  part("outcome").textContent = `In ${last.year}: ${last.text}, with a chance of ${last.below} of being under the goal.`;
  part("years").replaceChildren(...years.map(({ year, text, below }) => element("tr", ...[year, text, below].map((cell) => element("td", cell)))));
  draw(years);
}

function restart() {
  part("option").selectedIndex = data.advised ?? 0;
  part("start").selectedIndex = part("span").selectedIndex = 0;
  show();
}

part("option").append(...data.options.map(({ name }) => element("option", name)));
part("start").append(...data.starts.map((name) => element("option", name)));
part("span").append(...data.spans.map(({ name }) => element("option", name)));
part("cautions").append(...data.cautions.map((text) => element("li", text)));
part("slider").max = data.options.length - 1;
part("slider").oninput = () => { part("option").selectedIndex = part("slider").valueAsNumber; show(); };
document.forms[0].onchange = window.onresize = window.onbeforeprint = show;
part("restart").onclick = restart;
part("unready").hidden = true;
document.querySelector("main").hidden = false;
restart();
