// The plan at any parameter values is a blend of stored plans. lookup.py and priced_lookup.py do the same.

function answerAt(at) {
  const { faces, edges } = data.shape;
  const { priced, signs, ranges, leastSlack, prices } = data.graph;
  const without = (headline, proof) => ({ headline, proof, label: "", shares: [] });
  if (!faces.length) return without("Too many plans for this file", "Use paramip query.");
  const sizes = at.map(Math.abs);
  const slack = sizes.map((size, i) => 1e-9 * Math.min(size + Math.max(...sizes) / 100, ranges[i]) + 1e-11 * size + leastSlack[i]);
  const isShort = (normal, side) => side !== null && dot(normal, at) + dot(normal.map(Math.abs), slack) < side;
  const proven = edges.find(([normal, , bound]) => isShort(normal, bound));
  if (proven) return without("Infeasible", `The model has a solution only where ${proven[3]}.`);
  if (edges.some(([normal, side]) => isShort(normal, side))) {
    return without("Not known yet", "The run was stopped before it found out whether the model is feasible here.");
  }
  const { shares, value, least, slopes } = priced.length ? blendOfAll(at) : blendOnFace(at);
  const parts = shares.map(([corner, share]) => `${text(100 * share, 3)}% of plan ${corner}`);
  const changes = prices.map(([i, name, unit]) => `${name} ${text(signs[i] * slopes[i] < 0 ? 0 : slopes[i], 5)} ${unit}`.trimEnd());
  return {
    headline: `Value ${text(value)} ${data.unit}`.trimEnd(),
    label: shares.length > 1 ? parts.join(" + ") : `Plan ${shares[0][0]}: ${data.solutions[shares[0][0]].label}`,
    proof: boundText(least, data.sign * value) + (changes.length ? ` Change for one unit more: ${changes.join("; ")}.` : ""),
    shares,
    value,
  };
}

// A plane's minimised value at a point, and the rounding error to allow in it.
function height(plane, at) {
  return data.sign * dot(plane, [...at, 1]);
}

function error(plane, at) {
  return 2e-9 * dot(plane.map(Math.abs), [...at.map((value, i) => Math.abs(value) + data.graph.ranges[i] / 1e3), 1]);
}

function capOffsets(corner, at) {
  return data.graph.free.map((i) => (data.solutions[corner].at[i] - at[i]) / data.graph.ranges[i]);
}

function promised(value) {
  return data.promise ? (data.sign * value - data.promise[1]) / data.promise[0] : -Infinity;
}

// For caps alone: the highest plane is that of the point's face.
function blendOnFace(at) {
  const [{ faces }, { free }] = [data.shape, data.graph];
  const highest = (planes) => planes.reduce((top, plane) => Math.max(top, height(plane, at) - error(plane, at)), -Infinity);
  const top = highest(faces.map((face) => face[1]));
  const nearestOf = (candidates) =>
    candidates
      .map((face) => {
        const offsets = face[0].map((corner) => capOffsets(corner, at));
        const extents = free.map((_, i) => Math.max(...offsets.map((offset) => Math.abs(offset[i]))) || 1);
        const weights = nearestBlend(offsets.map((offset) => offset.map((entry, i) => entry / extents[i])));
        return { face, weights, distance: Math.hypot(...combined(offsets, weights)) };
      })
      .sort((a, b) => a.distance - b.distance)[0];
  const rival = nearestOf(faces.filter(([, plane]) => height(plane, at) + error(plane, at) >= top));
  const { face, weights } = rival.distance <= 1e-9 ? rival : nearestOf(faces);
  const [corners, plane, bound] = face;
  const shares = corners.map((corner, i) => [corner, weights[i]]).filter(([, share]) => share > 1e-9);
  const value = shares.reduce((sum, [corner, share]) => sum + share * data.solutions[corner].f[0], 0);
  const least = Math.max(highest(faces.map((other) => other[2]).filter(Boolean)), promised(value));
  return { shares, value, least: String(bound) === String(plane) ? data.sign * value : least, slopes: plane };
}

// With prices: one LP over the plans, and one over the faces for the slopes and for the bound.
function blendOfAll(at) {
  const [{ faces }, { priced, priceAxes }] = [data.shape, data.graph];
  const values = data.solutions.map(({ f }) => dot(f, [...at, 1]));
  const weights = cheapestBlend(values.map((_, corner) => capOffsets(corner, at)), values.map((value) => data.sign * value));
  const shares = weights.map((share, corner) => [corner, share]).filter(([, share]) => share > 1e-9);
  const value = dot(weights, values);
  const highest = (column) => {
    const own = faces.filter((face) => face[column]);
    if (!own.length) return null;
    const offsets = own.map((face) => priceAxes.map(([i, width]) => (face[3][i] - at[i]) / width));
    const mix = cheapestBlend(offsets, own.map((face) => error(face[column], at) - height(face[column], at)));
    return Math.hypot(...combined(offsets, mix)) <= 1e-6 ? combined(own.map((face) => face[column]), mix) : null;
  };
  const [plane, bound] = [highest(1), highest(2)];
  const reach = bound ? height(bound, at) + 3 * error(bound, at) + 1e-6 * Math.abs(value) : -Infinity;
  const least = reach >= data.sign * value ? data.sign * value : bound ? height(bound, at) - error(bound, at) : -Infinity;
  const terms = combined(data.solutions.map(({ f }) => f), weights);
  return { shares, value, least, slopes: at.map((_, i) => (plane?.[i] ?? 0) + (priced.includes(i) ? terms[i] : 0)) };
}

