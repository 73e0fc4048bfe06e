// The plan at any cap is that of the lowest piece there. view.py does the same.

function answerAt(at) {
  const [{ pieces, bounds, infeasible }, { axis, width, slopeUnit: unit }] = [data.shape, data];
  const without = (headline, proof) => ({ headline, proof, label: "", shares: [] });
  if (!pieces.length) return without("Too many plans for this file", "Use paramip query.");
  const slack = 1e-12 * Math.max(Math.abs(at[axis]), Math.min(width, 1));
  const holdsAt = (cap) => ([low, high]) => low - slack <= cap && cap <= high + slack;
  const inside = ([low, high], cap = at[axis]) => Math.min(Math.max(cap, low), high);
  const height = (line, cap) => line[2] + line[3] * (cap - line[0]);
  const pieceAt = (cap) => pieces.filter(holdsAt(cap)).sort((a, b) => height(a, inside(a, cap)) - height(b, inside(b, cap)))[0];
  const piece = pieceAt(at[axis]);
  if (!piece && infeasible.some(holdsAt(at[axis]))) {
    const [nearest] = pieces.map((one) => inside(one)).sort((a, b) => Math.abs(a - at[axis]) - Math.abs(b - at[axis]));
    return without("Infeasible", `The model has no solution here. The nearest value with a plan is ${text(nearest, 10)}.`);
  }
  if (!piece) return without("Not known yet", "The run was stopped before it found out whether the model is feasible here.");
  const [low, high, , slope, error, plans] = piece;
  const [cap, inward] = [inside(piece), Math.min(slack / 4, (high - low) / 2)];
  const [cost, within] = [height(piece, cap), Math.min(Math.max(cap, low + inward), high - inward)];
  const least = Math.max(...bounds.filter(([from, to]) => from <= within && within <= to).map((line) => height(line, cap)));
  const second = plans.length > 1 ? (cap - low) / (high - low) : 0;
  const shares = [[plans[0], 1 - second], [plans.at(-1), second]].filter(([, share]) => share > 0);
  const parts = shares.map(([plan, share]) => `${text(100 * share, 3)}% of plan ${plan}`);
  const further = pieceAt(cap + 1);
  const perUnit = further ? height(further, cap + 1) - cost : slope;
  const amount = `${text(data.sign * perUnit, 5)} ${unit}`.trimEnd();
  const change = (!perUnit ? "" : further ? ` Change for one unit more: ${amount}.` : ` Slope here: ${amount}.`) + nextJump(cap, height);
  return {
    headline: `Value ${text(data.sign * cost)} ${data.unit}`.trimEnd(),
    label: shares.length > 1 ? `${parts.join(" + ")} (${data.solutions[plans[0]].design})` : `Plan ${shares[0][0]}: ${data.solutions[shares[0][0]].label}`,
    proof: boundText(least >= cost - 2 * error ? cost : least, cost) + change,
    shares,
  };
}

// Where the value next jumps or the plans end, as the cap rises.
function nextJump(cap, height) {
  const { pieces } = data.shape;
  for (const [position, before] of pieces.entries()) {
    const [end, after] = [before[1], pieces[position + 1]];
    if (end < cap) continue;
    const last = data.sliders[data.axis].high[data.axis];
    if ((after ? after[0] : last) - end > 1e-9 * data.width) return ` Above ${text(end, 10)} there is no plan${after ? ` until ${text(after[0], 10)}` : ""}.`;
    const step = after ? after[2] - height(before, end) : 0;
    const isAhead = end > cap || step > 0;
    if (isAhead && Math.abs(step) > before[4] + (after?.[4] ?? 0) + 1e-9 * Math.abs(before[2])) return ` The next jump is at ${text(end, 10)}, by ${text(data.sign * step, 5)}.`;
  }
  return "";
}
