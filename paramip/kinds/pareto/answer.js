// The slider steps through the plans of the front, in the order of its table.
function stepAt([step]) {
  const ordered = data.solutions.map((_, position) => position).sort((a, b) => data.solutions[a].rank - data.solutions[b].rank);
  const rank = Math.min(Math.max(Math.round(step), 1), ordered.length) - 1;
  return { position: ordered[rank], plan: data.solutions[ordered[rank]], next: data.solutions[ordered[rank + 1]] };
}

// The picture is in objective space, so its marker stands on the plan.
function placeOf(point) {
  const { f } = stepAt(point).plan;
  return [f[1], f[0]];
}

function answerAt(point) {
  const { position, plan, next } = stepAt(point);
  const changes = next ? plan.f.map((value, i) => next.f[i] - value) : [];
  const listed = changes.map((change, i) => `${data.objectives[i]} ${change > 0 ? "+" : ""}${text(change)}`).join(", ");
  const rate = changes.length === 2 ? ` That is ${text(Math.abs(changes[0] / changes[1]), 5)} of the first for each unit of the second.` : "";
  const proof = next ? `The next step, to plan ${next.id}: ${listed}.${rate}` : "This is the last plan.";
  return { headline: `Plan ${plan.id}`, label: plan.label, proof, shares: [[position, 1]] };
}
