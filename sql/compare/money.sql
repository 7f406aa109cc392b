-- What some runs settled, by market and item.
WITH items AS (
    SELECT run_id, market, charge_type AS item, amount FROM results.loss_amounts
    UNION ALL SELECT run_id, market, 'residual', residual FROM results.loss_residuals
    UNION ALL SELECT run_id, market, payment, amount FROM results.supplemental_amounts
)
SELECT market, item, sum(amount)::DECIMAL(18, 2) AS amount
FROM items
WHERE list_contains($runs::BIGINT[], run_id)
GROUP BY market, item;
