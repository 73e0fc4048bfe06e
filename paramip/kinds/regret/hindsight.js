// The value of the best known plan that need not take the decision. `answer` is that of the decision at this point.
function hindsightAt(point, answer) {
  const { lowest, highest, pieces, axis, ofPlans } = data.hindsight;
  const least = (values) => values.reduce((best, value) => (data.sign * value < data.sign * best ? value : best), answer.value);
  if (ofPlans) return least([ofPlans[data.solutions[answer.shares[0][0]].id]]);
  if (lowest) return least(lowest.map((terms) => dot(terms, answer.weights ?? [...point, 1])));
  if (highest) return least([data.sign * highest.reduce((top, plane) => Math.max(top, data.sign * dot(plane, [...point, 1])), -Infinity)]);
  const [cap, slack] = [point[axis], 1e-9 * Math.abs(point[axis])];
  const holding = pieces.filter(([low, high]) => low - slack <= cap && cap <= high + slack);
  return least(holding.map(([low, , value, slope]) => value + slope * (cap - low)));
}

function lossText(point, answer) {
  const best = hindsightAt(point, answer);
  const loss = data.sign * (answer.value - best);
  if (loss <= 1e-9 * Math.abs(best)) return "No known plan does better here, even with hindsight.";
  const size = data.hindsight.isAdditive || !best ? `${text(loss, 4)} ${data.unit}`.trimEnd() : `${text((100 * loss) / Math.abs(best), 3)}%`;
  return `With hindsight, another decision reaches ${text(best)} here, so this one loses ${size}.`;
}
