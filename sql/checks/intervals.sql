-- What must hold across the locations of each interval.
WITH by_interval AS (
    SELECT market, interval_start,
        count(DISTINCT energy) FILTER (location_kind IN ('bus', 'generator')) AS energy_prices,
        max(abs(lbmp - energy)) FILTER (location_kind = 'bus' AND location = $reference_bus) AS reference_bus_spread,
        min(lbmp) AS lowest_lbmp,
        max(lbmp) AS highest_lbmp,
        max(abs(losses) / greatest(abs(energy), 1)) AS largest_loss_share
    FROM prices
    GROUP BY ALL
)
SELECT market, strftime(timezone($timezone, interval_start), '%H:%M:%S') AS time, energy_prices,
    COLUMNS('reference_bus_spread|lowest_lbmp|highest_lbmp|largest_loss_share')::DOUBLE
FROM by_interval
ORDER BY market, interval_start;
