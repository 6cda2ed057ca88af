// A series as each vintage knew it.
import { GREY, INK, colour, column, faded, line } from "../chart.js";
import { FREQUENCIES, monthName } from "../dates.js";
import { at, distinct } from "./shared.js";

export async function revisions({ series, first, last }, api) {
  const revised = await api.get("revisions");
  series ??= (revised.find((row) => row.series === "us_crude_stocks") ?? revised[0])?.series;
  if (!series) throw new Error("the store holds no series with two editions");
  api.offer(
    "series",
    revised.map((row) => [row.series, row.description || row.series]),
    series,
  );
  const rows = await api.get(
    `revisions/${encodeURIComponent(series)}`,
    { first, last },
    "editions",
  );
  const about = revised.find((row) => row.series === series) ?? {};
  const frequency = FREQUENCIES[about.frequency ?? "monthly"];
  const editions = [...Map.groupBy(rows, (row) => row.vintage).values()];
  const byPeriod = Map.groupBy(rows, (row) => row.period);
  const periods = distinct(rows, "period");
  const firsts = periods.map((period) => byPeriod.get(period)[0]);
  const drawn = (some, name, style, more) =>
    line(some, "value", frequency, name, style, {
      mode: "lines",
      customdata: column(some, "vintage"),
      hovertemplate: "%{x}, as known in %{customdata|%b %Y}: <b>%{y:,.6~r}</b><extra></extra>",
      ...more,
    });
  return {
    title: `${about.description || series}: revisions`,
    subtitle: `${about.unit ? `In ${about.unit}. ` : ""}Each line is the series as it was known at one month's end.`,
    traces: [
      drawn(
        editions.slice(0, -1).flatMap((one) => [...one, null]),
        "Earlier vintages",
        { color: faded(colour(0), 0.45), width: 1 },
      ),
      drawn(editions.at(-1), "Latest", { color: INK }),
      drawn(firsts, "First held", { color: colour(1) }, { mode: "markers" }),
      drawn(
        editions.at(-1),
        "Latest less first held",
        { color: GREY },
        {
          type: "bar",
          y: column(editions.at(-1), "revision"),
          yaxis: "y2",
          meta: { mark: "area", fill: GREY },
          hovertemplate: "%{x}, latest less first held: <b>%{y:+,.4~r}</b><extra></extra>",
        },
      ),
    ],
    layout: {
      hovermode: "closest",
      xaxis: { anchor: "y2" },
      yaxis: { domain: [0.3, 1], tickformat: ",~r" },
      yaxis2: { domain: [0, 0.23], tickformat: ",~r", nticks: 4 },
    },
    notes: [
      editions.length > 1
        ? `The store holds ${editions.length} vintages that changed these periods. It may lack some editions, so the first held need not be the first published.`
        : "The store holds only one vintage of these periods, so it can show no revision.",
      "Where an edition covers only recent periods, the older ones are chained to it, so a change of base or definition moves a whole line.",
    ],
    columns: [
      "Period",
      "First held",
      "Revision",
      ...editions.toReversed().map(([{ vintage }]) => `Known in ${monthName(vintage)}`),
    ],
    rows: firsts
      .toReversed()
      .map(({ period, value }) => [
        frequency.name(period),
        value,
        at(editions.at(-1), period).revision,
        ...editions.toReversed().map((one) => at(one, period).value),
      ]),
  };
}
