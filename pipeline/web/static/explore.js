// The URL is the page's only state: a control changes it, and `show` draws whatever it says.
import { draw, legendOf } from "./chart.js";
import { monthEnd } from "./dates.js";
import { causes } from "./views/causes.js";
import { fan } from "./views/fan.js";
import { hair } from "./views/hair.js";
import { record } from "./views/record.js";
import { revisions } from "./views/revisions.js";
import { scenario } from "./views/scenario.js";

const VIEWS = { fan, hair, record, revisions, scenario, causes };
const DEFAULTS = {
  view: "fan",
  target: "wti",
  models: "oilcast",
  frequency: "monthly",
  inputs: "all",
  benchmark: "last_close",
  horizon: "1",
  supply_mbd: "-2",
  method: "var",
  activity: "0",
};
const one = (selector) => document.querySelector(selector);
const all = (selector) => [...document.querySelectorAll(selector)];
const filled = (values) => Object.entries(values).filter(([, value]) => value);
const asked = () =>
  Object.fromEntries(filled(Object.fromEntries(new URLSearchParams(location.search))));
const current = () => ({ ...DEFAULTS, ...asked() });
const address = (changes) => `?${new URLSearchParams(filled({ ...asked(), ...changes }))}`;

let loading = new AbortController();
let shown = {};

// Children are nodes or plain text, never markup.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function go(url) {
  if (url !== location.search) history.pushState(null, "", url);
  show();
}

async function fetchRows(url, signal) {
  for (;;) {
    const reply = await fetch(url, { signal });
    const body = await reply
      .json()
      .catch(() => ({ reason: `the service answered ${reply.status}` }));
    signal.throwIfAborted();
    if (reply.ok && Array.isArray(body)) return body;
    const reason = body.reason ?? body.detail.map?.((e) => `${e.loc.at(-1)}: ${e.msg}`).join("; ");
    if (!reply.headers.has("Retry-After")) throw new Error(reason ?? body.detail);
    one("#status").textContent = `Still working: ${reason}`;
    await new Promise((resume) => setTimeout(resume, 1000 * reply.headers.get("Retry-After")));
  }
}

async function show() {
  loading.abort();
  const { signal } = (loading = new AbortController());
  const state = current();
  const page = { downloads: [], simulated: false, models: [] };
  const unknown = Object.keys(state).filter(
    (name) => !(name in DEFAULTS || one(`[data-sets="${CSS.escape(name)}"]`)),
  );
  const problems = unknown.map((name) => `The unknown parameter “${name}” was ignored.`);
  const api = {
    // Rows with a `label` are the view's numbers, and get a download.
    async get(path, parameters = {}, label = null) {
      const query = new URLSearchParams(filled(parameters));
      const rows = await fetchRows(`${path}?${query}`, signal);
      page.simulated ||= rows[0]?.data === "simulated";
      if (label) page.downloads.push([label, `${path}?${query}&format=csv`]);
      return rows;
    },
    offer(name, choices, chosen) {
      one(`#${name}`).replaceChildren(...choices.map(([value, text]) => new Option(text, value)));
      one(`#${name}`).value = chosen;
    },
    warn: (text) => problems.push(text),
  };
  setControls(state);
  one("section").ariaBusy = "true";
  one("#status").textContent = state.on
    ? "Loading… A day's first forecast may take a minute."
    : "Loading…";
  let view = { title: "No chart for these choices" };
  try {
    if (!Object.hasOwn(VIEWS, state.view)) throw new Error(`there is no view “${state.view}”`);
    const models = await api.get("models", { inputs: state.inputs });
    offerModels(models, state);
    const chosen = state.models.split(",").map((name) => described(models, name));
    view = await VIEWS[state.view](
      { ...state, models: chosen, base: described(models, state.benchmark) },
      api,
    );
  } catch (error) {
    problems.push(error.message);
  }
  if (!signal.aborted) await present(view, page, problems);
  if (!signal.aborted) one("section").ariaBusy = "false";
}

function described(models, name) {
  const row = models.find((each) => each.model === name) ?? { model: name };
  const marks = [row.outside && "outside", row.in_sample && "in sample"].filter(Boolean);
  return { ...row, label: marks.length ? `${name} (${marks.join(", ")})` : name };
}

function offerModels(models, state) {
  const boxes = models.map(({ model, description }) =>
    element(
      "label",
      { title: description ?? "" },
      element("input", { type: "checkbox", value: model }),
      described(models, model).label,
    ),
  );
  // Replacing the same boxes would take the keyboard's focus away.
  if (one("#models").textContent !== boxes.map((box) => box.textContent).join("")) {
    one("#models").replaceChildren(...boxes);
  }
  tickModels(state);
}

