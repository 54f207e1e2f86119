// The convergence of each goal, and the nonlinear iteration.

const blue = "#0072b2", orange = "#e69f00", green = "#009e73", red = "#d55e00", purple = "#cc79a7";

// Without a reference, the last value stands in for it on the levels that are clearly further off than it is.
function errorOf(goal, last) {
  if (goal.error !== null) return goal.error;
  const distance = last.value - goal.value;
  return last.bar !== null && Math.abs(distance) > 3 * last.bar ? distance : NaN;
}

function goalCharts(levels, index) {
  const last = levels.at(-1).goals[index];
  const line = (name, colour, pick) => ({ name, colour, points: levels.map(level =>
    [Math.cbrt(level.dofs), Math.abs(pick(level.goals[index])), `level ${level.level}, ${level.dofs} DoFs`]) });
  const xLabel = () => ["DoF", svg("tspan", { dy: -5, style: "font-size: 10px" }, "1/3")];
  const error = last.error !== null ? "error" : "distance to the last value";
  const ratio = goal => goal.eta / errorOf(goal, last);
  // A part that vanishes by construction is round-off, and would flatten the others.
  const part = p => goal => Math.abs(goal.parts[p]) > 1e-15 * Math.abs(goal.value) ? goal.parts[p] : NaN;
  const parts = [["discretization", blue], ["algebraic", orange], ["linearization", green],
                 ["goal linearization", purple], ["remainder", red]];
  return [
    chart({ caption: `Error of ${last.name}`, xLabel: xLabel(), rule: { name: "tolerance", y: last.tolerance },
            lines: [line("error bar", green, goal => goal.bar),
                    line("bar of the best value", purple, goal => goal.best_bar === goal.bar ? NaN : goal.best_bar),
                    { ...line("estimate", "#56a4dc", goal => goal.eta), weight: 1.5 },
                    { ...line(error, ink, goal => errorOf(goal, last)), weight: 0.5 }] }),
    chart({ caption: `Parts of the estimate of ${last.name}`, xLabel: xLabel(),
            lines: parts.map(([name, colour], p) => line(name, colour, part(p))) }),
    chart({ caption: `Effectivity for ${last.name}`, xLabel: xLabel(), rule: { name: "exact", y: 1 },
            lines: [line(`estimate / ${error}`, blue, ratio),
                    line("wrong sign", red, goal => ratio(goal) < 0 ? ratio(goal) : NaN)] }),
  ];
}

function iterationChart(levels) {
  const sides = [[], []], bands = [];
  let done = 0;
  for (const level of levels) {
    if (level.level % 2 === 1) bands.push([done + 0.5, done + level.steps.length + 0.5]);
    sides[0].push(...level.steps.map((step, i) => [done + i + 1, step[0], `level ${level.level}, step ${i + 1}`]));
    sides[1].push(...level.steps.map((step, i) => [done + i + 1, step[1], `level ${level.level}, step ${i + 1}`]));
    done += level.steps.length;
  }
  return chart({ caption: "Nonlinear iteration", xLabel: ["steps, with every other level shaded"], bands,
                 lines: [{ name: "stopping threshold", colour: blue, points: sides[1] },
                         { name: "algebraic error", colour: orange, points: sides[0] }] });
}

function showPlots(levels) {
  if (levels.length === 0) return;
  const charts = levels.at(-1).goals.flatMap((_, index) => goalCharts(levels, index));
  document.getElementById("plots").append(html("h2", {}, "Convergence"),
                                          html("div", { class: "grid" }, ...charts, iterationChart(levels)));
}

showPlots(embedded("history"));
