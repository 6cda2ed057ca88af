// Each view asks the API for rows, and arranges them as a chart, its notes and a table.
import { GREY, INK, band, colour, column, faded, line, rule, shade } from "./chart.js";
import { FREQUENCIES, dayName, monthEnd, monthName } from "./dates.js";

const NAMES = { wti: "WTI", brent: "Brent", rac: "RAC" };
const BANDS = [["q05", "q95", "90% band", "#d3e3f1"], ["q10", "q90", "80% band", "#aecbe5"], ["q25", "q75", "50% band", "#7dadd6"]];
const DOLLARS = { tickprefix: "$" };
const AS_NOW_KNOWN = "The black line is the price as it is known today, with any later revisions.";

const distinct = (rows, name) => [...new Set(column(rows, name))].sort();
const at = (rows, period) => rows.find((row) => row.period === period) ?? {};
const count = (number, noun) => `${number} ${noun}${Number(number) === 1 ? "" : "s"}`;
const caveats = (models) => models.map(({ model, caveat }) => caveat && `${model}: ${caveat}`);
const onInputs = (state) => (state.inputs === "public" ? ", on public inputs" : "");

// A month's end has a stored forecast, if the model's backtest reaches it; any other day is computed.
function origin(day, model) {
  const month = day && `${day.slice(0, 7)}-01`;
  const stored = day && day === monthEnd(day) && model.first_vintage <= month && month <= model.last_vintage;
  return stored ? { vintage: day.slice(0, 7) } : { on: day };
}

// The running month's vintage is as of today.
const dayOf = (state, { vintage }) =>
  (state.on === "today" ? null : state.on) ?? [monthEnd(vintage), new Date().toJSON().slice(0, 10)].sort()[0];

// One model's failure is told, and doesn't hide the others.
async function eachModel(state, api, ask) {
  const answers = [];
  for (const model of state.models) {
    try {
      answers.push({ ...model, rows: await ask(model, answers[0]), colour: colour(answers.length) });
    } catch (error) {
      if (!answers.length && model === state.models.at(-1)) throw error;
      api.warn(error.message);
    }
  }
  return answers;
}

async function pricesAround(api, state, from, to) {
  const rows = await api.get("prices", { target: state.target, frequency: state.frequency }, "prices");
  return rows.filter(({ period }) => from <= period && period <= to);
}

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

async function fan(state, api) {
  const { target, inputs } = state;
  const answers = await eachModel(state, api, (model, lead) => {
    const when = origin(lead ? dayOf(state, lead.rows[0]) : state.on, model);
    const sameVintage = lead && !state.on && { vintage: lead.rows[0].vintage.slice(0, 7) };
    const asked = { target, model: model.model, ...(sameVintage || when), frequency: state.frequency, inputs };
    return api.get("forecasts", asked, model.model);
  });
  const [lead] = answers, frequency = FREQUENCIES[state.frequency], day = dayOf(state, lead.rows[0]);
  const periods = distinct(answers.flatMap(({ rows }) => rows), "period");
  const prices = await pricesAround(api, state, monthEnd(day, -30 - 5 * frequency.months), periods.at(-1));
  const [{ prices_from, assumed_share }] = lead.rows;
  const levels = ["q05", "q10", "q25", "q75", "q90", "q95"];
  return {
    day,
    title: `${NAMES[target]}: the forecast of ${dayName(day)}`,
    subtitle: `Mean price in each ${frequency.noun}, nominal dollars a barrel${onInputs(state)}. The bands are those of ${lead.label}.`,
    traces: [
      ...BANDS.flatMap(([low, high, name, fill]) => band(lead.rows, [low, high], frequency, name, fill)),
      ...answers.map((each) => line(each.rows, "nominal", frequency, each.label, { color: each.colour })),
      ...priceLines(prices, day, frequency),
    ],
    layout: { yaxis: DOLLARS, shapes: [rule("x", day)] },
    notes: [
      lead.rows.every((row) => row.q05 === null)
        ? `${lead.model} has no bands for this day.`
        : "The price should end outside the 90% band about one time in ten. The bands were designed with past outcomes in view.",
      AS_NOW_KNOWN,
      prices_from && `The forecast knew prices to ${dayName(prices_from)}.`,
      assumed_share >= 0.005 && `${Math.round(100 * assumed_share)}% of its inputs are assumed from later editions.`,
      ...answers.flatMap(({ model, rows }) => rows.map(({ note }) => note && `${model}: ${note}`)),
      ...caveats(answers),
    ],
    columns: ["Period", "What happened", ...column(answers, "label"), ...levels.map((name) => `${+name.slice(1)}%`)],
    rows: periods.map((period) => [
      frequency.name(period), at(prices, period).nominal,
      ...answers.map(({ rows }) => at(rows, period).nominal), ...levels.map((name) => at(lead.rows, period)[name]),
    ]),
  };
}

