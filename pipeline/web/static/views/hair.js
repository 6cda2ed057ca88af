// Every past forecast, over the price.
import { INK, column, faded, line } from "../chart.js";
import { FREQUENCIES, monthEnd, monthName } from "../dates.js";
import {
  AS_NOW_KNOWN,
  DOLLARS,
  NAMES,
  at,
  aboutModels,
  distinct,
  eachModel,
  onInputs,
  pricesAround,
} from "./shared.js";

export async function hair(state, api) {
  const { target, first, last, inputs } = state;
  const answers = await eachModel(state, api, ({ model }) =>
    api.get(
      "forecasts/past",
      { target, model, frequency: state.frequency, first, last, inputs },
      model,
    ),
  );
  const frequency = FREQUENCIES[state.frequency];
  const every = answers.flatMap(({ rows }) => rows);
  const [vintages, periods, horizons] = ["vintage", "period", "horizon"].map((name) =>
    distinct(every, name),
  );
  const prices = await pricesAround(api, state, monthEnd(vintages[0], -13), periods.at(-1));
  const hairsOf = ({ rows }) => [...Map.groupBy(rows, (row) => row.vintage).values()];
  horizons.sort((a, b) => a - b);
  return {
    title: `${NAMES[target]}: every forecast from ${monthName(vintages[0])} to ${monthName(vintages.at(-1))}`,
    subtitle: `Mean price in each ${frequency.noun}, nominal dollars a barrel${onInputs(state)}. Each hair is the forecast at one month's end.`,
    traces: [
      ...answers.map((each) => {
        // A missing row breaks the line between two hairs.
        const rows = hairsOf(each).flatMap((one) => [...one, null]);
        return line(
          rows,
          "nominal",
          frequency,
          each.label,
          { color: faded(each.colour, 0.55), width: 1 },
          {
            mode: frequency.months === 12 ? "lines+markers" : "lines",
            customdata: column(rows, "vintage"),
            hovertemplate: `${each.label}, %{customdata|%b %Y}<br>for %{x}: <b>%{y:.2f}</b><extra></extra>`,
          },
        );
      }),
      line(
        prices,
        "nominal",
        frequency,
        "Price",
        { color: INK, width: 1.8 },
        { mode: "lines", hovertemplate: "Price in %{x}: <b>%{y:.2f}</b><extra></extra>" },
      ),
    ],
    layout: { yaxis: DOLLARS, hovermode: "closest" },
    notes: [
      "These forecasts come from a backtest; they were not issued at the time.",
      frequency.months > 1 && `A hair has only the ${frequency.noun}s that lay wholly ahead.`,
      AS_NOW_KNOWN,
      ...aboutModels(answers),
    ],
    columns: ["Made in", "Model", ...horizons.map((horizon) => `${horizon} ahead`)],
    rows: answers.flatMap((each) =>
      hairsOf(each)
        .reverse()
        .map((one) => [
          monthName(one[0].vintage),
          each.label,
          ...horizons.map((horizon) => one.find((row) => row.horizon === horizon)?.nominal),
        ]),
    ),
  };
}
