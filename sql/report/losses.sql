-- Each hour's loss charges, payments and residual (17.2.1.2).
WITH amounts AS (
    SELECT market, epoch(interval_start) - $day_start AS starts, epoch(interval_end) - $day_start AS ends,
        unnest(['charges', 'payments', 'residual']) AS name, unnest([charges, payments, residual])::DOUBLE AS amount
    FROM residual_losses
)
SELECT market, name, list(starts::BIGINT ORDER BY starts), list(ends::BIGINT ORDER BY starts), list(amount ORDER BY starts)
FROM amounts
GROUP BY market, name
ORDER BY market, name;
