// The best stored plan at any prices. lookup.py does the same.
function answerAt(point) {
  // A rate is the second weight if the first is 1. That scales the value and its gaps by the weights' sum.
  const [weights, scale] = data.isRate ? [[1, point[0]], 1 + point[0]] : [point, 1];
  const values = data.solutions.map((solution) => dot(solution.f, [...weights, scale]));
  const position = values.reduce((best, value, i) => (data.sign * value < data.sign * values[best] ? i : best), 0);
  const best = data.solutions[position];
  const headline = `Plan ${best.id}, with value ${text(values[position])} ${data.unit}`.trimEnd();
  return { headline, label: best.label, proof: proof(best, values[position], scale), shares: [[position, 1]] };
}

// The picture of a trade-off is in objective space.
function placeOf(point) {
  return data.isRate ? data.solutions[answerAt(point).shares[0][0]].f.slice(0, 2).reverse() : point;
}

function proof(solution, value, scale) {
  if (!data.complete) return "This file holds only a part of the result, so it proves no bound here.";
  const [factor, gap] = solution.proof;
  const cost = data.sign * value;
  const bounds = [];
  if (factor !== null) bounds.push(cost / factor);
  if (gap !== null) bounds.push(cost - scale * gap);
  if (data.promise) bounds.push((cost - scale * data.promise[1]) / data.promise[0]);
  return boundText(Math.max(...bounds), cost);
}
