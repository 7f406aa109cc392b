-- The hourly residual (17.2.1.2), split into the cost of the energy lost and what is collected beyond it.
WITH totals AS (
    SELECT market, interval_start AS hour_start,
        sum(amount) FILTER (ends_with(charge_type, '_charge')) AS charged,
        sum(amount) FILTER (ends_with(charge_type, '_payment')) AS paid
    FROM loss_amounts
    GROUP BY market, interval_start
),
reference_prices AS (
    SELECT market, interval_start, min(energy) AS energy
    FROM prices
    WHERE location_kind = 'bus'
    GROUP BY market, interval_start
),
modelled_losses AS (
    SELECT market, interval_start, watts(losses_mw) AS power FROM balance WHERE pass_name IN ('pass_5', 'physical')
),
-- Real time pays for the change in losses from day-ahead.
lost_energy AS (
    SELECT spans.market, hour_start, hour_end,
        money(sum((own.power - if(spans.market = 'RT', day_ahead.power, 0)) * microseconds * cents(energy))) AS cost
    FROM spans
    JOIN reference_prices USING (market, interval_start)
    JOIN modelled_losses AS own USING (market, interval_start)
    LEFT JOIN (SELECT interval_start AS hour_start, power FROM modelled_losses WHERE market = 'DA') AS day_ahead
        USING (hour_start)
    GROUP BY spans.market, hour_start, hour_end
)
SELECT market, hour_start AS interval_start, hour_end AS interval_end,
    coalesce(charged, 0)::DECIMAL(18, 2) AS charges,
    coalesce(paid, 0)::DECIMAL(18, 2) AS payments,
    (charges - payments)::DECIMAL(18, 2) AS residual,
    cost AS loss_energy_cost,
    (residual - cost)::DECIMAL(18, 2) AS over_collection
FROM lost_energy LEFT JOIN totals USING (market, hour_start)
ORDER BY market, hour_start;
