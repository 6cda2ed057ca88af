// How the charts look. Plotly reads its labels as markup, so give it no text of a user's.

export const INK = "#1c232a";
export const GREY = "#6b7681";
// Okabe and Ito's colours, which readers with colour blindness can tell apart.
const COLOURS = ["#0b62a4", "#d55e00", "#009e73", "#cc79a7", "#b07a00", "#56b4e9", "#6a3d9a"];

export const colour = (position) => COLOURS[position % COLOURS.length];
export const faded = (hex, opacity) =>
  hex +
  Math.round(255 * opacity)
    .toString(16)
    .padStart(2, "0");
export const column = (rows, name) => rows.map((row) => row?.[name] ?? null);

// A period's mean is drawn in its middle.
const periods = (rows, frequency) => ({
  x: column(rows, "period"),
  xperiod: `M${frequency.months}`,
  xperiodalignment: "middle",
  xhoverformat: frequency.format,
});

export function line(rows, value, frequency, name, style, more = {}) {
  return {
    ...periods(rows, frequency),
    y: column(rows, value),
    name,
    mode: frequency.months > 1 || rows.length === 1 ? "lines+markers" : "lines",
    line: { width: 2.2, ...style },
    marker: { color: style.color, size: 6 },
    meta: { mark: more.mode === "markers" ? "dots" : "line", fill: style.color },
    hovertemplate: `${name}: <b>%{y:.2f}</b><extra></extra>`,
    ...more,
  };
}

// An area for months; a box a period for quarters and years, of which there may be only one.
export function band(rows, [low, high], frequency, name, fill) {
  if (rows.every((row) => row[low] === null)) return [];
  const shared = { ...periods(rows, frequency), legendrank: 2000 };
  const labelled = {
    ...shared,
    name,
    meta: { mark: "area", fill },
    customdata: rows.map((row) => [row[low], row[high]]),
    hovertemplate: `${name}: %{customdata[0]:.2f} to %{customdata[1]:.2f}<extra></extra>`,
  };
  if (frequency.months > 1) {
    const y = rows.map((row) => row[high] - row[low]);
    return [
      {
        ...labelled,
        type: "bar",
        base: column(rows, low),
        y,
        marker: { color: fill, line: { width: 0 } },
      },
    ];
  }
  const edge = { mode: "lines", line: { width: 0, color: fill } };
  return [
    { ...shared, ...edge, y: column(rows, low), hoverinfo: "skip" },
    { ...labelled, ...edge, y: column(rows, high), fill: "tonexty", fillcolor: fill },
  ];
}

export const rule = (axis, at) => ({
  type: "line",
  line: { color: GREY, width: 1, dash: "dash" },
  ...(axis === "x"
    ? { x0: at, x1: at, yref: "paper", y0: 0, y1: 1 }
    : { y0: at, y1: at, xref: "paper", x0: 0, x1: 1 }),
});

export const shade = (from, to, text) => ({
  type: "rect",
  x0: from,
  x1: to,
  yref: "paper",
  y0: 0,
  y1: 1,
  line: { width: 0 },
  layer: "below",
  fillcolor: faded(GREY, 0.1),
  label: { text, textposition: "top left", font: { color: GREY } },
});

export const legendOf = (traces) =>
  traces
    .filter(({ name, x }) => name && x.length)
    .sort((a, b) => (a.legendrank ?? 0) - (b.legendrank ?? 0));

export function draw(element, { traces, layout = {} }, simulated) {
  const axis = { fixedrange: true, automargin: true, zeroline: false };
  const values = { ...axis, side: "right", gridcolor: "#e4e8ec", ticklabelstandoff: 5 };
  const stamp = {
    text: "SIMULATED",
    xref: "paper",
    yref: "paper",
    x: 0.5,
    y: 0.5,
    showarrow: false,
    font: { size: 44, color: faded(INK, 0.1) },
  };
  return Plotly.react(
    element,
    traces,
    {
      font: { family: "system-ui, sans-serif", size: 13, color: INK },
      margin: { l: 8, r: 8, t: 8, b: 8 },
      // The page has a legend of its own, which wraps. This orders the values on hover.
      legend: { traceorder: "normal" },
      showlegend: false,
      hovermode: "x unified",
      dragmode: false,
      barmode: "overlay",
      bargap: 0.12,
      hoverlabel: { bgcolor: "#fff", bordercolor: GREY, font: { color: INK } },
      ...layout,
      annotations: [...(layout.annotations ?? []), ...(simulated ? [stamp] : [])],
      xaxis: {
        ...axis,
        type: "date",
        showgrid: false,
        showline: true,
        linecolor: GREY,
        ticks: "outside",
        tickcolor: GREY,
        spikecolor: GREY,
        spikethickness: 1,
        spikedash: "solid",
        ...layout.xaxis,
      },
      yaxis: { ...values, ...layout.yaxis },
      yaxis2: { ...values, ...layout.yaxis2 },
    },
    { displayModeBar: false, responsive: true },
  );
}
