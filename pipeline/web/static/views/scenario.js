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

function supposed({ episode, supply, supply_mbd, activity, months }, episodes) {
  const named = episodes.find((row) => row.episode === episode);
  if (episode)
    return `the shocks of ${named ? `${monthName(named.first)} to ${monthName(named.last)}` : episode} again`;
  const signed = (size) => (size > 0 ? `+${Number(size)}` : size.replace("-", "−"));
  const loss = supply ? `${signed(supply)}%` : `${signed(supply_mbd)} million barrels a day`;
  const changes = `supply ${loss}` + (activity ? ` and activity ${signed(activity)} points` : "");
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
    ? { episode, starts_in: state.starts_in }
    : {
        supply: state.supply,
        supply_mbd: !state.supply && state.supply_mbd,
        method: state.method,
        starts_in: state.starts_in,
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
    q05: "Models, 5%",
    q95: "Models, 95%",
    total_q05: "All risk, 5%",
    total_q95: "All risk, 95%",
    production_mbd: "Production, million b/d",
  };
  return {
    day,
    title: `${NAMES[target]} with ${supposed(whatIf, episodes)}`,
    subtitle: `${rows[0].assumption} Mean price in each month, nominal dollars a barrel${onInputs(state)}. The baseline is the forecast of ${model.label} on ${dayName(day)}.`,
    traces: [
      ...band(rows, ["total_q05", "total_q95"], frequency, "90% band with all risk", "#fbe6d6"),
      ...band(rows, ["q05", "q95"], frequency, "90% of the models", "#f3c19b"),
      line(rows, "baseline", frequency, "Baseline", { color: colour(0) }),
      line(rows, "nominal", frequency, "Scenario", { color: colour(1) }),
      line(prices, "nominal", frequency, "Price", { color: INK }),
    ],
    layout: { yaxis: DOLLARS, shapes: [rule("x", day)] },
    notes: [
      whatIf.method === "storage"
        ? "The scenario is the storage model's at a demand elasticity of 0.25. The models' band spans elasticities from 0.1 to 0.44."
        : `The scenario is the median of ${rows[0].admissible_models.toLocaleString("en")} posterior draws of Kilian and Murphy's structural VAR.`,
      `The wider band adds the baseline's own risk, from ${rows[0].risk_from}.`,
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
