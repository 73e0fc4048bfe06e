// The best plan of the front at any weights. view.py does the same.
function bestAt(importances) {
  const perUnit = importances.map((importance, i) => importance / data.ranges[i]);
  const weights = perUnit.map((weight) => weight / perUnit.reduce((sum, other) => sum + other));
  const signed = weights.map((weight, i) => weight * data.signs[i]);
  const costs = data.solutions.map((solution) => dot(solution.f, signed));
  const position = costs.reduce((best, cost, i) => (cost < costs[best] ? i : best), 0);
  return { weights, position, cost: costs[position], plan: data.solutions[position] };
}

// The picture is in objective space, so its marker stands on the plan.
function placeOf(importances) {
  const { f } = bestAt(importances).plan;
  return [f[1], f[0]];
}

function answerAt(importances) {
  const { weights, position, cost, plan } = bestAt(importances);
  const bounds = data.solutions.map(({ reach }) => (reach ? dot(reach, weights) : -Infinity));
  const bound = data.complete
    ? boundText(Math.min(...bounds), cost)
    : "This file holds only a part of the result, so it proves no bound here.";
  const sum = `At the weights ${weights.map((weight) => text(weight, 4)).join(", ")} its value is ${text(data.sign * cost)}.`;
  return { headline: `Plan ${plan.id}`, label: plan.label, proof: `${sum} ${bound}`, shares: [[position, 1]] };
}
