"""The SQL views over the store's Parquet files."""

from dataclasses import dataclass
from pathlib import Path

from oilcast.vintages.store.disk import forecast_files, seal
from oilcast.vintages.store.disk.files import write_bytes
from oilcast.vintages.store.disk.folder import INDEX, Folder
from oilcast.vintages.store.disk.ledger import Ledger


@dataclass(frozen=True)
class _Files:
    pattern: str
    # For a store that has no such file yet.
    columns: str


_RELEASES = _Files(
    "releases.parquet",
    "series TEXT, kind TEXT, period DATE, value DOUBLE, released DATE, basis TEXT, status TEXT, "
    "source TEXT, edition DATE, input TEXT, sequence BIGINT, "
    "nominal DOUBLE, real DOUBLE, first_nominal DOUBLE, first_real DOUBLE",
)
_VINTAGES = _Files(
    "vintages/*.parquet",
    "vintage DATE, series TEXT, period DATE, value DOUBLE, origin TEXT, method TEXT",
)
_FORECASTS = _Files(
    "forecasts/*.parquet",
    "vintage DATE, target TEXT, model TEXT, listed BOOLEAN, strict BOOLEAN, real DOUBLE[], "
    "price_level DOUBLE[], levels DOUBLE[], quantiles DOUBLE[], assumed_share DOUBLE, note TEXT, "
    "reason TEXT, inputs TEXT, code TEXT, members TEXT[], weights DOUBLE[], "
    "reading_names TEXT[], reading_values DOUBLE[]",
)
_ISSUED = _Files(
    "issued/*.parquet",
    "issued_at TIMESTAMP, known_on DATE, vintage DATE, target TEXT, model TEXT, horizon INTEGER, "
    "period DATE, nominal DOUBLE, real DOUBLE, level DOUBLE, inputs TEXT, code TEXT",
)
_BY_HORIZON = "vintage, target, model, horizon, (vintage + to_months(horizon))::DATE AS period"

_AS_OF = """MACRO as_of(known_on) AS TABLE
SELECT series, period, value, released, basis FROM (
    SELECT * FROM {levels}
    WHERE status IN ('measured', 'withdrawn') AND released <= known_on::DATE
    QUALIFY 1 = row_number() OVER (
        PARTITION BY series, period ORDER BY released DESC, sequence DESC
    )
) WHERE status = 'measured' ORDER BY series, period"""

_DEFINITIONS = {
    "releases": (
        _RELEASES,
        """VIEW releases AS
SELECT series, period, value, released, basis, status, source, edition, input, sequence
FROM {files} WHERE kind = 'level'""",
    ),
    "as_of": (
        _RELEASES,
        _AS_OF.replace("{levels}", "(FROM {files} WHERE kind = 'level')"),
    ),
    "vintages": (_VINTAGES, "VIEW vintages AS SELECT * FROM {files}"),
    "outcomes": (
        _RELEASES,
        """VIEW outcomes AS
SELECT series AS target, period, nominal, real, first_nominal, first_real
FROM {files} WHERE kind = 'outcome'""",
    ),
    "forecasts": (
        _FORECASTS,
        f"""VIEW forecasts AS
SELECT {_BY_HORIZON}, value * deflator AS nominal, value AS real, assumed_share, strict, note
FROM (
    SELECT *, generate_subscripts(real, 1)::INTEGER AS horizon, unnest(real) AS value,
        unnest(price_level) AS deflator
    FROM {{files}} WHERE listed
) WHERE NOT isnan(value)""",
    ),
    "weights": (
        _FORECASTS,
        """VIEW weights AS
SELECT vintage, target, model, members[position // 24 + 1] AS member,
    (position % 24 + 1)::INTEGER AS horizon, weight
FROM (
    SELECT *, generate_subscripts(weights, 1) - 1 AS position, unnest(weights) AS weight
    FROM {files} WHERE listed
)""",
    ),
    "quantiles": (
        _FORECASTS,
        f"""VIEW quantiles AS
SELECT {_BY_HORIZON}, value * price_level[horizon] AS nominal, value AS real,
    levels[position // 24 + 1] AS level
FROM (
    SELECT *, (position % 24 + 1)::INTEGER AS horizon FROM (
        SELECT *, generate_subscripts(quantiles, 1) - 1 AS position, unnest(quantiles) AS value
        FROM {{files}} WHERE listed
    )
) WHERE NOT isnan(value)""",
    ),
    "runs": (
        _FORECASTS,
        """VIEW runs AS
SELECT DISTINCT vintage, model, strict, inputs, code FROM {files} WHERE listed""",
    ),
    "readings": (
        _FORECASTS,
        """VIEW readings AS
SELECT vintage, target, model, unnest(reading_names) AS name, unnest(reading_values) AS value
FROM {files} WHERE listed""",
    ),
    "issued": (_ISSUED, "VIEW issued AS SELECT *, {retracted} AS retracted_inputs FROM {files}"),
    "skipped": (
        _FORECASTS,
        """VIEW skipped AS
SELECT vintage, target, model, reason FROM {files} WHERE listed AND reason IS NOT NULL""",
    ),
}