async function hair(state, api) {
  const { target, first, last, inputs } = state;
  const answers = await eachModel(state, api, ({ model }) =>
    api.get("forecasts/past", { target, model, frequency: state.frequency, first, last, inputs }, model));
  const frequency = FREQUENCIES[state.frequency], every = answers.flatMap(({ rows }) => rows);
  const [vintages, periods, horizons] = ["vintage", "period", "horizon"].map((name) => distinct(every, name));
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
        return line(rows, "nominal", frequency, each.label, { color: faded(each.colour, 0.55), width: 1 }, {
          mode: frequency.months === 12 ? "lines+markers" : "lines",
          customdata: column(rows, "vintage"),
          hovertemplate: `${each.label}, %{customdata|%b %Y}<br>for %{x}: <b>%{y:.2f}</b><extra></extra>`,
        });
      }),
      line(prices, "nominal", frequency, "Price", { color: INK, width: 1.8 }, {
        mode: "lines", hovertemplate: "Price in %{x}: <b>%{y:.2f}</b><extra></extra>",
      }),
    ],
    layout: { yaxis: DOLLARS, hovermode: "closest" },
    notes: [
      "These forecasts come from a backtest; they were not issued at the time.",
      frequency.months > 1 && `A hair has only the ${frequency.noun}s that lay wholly ahead.`,
      AS_NOW_KNOWN, ...caveats(answers),
    ],
    columns: ["Made in", "Model", ...horizons.map((horizon) => `${horizon} ahead`)],
    rows: answers.flatMap((each) => hairsOf(each).reverse().map((one) => [
      monthName(one[0].vintage), each.label,
      ...horizons.map((horizon) => one.find((row) => row.horizon === horizon)?.nominal),
    ])),
  };
}

// The outcomes on which a model was designed would flatter it.
function designWindow({ model, rows, designed_up_to }) {
  const seen = rows.filter(({ period }) => designed_up_to && period.slice(0, 7) <= designed_up_to);
  return seen.length ? [shade(seen[0].period, monthEnd(seen.at(-1).period), `${model} in sample`)] : [];
}

async function record(state, api) {
  const { target, benchmark, window, first, last, inputs } = state;
  const asked = { target, table: "rolling", benchmark, horizons: state.horizon, frequency: state.frequency, window, first, last, inputs };
  const answers = await eachModel(state, api, ({ model }) => api.get("evaluation", { ...asked, models: model }, model));
  const frequency = FREQUENCIES[state.frequency];
  return {
    title: `${NAMES[target]}: the track record ${count(state.horizon, frequency.noun)} ahead`,
    subtitle: `Mean squared error of the last ${answers[0].rows[0].n} forecasts, over that of ${benchmark}${onInputs(state)}. Below 1 is better.`,
    traces: answers.map((each) => line(each.rows, "mspe_ratio", frequency, each.label, { color: each.colour }, { mode: each.rows.length > 1 ? "lines" : "markers" })),
    layout: { shapes: [rule("y", 1), ...answers.flatMap(designWindow)], yaxis: { tickformat: ".2f" } },
    notes: [
      "Errors are those of a backtest, in real prices (1982-84 dollars). A window is drawn at its last outcome.",
      "A ratio from one window is noisy, and one turbulent month can move it for as long as it stays in the window.",
      inputs === "public" && "The benchmark had all inputs.",
      ...caveats(answers),
    ],
    digits: 3,
    columns: ["Window ends", ...column(answers, "label")],
    rows: distinct(answers.flatMap(({ rows }) => rows), "period").reverse().map((period) => [
      frequency.name(period), ...answers.map(({ rows }) => at(rows, period).mspe_ratio),
    ]),
  };
}

