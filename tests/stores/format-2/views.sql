CREATE OR REPLACE VIEW releases AS
SELECT series, period, value, released, basis, status, source, edition, input, sequence
FROM read_parquet('releases.parquet', hive_partitioning = false) WHERE kind = 'level';

CREATE OR REPLACE MACRO as_of(known_on) AS TABLE
SELECT series, period, value, released, basis FROM (
    SELECT * FROM (FROM read_parquet('releases.parquet', hive_partitioning = false) WHERE kind = 'level')
    WHERE status IN ('measured', 'withdrawn') AND released <= known_on::DATE
    QUALIFY 1 = row_number() OVER (
        PARTITION BY series, period ORDER BY released DESC, sequence DESC
    )
) WHERE status = 'measured' ORDER BY series, period;

CREATE OR REPLACE VIEW vintages AS SELECT * FROM read_parquet('vintages/*.parquet', hive_partitioning = false);

CREATE OR REPLACE VIEW outcomes AS
SELECT series AS target, period, nominal, real, first_nominal, first_real
FROM read_parquet('releases.parquet', hive_partitioning = false) WHERE kind = 'outcome';

CREATE OR REPLACE VIEW forecasts AS
SELECT vintage, target, model, horizon, (vintage + to_months(horizon))::DATE AS period, value * deflator AS nominal, value AS real, assumed_share, strict, note
FROM (
    SELECT *, generate_subscripts(real, 1)::INTEGER AS horizon, unnest(real) AS value,
        unnest(price_level) AS deflator
    FROM (FROM read_parquet('forecasts/*.parquet', filename = true, hive_partitioning = false) WHERE contains((SELECT content FROM read_text('forecasts/index.txt')), parse_filename(filename))) WHERE listed
) WHERE NOT isnan(value);

CREATE OR REPLACE VIEW weights AS
SELECT vintage, target, model, members[position // 24 + 1] AS member,
    (position % 24 + 1)::INTEGER AS horizon, weight
FROM (
    SELECT *, generate_subscripts(weights, 1) - 1 AS position, unnest(weights) AS weight
    FROM (FROM read_parquet('forecasts/*.parquet', filename = true, hive_partitioning = false) WHERE contains((SELECT content FROM read_text('forecasts/index.txt')), parse_filename(filename))) WHERE listed
);

CREATE OR REPLACE VIEW quantiles AS
SELECT vintage, target, model, horizon, (vintage + to_months(horizon))::DATE AS period, value * price_level[horizon] AS nominal, value AS real,
    levels[position // 24 + 1] AS level
FROM (
    SELECT *, (position % 24 + 1)::INTEGER AS horizon FROM (
        SELECT *, generate_subscripts(quantiles, 1) - 1 AS position, unnest(quantiles) AS value
        FROM (FROM read_parquet('forecasts/*.parquet', filename = true, hive_partitioning = false) WHERE contains((SELECT content FROM read_text('forecasts/index.txt')), parse_filename(filename))) WHERE listed
    )
) WHERE NOT isnan(value);

CREATE OR REPLACE VIEW runs AS
SELECT DISTINCT vintage, model, strict, inputs, code FROM (FROM read_parquet('forecasts/*.parquet', filename = true, hive_partitioning = false) WHERE contains((SELECT content FROM read_text('forecasts/index.txt')), parse_filename(filename))) WHERE listed;

CREATE OR REPLACE VIEW readings AS
SELECT vintage, target, model, unnest(reading_names) AS name, unnest(reading_values) AS value
FROM (FROM read_parquet('forecasts/*.parquet', filename = true, hive_partitioning = false) WHERE contains((SELECT content FROM read_text('forecasts/index.txt')), parse_filename(filename))) WHERE listed;

CREATE OR REPLACE VIEW issued AS SELECT * FROM read_parquet('issued/*.parquet', hive_partitioning = false);

CREATE OR REPLACE VIEW skipped AS
SELECT vintage, target, model, reason FROM (FROM read_parquet('forecasts/*.parquet', filename = true, hive_partitioning = false) WHERE contains((SELECT content FROM read_text('forecasts/index.txt')), parse_filename(filename))) WHERE listed AND reason IS NOT NULL;

-- oilcast-seal:ad0b97bba1d8fd51d1b346652b5a20aa8b0c4f9024ed9c25987cc1138006741c
