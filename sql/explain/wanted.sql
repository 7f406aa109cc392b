-- The posted prices to explain, numbered as they were asked for.
CREATE OR REPLACE TEMP TABLE wanted AS
WITH asked AS (
    SELECT unnest(from_json($prices, '[{"number": "BIGINT", "market": "VARCHAR", "location_kind": "VARCHAR",
        "location": "VARCHAR", "start_us": "BIGINT"}]'), recursive := true)
)
SELECT number, posted.*
FROM posted_prices AS posted JOIN asked USING (market, location_kind, location)
WHERE epoch_us(interval_start) = start_us;
