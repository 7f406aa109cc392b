-- Each zone's reserve prices, the dearest zone first. Regulation movement is priced by the MW, so it shares no axis.
WITH series AS (
    SELECT zone, market, product,
        list((epoch(interval_start) - $day_start)::BIGINT ORDER BY interval_start) AS starts,
        list((epoch(interval_end) - $day_start)::BIGINT ORDER BY interval_start) AS ends,
        list(price::DOUBLE ORDER BY interval_start) AS prices,
        avg(price) AS mean
    FROM reserve_prices
    WHERE product <> 'regulation_movement'
    GROUP BY zone, market, product
)
SELECT zone, market, product, starts, ends, prices
FROM series
ORDER BY round(sum(mean) OVER (PARTITION BY zone), 6) DESC, zone, market, product;
