// The slider steps through the plans. The first is the optimum.
function answerAt([step]) {
  const position = Math.min(Math.max(Math.round(step), 0), data.solutions.length - 1);
  const [plan, best] = [data.solutions[position], data.solutions[0]];
  return {
    headline: `Plan ${plan.id}, with value ${text(plan.value)} ${data.unit}`.trimEnd(),
    label: plan.label,
    proof: position ? `It is ${text(100 * Math.abs(plan.value / best.value - 1), 3)}% worse than plan 0.` : "This is the best plan.",
    shares: [[position, 1]],
  };
}
