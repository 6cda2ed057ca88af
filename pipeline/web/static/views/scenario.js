// A forecast, and what a change in supply or activity would make of it.
import { INK, band, colour, line, rule } from "../chart.js";
import { FREQUENCIES, dayName, monthEnd, monthName } from "../dates.js";
import {
  AS_NOW_KNOWN,
  DOLLARS,
  NAMES,
  aboutModels,
  count,
  dayOf,
  onInputs,
  origin,
  pricesAround,
} from "./shared.js";

function supposed({ episode, supply, activity, months }, episodes) {
  const named = episodes.find((row) => row.episode === episode);
  if (episode)
    return `the shocks of ${named ? `${monthName(named.first)} to ${monthName(named.last)}` : episode} again`;
  const signed = (size) => (size > 0 ? `+${Number(size)}` : size.replace("-", "−"));
  const changes =
    `supply ${signed(supply)}%` + (activity ? ` and activity ${signed(activity)} points` : "");
  return `${changes}, ${months ? `for ${count(months, "month")}` : "lasting"}`;
}

export async function scenario(state, api) {
  const {
      target,
      inputs,
      episode,
      models: [model],
    } = state,
    frequency = FREQUENCIES.monthly;
  const episodes = await api.get("episodes");
  api.offer(
    "episode",
    [["", "None"], ...episodes.map((row) => [row.episode, row.episode.replaceAll("_", " ")])],
    episode ?? "",
  );
  const whatIf = episode
    ? { episode }
    : {
        supply: state.supply,
        activity: Number(state.activity) !== 0 && state.activity,
        months: state.months,
      };
  const asked = { target, model: model.model, ...origin(state.on, model), inputs, ...whatIf };
  const rows = await api.get("scenario", asked, "scenario");
  const day = dayOf(state, model, rows);
  const prices = await pricesAround(
    api,
    { target, frequency: "monthly" },
    monthEnd(day, -25),
    monthEnd(day, -Number(day !== monthEnd(day))),
  );
  rows[0].note?.split("; ").forEach((note) => api.warn(`Warning: ${note}.`));
  const numbers = {
    baseline: "Baseline",
    nominal: "Scenario",
    low: "Lowest",
    q05: "5%",
    q95: "95%",
    high: "Highest",
    production_percent: "Production, %",
  };
  return {
    day,
    title: `${NAMES[target]} with ${supposed(whatIf, episodes)}`,
    subtitle: `Mean price in each month, nominal dollars a barrel${onInputs(state)}. The baseline is the forecast of ${model.label} on ${dayName(day)}.`,
    traces: [
      ...band(rows, ["q05", "q95"], frequency, "90% of the models", "#fbe6d6"),
      ...band(rows, ["q25", "q75"], frequency, "50% of the models", "#f3c19b"),
      line(rows, "baseline", frequency, "Baseline", { color: colour(0) }),
      line(
        rows,
        "nominal",
        frequency,
        "Scenario",
        { color: colour(1) },
        {
          customdata: rows.map(({ low, high }) => [low, high]),
          hovertemplate:
            "Scenario: <b>%{y:.2f}</b><br>all models: %{customdata[0]:.2f} to %{customdata[1]:.2f}<extra></extra>",
        },
      ),
      line(prices, "nominal", frequency, "Price", { color: INK }),
    ],
    layout: { yaxis: DOLLARS, shapes: [rule("x", day)] },
    notes: [
      `The scenario is the median of ${rows[0].admissible_models.toLocaleString("en")} admissible models of Kilian and Murphy's structural VAR. The table has their whole range, which can be far wider than the bands.`,
      "The bands leave out the baseline's own error, which the fan chart shows.",
      state.models.length > 1 && "The baseline is the first of the chosen models.",
      AS_NOW_KNOWN,
      ...aboutModels([model]),
    ],
    columns: ["Period", ...Object.values(numbers)],
    rows: rows.map((row) => [
      frequency.name(row.period),
      ...Object.keys(numbers).map((name) => row[name]),
    ]),
  };
}