// The primal simplex method: the weights of the cheapest of the blends that come nearest to 0. The points must span
// their space. They are pushed outwards by uneven amounts that no shown digit sees, so that no pivot is degenerate.
function cheapestBlend(exact, costs) {
  const greatest = (values) => values.reduce((best, value, k) => (value > values[best] ? k : best), 0);
  const centre = combined(exact, exact.map(() => 1 / exact.length));
  const push = (k, i) => 2e-8 * (3 + Math.sin(k * k) + 1e-3 * Math.sin(7 * (i + 1) * (k + 1)));
  const points = exact.map((point, k) => point.map((entry, i) => entry + (entry - centre[i]) * push(k, i)));
  const start = nearestBlend(points);
  const basis = points.map((_, k) => k).filter((k) => start[k] > 0);
  const around = (point) => basis.map((k) => points[k].map((entry, i) => entry - point[i]));
  while (basis.length <= centre.length && basis.length < points.length) {
    basis.push(greatest(points.map((point) => Math.hypot(...combined(around(point), affineBlend(around(point)))))));
  }
  let weights = basis.map((k) => start[k]);
  for (let turn = 0; turn < 50 * basis.length; turn++) {
    const extra = costs.map((cost) => cost - costs[basis[greatest(weights)]]);
    const [own, coordinates] = [basis.map((k) => extra[k]), points.map((point) => affineBlend(around(point)))];
    const gains = coordinates.map((row, k) => (basis.includes(k) ? 0 : dot(row, own) - extra[k] - 1e-12 * Math.abs(costs[k])));
    const entering = greatest(gains);
    if (gains[entering] <= 0) break;
    const rates = coordinates[entering];
    const leaving = greatest(rates.map((rate, k) => (rate > 1e-13 ? -weights[k] / rate : -Infinity)));
    const step = weights[leaving] / rates[leaving];
    weights = weights.map((share, k) => (k === leaving ? step : Math.max(0, share - step * rates[k])));
    basis[leaving] = entering;
  }
  const used = basis.filter((_, k) => weights[k] > 3e-7);
  const shares = nearestBlend(used.map((k) => exact[k]));
  const isNear = Math.hypot(...combined(used.map((k) => exact[k]), shares)) <= 1e-6;
  return isNear ? points.map((_, k) => shares[used.indexOf(k)] ?? 0) : nearestBlend(exact);
}

function combined(points, weights) {
  return points[0].map((_, i) => points.reduce((sum, point, k) => sum + weights[k] * point[i], 0));
}

// Wolfe's method: the weights, none negative and adding up to 1, that bring the points nearest to 0.
function nearestBlend(points) {
  const least = (values) => values.reduce((best, value, k) => (value < values[best] ? k : best), 0);
  let [used, weights] = [[least(points.map((point) => dot(point, point)))], [1]];
  for (let before = Infinity; used.length <= points[0].length; ) {
    const nearest = combined(used.map((k) => points[k]), weights);
    if (!(dot(nearest, nearest) < before)) break;
    before = dot(nearest, nearest);
    const entering = least(points.map((point) => dot(point, nearest)));
    if (used.includes(entering) || dot(nearest, nearest) - dot(points[entering], nearest) <= 1e-15 * Math.hypot(...nearest)) break;
    [used, weights] = [[...used, entering], [...weights, 0]];
    let aim;
    while (Math.min(...(aim = affineBlend(used.map((k) => points[k])))) < 0) {
      const steps = aim.map((share, k) => (share < 0 ? weights[k] / (weights[k] - share) : Infinity));
      const leaving = least(steps);
      weights = weights.map((share, k) => Math.max(0, share + steps[leaving] * (aim[k] - share)));
      [used, weights].forEach((list) => list.splice(leaving, 1));
    }
    weights = aim;
  }
  return points.map((_, k) => weights[used.indexOf(k)] ?? 0);
}

// The same with weights of any sign, by Gram and Schmidt. Each direction carries the weights that make it up.
function affineBlend(points) {
  const size = points[0].length;
  const [first, ...others] = points.map((point, k) => [...point, ...points.map((_, other) => Number(other === k))]);
  const inner = (a, b) => dot(a, b.slice(0, size));
  const less = (a, b) => a.map((entry, i) => entry - (inner(a, b) / inner(b, b) || 0) * b[i]);
  const directions = [];
  for (const other of others) directions.push(directions.reduce(less, other.map((entry, i) => entry - first[i])));
  return directions.reduce(less, first).slice(size);
}