function tickModels(state) {
  for (const box of all("#models input")) box.checked = state.models.split(",").includes(box.value);
}

function setControls(state) {
  for (const link of all("nav a")) {
    link.href = address({ view: link.dataset.view });
    link.ariaCurrent = link.dataset.view === state.view ? "page" : null;
  }
  for (const part of all("[data-in]"))
    part.hidden = !part.dataset.in.split(" ").includes(state.view);
  for (const control of all(":is(input, select)[data-sets]")) {
    const value = state[control.dataset.sets] ?? "";
    // Setting a date, even to what it is, would interrupt its typing.
    if (control.value !== value) control.value = value;
  }
  tickModels(state);
  one("#chosen").textContent = state.models.replaceAll(",", ", ");
  for (const output of all("output")) output.value = state[output.htmlFor];
  if (state.supply) one("output[for=supply_mbd]").value = "";
  for (const control of all("#supply, #supply_mbd, #method, #activity, #months"))
    control.disabled = Boolean(state.episode);
}

async function present(view, { downloads, simulated }, problems) {
  shown = view;
  const title = view.title + (simulated ? " (simulated)" : "");
  document.title = `${title} | oilcast`;
  one("#title").textContent = title;
  one("#subtitle").textContent = view.subtitle ?? "";
  one("#status").textContent = "";
  one("#simulated").hidden = !simulated;
  one("#problems").replaceChildren(...[...new Set(problems)].map((text) => element("p", {}, text)));
  one("#notes").replaceChildren(
    ...[...new Set(view.notes)].filter(Boolean).map((text) => element("li", {}, text)),
  );
  one("#downloads").replaceChildren(
    ...downloads
      .sort()
      .map(([label, href]) =>
        element(
          "a",
          { href, download: `${current().view}-${label}.csv` },
          `Download ${label} (CSV)`,
        ),
      ),
  );
  one("#legend").replaceChildren(
    ...legendOf(view.traces ?? []).map(({ name, meta }) =>
      element(
        "li",
        {},
        element("i", { className: meta.mark, style: `background: ${meta.fill}` }),
        name,
      ),
    ),
  );
  one("#chart").hidden = one("#numbers").hidden = one("#downloads").hidden = !view.traces;
  if (!view.traces) return;
  one("#chart").ariaLabel = `${title}. Its numbers are in the table below.`;
  one("#numbers").open = view.rows.length <= 30;
  fillTable();
  await draw(one("#chart"), view, simulated);
}

// Only while it is open: it may have tens of thousands of cells.
function fillTable() {
  const { columns, rows = [], digits = 2 } = shown;
  const text = (value) => (typeof value === "number" ? value.toFixed(digits) : (value ?? ""));
  const line = ([head, ...cells]) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, head),
      ...cells.map((cell) => element("td", {}, text(cell))),
    );
  if (!one("#numbers").open || !columns) return one("table").replaceChildren();
  one("table").replaceChildren(
    element(
      "thead",
      {},
      element("tr", {}, ...columns.map((name) => element("th", { scope: "col" }, name))),
    ),
    element("tbody", {}, ...rows.map(line)),
  );
}

function changed({ target: control }) {
  if (control.type !== "checkbox") {
    // A date that is being typed passes through the years 2, 20 and 202.
    if (/date|month/.test(control.type) && control.validity.rangeUnderflow) return;
    const { sets, clears = sets } = control.dataset;
    return go(address({ [clears]: "", [sets]: control.value }));
  }
  const others = current()
    .models.split(",")
    .filter((name) => name !== control.value);
  go(address({ models: (control.checked ? [...others, control.value] : others).join(",") }));
}

one("form").addEventListener("change", changed);
one("form").addEventListener("submit", (event) => event.preventDefault());
for (const slider of all("[type=range]")) {
  slider.addEventListener("input", () => (slider.previousElementSibling.value = slider.value));
}
one("#numbers").addEventListener("toggle", fillTable);
for (const button of all("[data-step]")) {
  button.addEventListener("click", () => {
    const day = one("#on").value || shown.day;
    if (day) go(address({ on: monthEnd(day, Number(button.dataset.step)) }));
  });
}
one("nav").addEventListener("click", (event) => {
  if (!event.target.href || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  go(event.target.search);
});
addEventListener("popstate", show);
show();
