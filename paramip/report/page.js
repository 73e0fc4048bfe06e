"use strict";
// The user's names reach the page through textContent only.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const dot = (a, b) => b.reduce((sum, value, i) => sum + a[i] * value, 0);
function text(number, digits = 7) {
  if (number === null) return "";
  return String(Math.abs(number) >= 1e7 ? Math.round(number) : Number(number.toPrecision(digits)));
}

// Each has a name, a note, and rows of a name and one value for each plan.
const measures = (name, areTerms) => ({
  name,
  rows: data.measures.flatMap(([title, isTerm], i) =>
    isTerm === areTerms ? [[title, data.solutions.map(({ numbers }) => numbers[i])]] : [],
  ),
});
const [quantities, terms] = [measures("quantity", false), measures("objective term", true)];
const groups = [quantities, terms, ...data.components];
let point = data.sliders.map((slider) => slider.start);

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// `cellsOf` gives a row's cells from its values, or null to leave it out.
function fillTable(table, headings, cellsOf) {
  table.replaceChildren();
  for (const group of groups) {
    const rows = group.rows.map(([name, values]) => [name, cellsOf(values, group)]).filter(([, cells]) => cells);
    if (!rows.length) continue;
    const head = add(table, "tr");
    [group.name, ...headings].forEach((textContent) => add(head, "th", { textContent }));
    if (group.note) add(head.firstChild, "small", { textContent: group.note });
    for (const [name, cells] of rows) {
      const row = add(table, "tr");
      [name, ...cells].forEach((textContent) => add(row, "td", { textContent }));
    }
  }
}

function violated(at) {
  const sizes = at.map(Math.abs);
  return data.constraints.find(
    ({ row, side }) => dot(row, at) < side - 1e-9 * (dot(row.map(Math.abs), sizes) + Math.abs(side)),
  );
}

const isEquation = ({ row, side }) => data.constraints.some((other) => other.side === -side && other.row.every((entry, i) => entry === -row[i]));

// A slider takes the others along where the range ties them together. A typed value does so only for an equation, as
// between weights, since it could never be in the range otherwise.
function move(index, value, isTyped) {
  const alone = point.map((old, i) => (i === index ? value : old));
  const { low, high } = data.sliders[index];
  const missed = violated(alone);
  if (!missed || (isTyped && !isEquation(missed)) || !(low[index] <= value && value <= high[index])) return alone;
  const from = violated(point) || point.some(Number.isNaN) ? data.sliders.map((slider) => slider.start) : point;
  const end = value > from[index] ? high : low;
  const share = (value - from[index]) / (end[index] - from[index]) || 0;
  return from.map((old, i) => (i === index ? value : old + share * (end[i] - old)));
}

// Both as if minimised.
function boundText(bound, cost) {
  if (bound === -Infinity) return "No bound on the optimum is proven here.";
  if (bound >= cost) return "It is optimal here.";
  return `The optimum here is at ${data.sign > 0 ? "least" : "most"} ${text(data.sign * bound)}.`;
}

// The answer where each plan has one of these values. `proofOf` gives the factor and the gap that are proven for a plan.
function bestOf(values, proofOf, scale = 1) {
  const position = values.reduce((best, value, i) => (data.sign * value < data.sign * values[best] ? i : best), 0);
  const [best, cost] = [data.solutions[position], data.sign * values[position]];
  const [factor, gap] = proofOf(best);
  const bounds = [];
  if (factor !== null) bounds.push(cost / factor);
  if (gap !== null) bounds.push(cost - scale * gap);
  if (data.promise) bounds.push((cost - scale * data.promise[1]) / data.promise[0]);
  const headline = `Plan ${best.id}, with value ${text(values[position])} ${data.unit}`.trimEnd();
  const partial = "This file holds only a part of the result, so it proves no bound here.";
  return { headline, value: values[position], label: best.label, proof: data.complete ? boundText(Math.max(...bounds), cost) : partial, shares: [[position, 1]] };
}

