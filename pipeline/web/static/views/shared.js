// What the views share. Each arranges the API's rows as a chart, notes and a table.
import { colour, column } from "../chart.js";
import { monthEnd } from "../dates.js";

export const NAMES = Object.fromEntries(
  [...document.getElementById("target").options].map((option) => [option.value, option.text]),
);
export const DOLLARS = { tickprefix: "$" };
export const AS_NOW_KNOWN =
  "The black line is the price as it is known today, with any later revisions.";

export const distinct = (rows, name) => [...new Set(column(rows, name))].sort();
export const at = (rows, period) => rows.find((row) => row.period === period) ?? {};
export const count = (number, noun) => `${number} ${noun}${Number(number) === 1 ? "" : "s"}`;
export const aboutModels = (models) =>
  models.map(
    ({ model, description, caveat }) =>
      `${model}: ${description ?? "your function"}. ${caveat ?? ""}`,
  );
export const onInputs = (state) => (state.inputs === "public" ? ", on public inputs" : "");

// The backtest has stored its months' ends and its last day; any other day is computed.
export function origin(day, model) {
  const cutThen = day && (day === monthEnd(day) || day === model.last_day);
  const stored = cutThen && model.first_vintage <= day && day <= model.last_day;
  return stored ? { vintage: day.slice(0, 7) } : { on: day };
}

// With no day chosen, the API answers from the model's last day, or else from its latest vintage.
export function dayOf({ on }, model, [{ vintage }]) {
  // Swedish dates are written as YYYY-MM-DD.
  const today = new Date().toLocaleDateString("sv", { timeZone: "America/New_York" });
  if (on) return on === "today" ? today : on;
  return model.last_day ?? [monthEnd(vintage), today].sort()[0];
}

// One model's failure is told, and doesn't hide the others.
export async function eachModel(state, api, ask) {
  const answers = [];
  for (const model of state.models) {
    try {
      answers.push({
        ...model,
        rows: await ask(model, answers[0]),
        colour: colour(answers.length),
      });
    } catch (error) {
      if (!answers.length && model === state.models.at(-1)) throw error;
      api.warn(error.message);
    }
  }
  return answers;
}

export async function pricesAround(api, state, from, to) {
  const rows = await api.get(
    "prices",
    { target: state.target, frequency: state.frequency },
    "prices",
  );
  return rows.filter(({ period }) => from <= period && period <= to);
}
