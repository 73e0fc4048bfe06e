// The plan at any cap is that of the lowest piece there. view.py does the same.

function answerAt(at) {
  const [{ pieces, bounds, infeasible }, { axis, width, slopeUnit: unit }] = [data.shape, data];
  const without = (headline, proof) => ({ headline, proof, label: "", shares: [] });
  if (!pieces.length) return without("Too many plans for this file", "Use paramip query.");
  const slack = 1e-12 * Math.max(Math.abs(at[axis]), Math.min(width, 1));
  const holds = ([low, high]) => low - slack <= at[axis] && at[axis] <= high + slack;
  const inside = ([low, high]) => Math.min(Math.max(at[axis], low), high);
  const height = (line, cap) => line[2] + line[3] * (cap - line[0]);
  const [piece] = pieces.filter(holds).sort((a, b) => height(a, inside(a)) - height(b, inside(b)));
  if (!piece && infeasible.some(holds)) return without("Infeasible", "The model has no solution here.");
  if (!piece) return without("Not known yet", "The run was stopped before it found out whether the model is feasible here.");
  const [low, high, , slope, error, plans] = piece;
  const [cap, inward] = [inside(piece), Math.min(slack / 4, (high - low) / 2)];
  const [cost, within] = [height(piece, cap), Math.min(Math.max(cap, low + inward), high - inward)];
  const least = Math.max(...bounds.filter(([from, to]) => from <= within && within <= to).map((line) => height(line, cap)));
  const second = plans.length > 1 ? (cap - low) / (high - low) : 0;
  const shares = [[plans[0], 1 - second], [plans.at(-1), second]].filter(([, share]) => share > 0);
  const parts = shares.map(([plan, share]) => `${text(100 * share, 3)}% of plan ${plan}`);
  const change = slope ? ` Change for one unit more: ${`${text(data.sign * slope, 5)} ${unit}`.trimEnd()}.` : "";
  return {
    headline: `Value ${text(data.sign * cost)} ${data.unit}`.trimEnd(),
    label: shares.length > 1 ? `${parts.join(" + ")} (${data.solutions[plans[0]].design})` : `Plan ${shares[0][0]}: ${data.solutions[shares[0][0]].label}`,
    proof: boundText(least >= cost - 2 * error ? cost : least, cost) + change,
    shares,
  };
}