function placeMarker(hasPlan) {
  const marker = byId("marker");
  // A kind whose picture is not over the parameters brings its own placeOf(point).
  const place = typeof placeOf !== "function" ? point : hasPlan ? placeOf(point) : [NaN, NaN];
  const [x, y] = (data.placement || []).map((row) => dot(row, [...place, 1]));
  const [left, bottom, right, top] = data.frame;
  const within = (at, low, high) => at >= low - 1e-3 && at <= high + 1e-3;
  const onSlice = data.fixed.every(([i, value]) => Math.abs(point[i] - value) <= 1e-6 * Math.abs(value));
  marker.hidden = !(onSlice && within(x, left, right) && (y === undefined || within(y, bottom, top)));
  byId("unseen").hidden = !marker.hidden || !data.placement?.length || point.some(Number.isNaN);
  marker.className = y === undefined ? "line" : "point";
  marker.style.left = `${100 * x}%`;
  marker.style.bottom = `${100 * (y ?? bottom)}%`;
  if (y === undefined) marker.style.height = `${100 * (top - bottom)}%`;
}

// Each kind of result brings its own answerAt(point). Its `shares` pair the positions of plans with their parts.
function answerHere() {
  const none = (headline, proof) => ({ headline, label: "", proof, shares: [] });
  const [missing, outside] = [point.findIndex(Number.isNaN), violated(point)];
  if (missing >= 0) return none("No value", `Type a number for ${data.sliders[missing].name}.`);
  if (outside) return none("Outside the range", `This point violates ${outside.text}.`);
  const answer = answerAt(point);
  if (!data.hindsight || !answer.shares.length) return answer;
  return { ...answer, proof: `${answer.remark ?? ""} ${lossText(point, answer)}`.trim() };
}

function showBest(typedIn) {
  controls.forEach(({ range, number }, i) => {
    if (Number.isNaN(point[i])) return;
    range.value = point[i];
    if (number !== typedIn && number.valueAsNumber !== point[i]) number.value = text(point[i], 6);
  });
  const { headline, label, proof, shares } = answerHere();
  placeMarker(shares.length > 0);
  byId("best").className = shares.length ? "" : "outside";
  byId("best").textContent = headline;
  byId("label").textContent = label;
  byId("proof").textContent = proof;
  fillTable(byId("details"), ["value"], (row, { note }) => {
    if (!shares.length) return null;
    const value = row[shares[0][0]] === null ? null : shares.reduce((sum, [at, share]) => sum + share * row[at], 0);
    return note && !value ? null : [text(value)];
  });
}

function showDifference() {
  const positions = ["first", "second"].map((id) => byId(id).selectedIndex);
  const headings = [...positions.map((at) => `plan ${data.solutions[at].id}`), "change"];
  fillTable(byId("difference"), headings, (row, { note }) => {
    const [a, b] = positions.map((at) => row[at]);
    if (note && a === b) return null;
    // The values have seven digits, so their difference has no finer ones.
    const digits = 7 - Math.floor(Math.log10(Math.max(Math.abs(a), Math.abs(b)))) + Math.floor(Math.log10(Math.abs(b - a)));
    const change = a === null || b === null ? "" : (b > a ? "+" : "") + text(b - a, Math.min(7, Math.max(1, digits || 1)));
    return [text(a), text(b), change];
  });
}

const controls = data.sliders.map(({ name, low, high, step }, i) => {
  const panel = byId("sliders");
  add(panel, "label", { textContent: name, htmlFor: `slider-${i}` });
  const range = add(panel, "input", { type: "range", autocomplete: "off", id: `slider-${i}`, min: low[i], max: high[i], step: step || "any" });
  const number = add(panel, "input", { type: "number", autocomplete: "off", id: `number-${i}`, step: step || "any", ariaLabel: name });
  for (const input of [range, number]) {
    input.addEventListener("input", () => {
      point = move(i, input === range ? Math.min(Math.max(input.valueAsNumber, low[i]), high[i]) : input.valueAsNumber, input === number);
      showBest(input);
    });
  }
  return { range, number };
});

// The plans that the kind of result names as its largest, or else the first and the last.
const compared = data.compared ?? [0, data.solutions.length - 1];
showBest();
["first", "second"].forEach((id, offset) => {
  data.solutions.forEach((plan) => add(byId(id), "option", { value: plan.id, textContent: `plan ${plan.id} (${plan.label})` }));
  byId(id).selectedIndex = compared.at(-offset);
  byId(id).addEventListener("change", showDifference);
});
showDifference();
// After Back, a browser may put other values into the inputs, and tells no one.
window.addEventListener("pageshow", () =>
  setTimeout(() => {
    point = controls.map(({ number }, i) => (number.value === text(point[i], 6) ? point[i] : number.valueAsNumber));
    showBest();
    showDifference();
  }),
);