NAMES = tuple(_DEFINITIONS)


def as_of_macro(table: str) -> str:
    return "CREATE " + _AS_OF.replace("{levels}", table)


def write_script(folder: Folder) -> None:
    """`views.sql` gives a plain DuckDB client, started in the store, the same views."""
    folder = Folder(folder.path)
    sources = {pattern: _plain_source(folder, pattern) for pattern in {*map(pattern_of, NAMES)}}
    ledger = folder.ledger()
    script = "".join(f"{definition(n, sources[pattern_of(n)], ledger)};\n\n" for n in NAMES)
    content = seal.sealed(f"{script}-- {seal.BLANK}\n".encode())
    if not folder.script.exists() or folder.script.read_bytes() != content:
        write_bytes(folder.script, content)


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def pattern_of(name: str) -> str:
    return _DEFINITIONS[name][0].pattern


def files_of(folder: Folder, pattern: str) -> list[Path]:
    if pattern == _FORECASTS.pattern:
        return forecast_files.in_use(folder)
    return sorted(filter(Path.exists, folder.path.glob(pattern)))


def reader(paths: str) -> str:
    return f"read_parquet({paths}, hive_partitioning = false)"


def definition(name: str, source: str | None, ledger: Ledger, temporary: bool = False) -> str:
    """`source` is the SQL that reads its files, if there are any."""
    files, text = _DEFINITIONS[name]
    nulls = (f"NULL::{c.split()[1]} AS {c.split()[0]}" for c in files.columns.split(", "))
    empty = f"(SELECT {', '.join(nulls)} WHERE false)"
    # In one pass, since a path or a file's name may hold the other's mark.
    parts = {"files": source or empty, "retracted": _retracted(ledger) if name == "issued" else ""}
    return "CREATE OR REPLACE " + "TEMP " * temporary + text.format_map(parts)


def _retracted(ledger: Ledger) -> str:
    """The names of the inputs that were in use at `issued_at`, could be read, and are retracted."""
    restored, cases = {each.id for each in ledger.in_use}, []
    for each in ledger.inputs:
        if each.retracted and each.id not in restored and _is_read(each.series, ledger):
            start, end = (
                literal(t.removesuffix("+00:00")) for t in (each.imported, each.retracted)
            )
            cases.append(f"if(issued_at BETWEEN {start} AND {end}, {literal(each.name)}, NULL)")
    return f"nullif(concat_ws(', ', {', '.join(cases)}), '')" if cases else "NULL::TEXT"


def _is_read(names: list[str], ledger: Ledger) -> bool:
    from oilcast.vintages.catalogue.series import with_own

    catalogue = with_own(ledger.own_series)
    return any(
        catalogue[name].modelled or catalogue[name].own for name in names if name in catalogue
    )


def _plain_source(folder: Folder, pattern: str) -> str | None:
    """It stays right for a client that has read the script before an update."""
    if pattern == _FORECASTS.pattern and forecast_files.has_index(folder):
        index = literal(f"{folder.forecasts.name}/{INDEX}")
        named = f"contains((SELECT content FROM read_text({index})), parse_filename(filename))"
        source = f"(FROM {reader(literal(pattern) + ', filename = true')} WHERE {named})"
        return source if any(folder.path.glob(pattern)) else None
    if pattern == _FORECASTS.pattern:
        pattern = forecast_files.single_file(folder).name
    return reader(literal(pattern)) if any(folder.path.glob(pattern)) else None
