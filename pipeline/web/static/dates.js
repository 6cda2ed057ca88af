// Days are YYYY-MM-DD, which sorts as text; a period is its first day.

const written = (day, parts) =>
  new Date(day).toLocaleDateString("en-GB", { ...parts, timeZone: "UTC" });

export const dayName = (day) => written(day, { day: "numeric", month: "long", year: "numeric" });
export const monthName = (day) =>
  written(day, { month: "short", year: "numeric" }).replace("Sept", "Sep");

export const FREQUENCIES = {
  monthly: { noun: "month", months: 1, format: "%b %Y", name: monthName },
  quarterly: {
    noun: "quarter",
    months: 3,
    format: "%Y Q%q",
    name: (day) => `${day.slice(0, 4)} Q${Math.ceil(day.slice(5, 7) / 3)}`,
  },
  annual: { noun: "year", months: 12, format: "%Y", name: (day) => day.slice(0, 4) },
};

export function monthEnd(day, monthsLater = 0) {
  const [year, month] = day.split("-").map(Number);
  return new Date(Date.UTC(year, month + monthsLater, 0)).toJSON()?.slice(0, 10);
}
