// The nearest point that was solved. The page gives no estimate between the points.
function answerAt(point) {
  const distance = ({ at }) => Math.hypot(...at.map((value, i) => (value - point[i]) / data.widths[i]));
  const nearest = [...data.solutions, ...data.lacking].reduce((best, one) => (distance(one) < distance(best) ? one : best));
  const where = nearest.at.map((value, i) => `${data.sliders[i].name} = ${text(value, 6)}`).join(", ");
  const isHere = distance(nearest) <= 1e-9;
  const proof = isHere ? "" : `This point was not solved, and nothing is proven here. Shown is the nearest one: ${where}.`;
  if (nearest.status) return { headline: `${isHere ? "No plan" : "Nearest point"}: ${nearest.status}`, label: "", proof, shares: [] };
  const bound = nearest.bound === null ? -Infinity : data.sign * nearest.bound;
  return {
    headline: `${isHere ? "Plan" : "Nearest point: plan"} ${nearest.id}, with value ${text(nearest.value)} ${data.unit}`.trimEnd(),
    label: nearest.label,
    value: nearest.value,
    remark: proof,
    proof: proof || boundText(bound, data.sign * nearest.value),
    shares: [[data.solutions.indexOf(nearest), 1]],
  };
}
