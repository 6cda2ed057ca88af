// One day's forecast with its bands, over what then happened.
import { INK, band, column, line, rule } from "../chart.js";
import { FREQUENCIES, dayName, monthEnd } from "../dates.js";
import {
  AS_NOW_KNOWN,
  DOLLARS,
  NAMES,
  at,
  aboutModels,
  dayOf,
  distinct,
  eachModel,
  onInputs,
  origin,
  pricesAround,
} from "./shared.js";

const BANDS = [
  ["q05", "q95", "90% band", "#d3e3f1"],
  ["q10", "q90", "80% band", "#aecbe5"],
  ["q25", "q75", "50% band", "#7dadd6"],
];

function priceLines(prices, day, frequency) {
  const later = prices.filter(({ period }) => monthEnd(period, frequency.months - 1) > day);
  const before = prices.slice(0, prices.length - later.length);
  const dotted = { color: INK, width: 1.4, dash: "dot" };
  const silent = { mode: "lines", hoverinfo: "skip", hovertemplate: null };
  return [
    line(before, "nominal", frequency, "Price", { color: INK }),
    line([...before.slice(-1), ...later], "nominal", frequency, "", dotted, silent),
    line(later, "nominal", frequency, "What happened", dotted, { mode: "markers" }),
  ];
}

export async function fan(state, api) {
  const { target, inputs } = state;
  const answers = await eachModel(state, api, (model, lead) => {
    const when = origin(lead ? dayOf(state, lead, lead.rows) : state.on, model);
    const asked = { target, model: model.model, ...when, frequency: state.frequency, inputs };
    return api.get("forecasts", asked, model.model);
  });
  const [lead] = answers;
  const frequency = FREQUENCIES[state.frequency];
  const day = dayOf(state, lead, lead.rows);
  const periods = distinct(
    answers.flatMap(({ rows }) => rows),
    "period",
  );
  const prices = await pricesAround(
    api,
    state,
    monthEnd(day, -30 - 5 * frequency.months),
    periods.at(-1),
  );
  const [{ prices_from, assumed_share }] = lead.rows;
  const levels = ["q05", "q10", "q25", "q75", "q90", "q95"];
  return {
    day,
    title: `${NAMES[target]}: the forecast of ${dayName(day)}`,
    subtitle: `Mean price in each ${frequency.noun}, nominal dollars a barrel${onInputs(state)}. The bands are those of ${lead.label}.`,
    traces: [
      ...BANDS.flatMap(([low, high, name, fill]) =>
        band(lead.rows, [low, high], frequency, name, fill),
      ),
      ...answers.map((each) =>
        line(each.rows, "nominal", frequency, each.label, { color: each.colour }),
      ),
      ...priceLines(prices, day, frequency),
    ],
    layout: { yaxis: DOLLARS, shapes: [rule("x", day)] },
    notes: [
      lead.rows.every((row) => row.q05 === null)
        ? `${lead.model} has no bands for this day.`
        : "The price should end outside the 90% band about one time in ten. The bands were designed with past outcomes in view.",
      AS_NOW_KNOWN,
      prices_from && `The forecast knew prices to ${dayName(prices_from)}.`,
      assumed_share >= 0.005 &&
        `${Math.round(100 * assumed_share)}% of its inputs are assumed from later editions.`,
      ...answers.flatMap(({ model, rows }) => rows.map(({ note }) => note && `${model}: ${note}`)),
      ...aboutModels(answers),
    ],
    columns: [
      "Period",
      "What happened",
      ...column(answers, "label"),
      ...levels.map((name) => `${+name.slice(1)}%`),
    ],
    rows: periods.map((period) => [
      frequency.name(period),
      at(prices, period).nominal,
      ...answers.map(({ rows }) => at(rows, period).nominal),
      ...levels.map((name) => at(lead.rows, period)[name]),
    ]),
  };
}
