-- Each constraint that bound, by market, the costliest first. One that binds both ways at once counts once.
WITH binding AS (
    SELECT market, facility || coalesce(' on loss of ' || contingency, '') AS name,
        epoch(interval_start) - $day_start AS starts, epoch(interval_end) - $day_start AS ends,
        sum(shadow_price)::DOUBLE AS price
    FROM shadow_prices
    GROUP BY ALL
)
SELECT market, name, list(starts::BIGINT ORDER BY starts), list(ends::BIGINT ORDER BY starts), list(price ORDER BY starts)
FROM binding
GROUP BY market, name
ORDER BY market, sum(price * (ends - starts)) DESC, name;
