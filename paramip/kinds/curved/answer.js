// The best stored plan at any point, from its Chebyshev series. result.py does the same.
function answerAt(point) {
  const angles = data.axes.map(([i, low, high]) => Math.acos(Math.max(-1, Math.min(1, (2 * (point[i] - low)) / (high - low) - 1))));
  const products = data.degrees.map((degrees) => degrees.reduce((all, degree, i) => all * Math.cos(degree * angles[i]), 1));
  return { ...bestOf(data.solutions.map(({ series }) => dot(series, products)), () => data.proof), weights: products };
}
