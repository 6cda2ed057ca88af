// What changed between two days: what is measured, and then the models' split of the price.
import { colour, column } from "../chart.js";
import { dayName } from "../dates.js";
import { DOLLARS, NAMES, dayOf, onInputs, origin } from "./shared.js";

const METHODS = { kilian_murphy: "VAR", storage: "Storage model" };
const said = (rows) => [...new Set(column(rows, "sentence"))].filter(Boolean);
const words = (part) => part.replaceAll("_", " ");

export async function causes(state, api) {
  const {
    target,
    inputs,
    since,
    models: [model],
  } = state;
  const asked = { target, model: model.model, ...origin(state.on, model), inputs, since };
  const facts = await api.get("explain", { ...asked, question: "facts" }, "facts");
  const rows = await api.get("explain", asked, "causes");
  const day = dayOf(state, model, rows);
  const split = rows.filter((row) => row.question === "price" && row.dollars);
  const bars = split.filter((row) => row.method === "kilian_murphy");
  const notes = [...facts, ...rows].filter((row) => row.note);
  return {
    day,
    title: `What moved ${NAMES[target]} ${since ? `from ${dayName(since)}` : "in the year"} to ${dayName(day)}${onInputs(state)}`,
    subtitle: said(facts).join(" "),
    traces: bars.length
      ? [
          {
            type: "bar",
            orientation: "h",
            showlegend: false,
            y: column(bars, "part").map(words),
            x: column(bars, "dollars"),
            marker: { color: colour(0) },
            error_x: {
              symmetric: false,
              array: bars.map((row) => row.high && row.high - row.dollars),
              arrayminus: bars.map((row) => row.low && row.dollars - row.low),
            },
            hovertemplate: "%{x:$.2f}<extra></extra>",
          },
        ]
      : undefined,
    layout: {
      hovermode: "y",
      xaxis: { type: "linear", ...DOLLARS },
      yaxis: { type: "category", autorange: "reversed", automargin: true },
    },
    notes: [
      ...said(rows),
      bars.length && "The bars are the VAR's means, with the middle 90% of its draws.",
      ...notes.map((row) => `Note on ${row.question === "facts" ? row.part : (METHODS[row.method] ?? row.method)}: ${row.note}.`),
    ],
    columns: ["Part", "Method", "Dollars", "5%", "95%"],
    rows: split.map((row) => [words(row.part), METHODS[row.method], row.dollars, row.low, row.high]),
  };
}
