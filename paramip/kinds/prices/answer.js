// The best stored plan at any prices. lookup.py does the same.
function answerAt(point) {
  // A rate is the second weight if the first is 1. That scales the value and its gaps by the weights' sum.
  const [weights, scale] = data.isRate ? [[1, point[0]], 1 + point[0]] : [point, 1];
  const values = data.solutions.map((solution) => dot(solution.f, [...weights, scale]));
  return bestOf(values, (plan) => plan.proof, scale);
}

// The picture of a trade-off is in objective space.
function placeOf(point) {
  return data.isRate ? data.solutions[answerAt(point).shares[0][0]].f.slice(0, 2).reverse() : point;
}
