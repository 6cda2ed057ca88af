"""The headings that we know, other than those of series."""

import re

DATES = {
    *("date", "dates", "period", "month", "day", "quarter", "time", "timestamp", "time_period"),
    *("observation_date", "period_start_date", "trade_date", "exchange_date", "datetime"),
    "dtyyyymmdd",
}
RELEASES = (
    *("released", "release_date", "realtime_start", "realtime_start_date"),
    *("vintage", "vintage_date"),
)
ENDS = ("realtime_end", "realtime_end_date")
# In order of preference: a price export may have both a settlement and a last trade.
VALUES = (
    *("value", "obs_value", "settle", "settlement", "settle_price", "settlement_price"),
    *("px_settle", "close", "closing_price", "close/last", "price", "last", "last_price"),
    *("px_last", "trdprc_1"),
)
CLOSES = set(VALUES) - {"value", "obs_value", "price"}
# What an export has beside the price.
SIDE_FIELDS = re.compile(
    r"(px_)?(open|high|low|bid|ask|vol\.?|volume)|adj\.?_close|adjusted|open_?int\w*|oi|dividends"
    r"|stock_splits|(\w{1,7}_|%_?)?(change|chg)(_?\W.*|_\w{1,4})?"
)
UNITS = re.compile(r"[(\[]?(us)?(\$|usd|dollars)")
# Over months or days, these say when a contract ends, and not when it had its price.
DELIVERY = re.compile("contract|deliver|expir|maturity")
# These begin a row of series' codes.
CODES = {"sourcekey", "code", "ticker", "symbol", "security", "ric", "mnemonic", "series_id"}


def key(cell: object) -> str:
    """A heading as we compare it: lower case, with underscores, and no footnote's mark or <>."""
    text = str(cell).lower().rstrip("*:\u2020 ").strip()
    return re.sub(r"[\s-]+", "_", text[1:-1] if text[:1] + text[-1:] == "<>" else text)


def is_reserved(heading: str) -> bool:
    """Whether a heading means something other than a series."""
    words = {*DATES, *RELEASES, *ENDS, *VALUES, *CODES, "year", "series", "contract", "status"}
    return heading in words or bool(SIDE_FIELDS.fullmatch(heading))


def column_letters(column: int) -> str:
    """A spreadsheet's name for it: A for 0, and AA for 26."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
