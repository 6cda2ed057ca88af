// The rolling ratio of a model's squared errors to a benchmark's.
import { column, line, rule, shade } from "../chart.js";
import { FREQUENCIES, monthEnd } from "../dates.js";
import { NAMES, at, aboutModels, count, distinct, eachModel, onInputs } from "./shared.js";

// The outcomes on which a model was designed would flatter it.
function designWindow({ model, rows, designed_up_to }) {
  const seen = rows.filter(({ period }) => designed_up_to && period.slice(0, 7) <= designed_up_to);
  return seen.length
    ? [shade(seen[0].period, monthEnd(seen.at(-1).period), `${model} in sample`)]
    : [];
}

export async function record(state, api) {
  const { target, benchmark, window, first, last, inputs } = state;
  const asked = {
    target,
    table: "rolling",
    benchmark,
    horizons: state.horizon,
    frequency: state.frequency,
    window,
    first,
    last,
    inputs,
  };
  const answers = await eachModel(state, api, ({ model }) =>
    api.get("evaluation", { ...asked, models: model }, model),
  );
  const frequency = FREQUENCIES[state.frequency];
  return {
    title: `${NAMES[target]}: the track record ${count(state.horizon, frequency.noun)} ahead`,
    subtitle: `Mean squared error of the last ${answers[0].rows[0].n} forecasts, over that of ${state.base.label}${onInputs(state)}. Below 1 is better.`,
    traces: answers.map((each) =>
      line(
        each.rows,
        "mspe_ratio",
        frequency,
        each.label,
        { color: each.colour },
        { mode: each.rows.length > 1 ? "lines" : "markers" },
      ),
    ),
    layout: {
      shapes: [rule("y", 1), ...answers.flatMap(designWindow)],
      yaxis: { tickformat: ".2f" },
    },
    notes: [
      "Errors are those of a backtest, in real prices (1982-84 dollars). A window is drawn at its last outcome.",
      "A ratio from one window is noisy, and one turbulent month can move it for as long as it stays in the window.",
      inputs === "public" && "The benchmark had all inputs.",
      ...aboutModels([...answers, state.base]),
    ],
    digits: 3,
    columns: ["Window ends", ...column(answers, "label")],
    rows: distinct(
      answers.flatMap(({ rows }) => rows),
      "period",
    )
      .reverse()
      .map((period) => [
        frequency.name(period),
        ...answers.map(({ rows }) => at(rows, period).mspe_ratio),
      ]),
  };
}
