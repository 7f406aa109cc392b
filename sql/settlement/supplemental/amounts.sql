-- The supplemental payments of the 2003 text, at posted prices. Cost and revenue are each rounded once.
-- The text gives the incentive's formula. It leaves the others to its Attachment C, and our reading of them is the
-- day's cost less the day's revenue, never negative.
WITH export_constrained AS (
    SELECT DISTINCT proxy AS location, hour_start
    FROM proxy_rules JOIN spans USING (interval_start)
    WHERE market = 'RT' AND list_contains($export_rules::VARCHAR[], rule)
),
guaranteed AS (
    SELECT *, greatest(interval_start, hour_start, guaranteed_from) AS opens,
        least(interval_end, hour_end, guaranteed_to) AS closes
    FROM special_cases, spans
    WHERE market = 'RT' AND opens < closes
),
lines AS (
    SELECT payment, market, party, resource, location_kind, location, interval_start, opens, closes, mw, cost
    FROM costs
    WHERE payment <> 'rt_import_shortfall'
        OR NOT EXISTS (FROM export_constrained AS e WHERE e.location = costs.location AND e.hour_start = costs.hour_start)
    UNION ALL
    SELECT 'special_case_guarantee', market, party, resource, 'zone', zone, interval_start, opens, closes, mw,
        mw * price * (epoch_us(closes) - epoch_us(opens)) / 3600000000
    FROM guaranteed
),
-- Energy at a location without a price leaves a null revenue and amount, which the contract refuses.
totals AS (
    SELECT market, payment, party, resource, location_kind, location, min(opens) AS opened, max(closes) AS closed,
        megawatt_hours(sum(watts(mw) * (epoch_us(closes) - epoch_us(opens)))) AS mwh,
        to_the_cent(sum(cost)) AS bid_cost,
        CASE WHEN bool_and(lbmp IS NOT NULL)
            THEN money(sum(watts(mw) * (epoch_us(closes) - epoch_us(opens)) * cents(lbmp)))
        END AS revenue
    FROM lines LEFT JOIN prices USING (market, location_kind, location, interval_start)
    GROUP BY market, payment, party, resource, location_kind, location
),
reduced AS (
    SELECT party, resource, location_kind, location, hour_start, hour_end,
        watts(least(greatest(sum(actual_mw * microseconds) / sum(microseconds), 0), max(day_ahead_mw)))
            * sum(microseconds) AS reduction
    FROM outputs
    WHERE $has_incentive AND market = 'RT' AND kind = 'demand_response' AND day_ahead_mw > 0
    GROUP BY party, resource, location_kind, location, hour_start, hour_end
)
SELECT market, payment, party, resource, location_kind, location, opened AS interval_start, closed AS interval_end,
    mwh, bid_cost, revenue, if(revenue > bid_cost, 0, bid_cost - revenue)::DECIMAL(18, 2) AS amount,
    'our reading' AS formula
FROM totals
UNION ALL
SELECT market, 'demand_reduction_incentive', party, resource, location_kind, location, hour_start, hour_end,
    megawatt_hours(reduction), NULL, NULL, money(reduction * cents(lbmp)), 'tariff'
FROM reduced JOIN prices USING (location_kind, location)
WHERE market = 'DA' AND interval_start = hour_start
ORDER BY market, payment, party, resource, location, interval_start;
