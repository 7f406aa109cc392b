-- The day's loss charges, payments and residual (17.2).
SELECT market, sum(charges) AS charges, sum(payments) AS payments, sum(residual) AS residual
FROM residual_losses
GROUP BY market
ORDER BY market;
