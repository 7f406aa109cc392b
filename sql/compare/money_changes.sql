-- B less A. An item that one side lacks is zero there; `amounts` holds only markets that both sides settled.
SELECT market, item,
    coalesce(sum(amount) FILTER (side = 'a'), 0)::DECIMAL(18, 2) AS a,
    coalesce(sum(amount) FILTER (side = 'b'), 0)::DECIMAL(18, 2) AS b,
    (b - a)::DECIMAL(18, 2) AS change
FROM amounts
GROUP BY market, item
ORDER BY market, item = 'residual', item;