async function revisions({ series, first, last }, api) {
  const revised = await api.get("revisions");
  series ??= (revised.find((row) => row.series === "us_crude_stocks") ?? revised[0])?.series;
  if (!series) throw new Error("the store holds no series with two editions");
  api.offer("series", revised.map((row) => [row.series, row.description || row.series]), series);
  const rows = await api.get(`revisions/${encodeURIComponent(series)}`, { first, last }, "editions");
  const about = revised.find((row) => row.series === series) ?? {};
  const frequency = FREQUENCIES[about.frequency ?? "monthly"];
  const editions = [...Map.groupBy(rows, (row) => row.vintage).values()];
  const byPeriod = Map.groupBy(rows, (row) => row.period);
  const periods = distinct(rows, "period"), firsts = periods.map((period) => byPeriod.get(period)[0]);
  const drawn = (some, name, style, more) => line(some, "value", frequency, name, style, {
    mode: "lines", customdata: column(some, "vintage"),
    hovertemplate: "%{x}, as known in %{customdata|%b %Y}: <b>%{y:,.6~r}</b><extra></extra>", ...more,
  });
  return {
    title: `${about.description || series}: revisions`,
    subtitle: `${about.unit ? `In ${about.unit}. ` : ""}Each line is the series as it was known at one month's end.`,
    traces: [
      drawn(editions.slice(0, -1).flatMap((one) => [...one, null]), "Earlier vintages", { color: faded(colour(0), 0.45), width: 1 }),
      drawn(editions.at(-1), "Latest", { color: INK }),
      drawn(firsts, "First held", { color: colour(1) }, { mode: "markers" }),
      drawn(editions.at(-1), "Latest less first held", { color: GREY }, {
        type: "bar", y: column(editions.at(-1), "revision"), yaxis: "y2", meta: { mark: "area", fill: GREY },
        hovertemplate: "%{x}, latest less first held: <b>%{y:+,.4~r}</b><extra></extra>",
      }),
    ],
    layout: {
      hovermode: "closest", xaxis: { anchor: "y2" },
      yaxis: { domain: [0.3, 1], tickformat: ",~r" }, yaxis2: { domain: [0, 0.23], tickformat: ",~r", nticks: 4 },
    },
    notes: [
      editions.length > 1
        ? `The store holds ${editions.length} vintages that changed these periods. It may lack some editions, so the first held need not be the first published.`
        : "The store holds only one vintage of these periods, so it can show no revision.",
      "Where an edition covers only recent periods, the older ones are chained to it, so a change of base or definition moves a whole line.",
    ],
    columns: ["Period", "First held", "Revision", ...editions.toReversed().map(([{ vintage }]) => `Known in ${monthName(vintage)}`)],
    rows: firsts.toReversed().map(({ period, value }) => [
      frequency.name(period), value, at(editions.at(-1), period).revision,
      ...editions.toReversed().map((one) => at(one, period).value),
    ]),
  };
}

function supposed({ episode, supply, activity, months }, episodes) {
  const named = episodes.find((row) => row.episode === episode);
  if (episode) return `the shocks of ${named ? `${monthName(named.first)} to ${monthName(named.last)}` : episode} again`;
  const signed = (size) => (size > 0 ? `+${Number(size)}` : size.replace("-", "−"));
  const changes = `supply ${signed(supply)}%` + (activity ? ` and activity ${signed(activity)} points` : "");
  return `${changes}, ${months ? `for ${count(months, "month")}` : "lasting"}`;
}

async function scenario(state, api) {
  const { target, inputs, episode, models: [model] } = state, frequency = FREQUENCIES.monthly;
  const episodes = await api.get("episodes");
  api.offer("episode", [["", "None"], ...episodes.map((row) => [row.episode, row.episode.replaceAll("_", " ")])], episode ?? "");
  const whatIf = episode ? { episode } : { supply: state.supply, activity: Number(state.activity) !== 0 && state.activity, months: state.months };
  const asked = { target, model: model.model, ...origin(state.on, model), inputs, ...whatIf };
  const rows = await api.get("scenario", asked, "scenario"), day = dayOf(state, rows[0]);
  const prices = await pricesAround(api, { target, frequency: "monthly" }, monthEnd(day, -25), monthEnd(day, -Number(day !== monthEnd(day))));
  rows[0].note?.split("; ").forEach((note) => api.warn(`Warning: ${note}.`));
  const numbers = { baseline: "Baseline", nominal: "Scenario", low: "Lowest", q05: "5%", q95: "95%", high: "Highest", production_percent: "Production, %" };
  return {
    day,
    title: `${NAMES[target]} with ${supposed(whatIf, episodes)}`,
    subtitle: `Mean price in each month, nominal dollars a barrel${onInputs(state)}. The baseline is the forecast of ${model.label} on ${dayName(day)}.`,
    traces: [
      ...band(rows, ["q05", "q95"], frequency, "90% of the models", "#fbe6d6"),
      ...band(rows, ["q25", "q75"], frequency, "50% of the models", "#f3c19b"),
      line(rows, "baseline", frequency, "Baseline", { color: colour(0) }),
      line(rows, "nominal", frequency, "Scenario", { color: colour(1) }, {
        customdata: rows.map(({ low, high }) => [low, high]),
        hovertemplate: "Scenario: <b>%{y:.2f}</b><br>all models: %{customdata[0]:.2f} to %{customdata[1]:.2f}<extra></extra>",
      }),
      line(prices, "nominal", frequency, "Price", { color: INK }),
    ],
    layout: { yaxis: DOLLARS, shapes: [rule("x", day)] },
    notes: [
      `The scenario is the median of ${rows[0].admissible_models.toLocaleString("en")} admissible models of Kilian and Murphy's structural VAR. The table has their whole range, which can be far wider than the bands.`,
      "The bands leave out the baseline's own error, which the fan chart shows.",
      state.models.length > 1 && "The baseline is the first of the chosen models.",
      AS_NOW_KNOWN, ...caveats([model]),
    ],
    columns: ["Period", ...Object.values(numbers)],
    rows: rows.map((row) => [frequency.name(row.period), ...Object.keys(numbers).map((name) => row[name])]),
  };
}

export const VIEWS = { fan, hair, record, revisions, scenario };
