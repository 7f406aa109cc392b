-- The hourly LBMPs of B against those of A. A series that never moves has no correlation.
SELECT market, count(*) AS prices, count(*) FILTER (lbmp <> 0 OR losses <> 0 OR congestion <> 0) AS differing,
    to_the_cent(avg(abs(lbmp))) AS mean_absolute, to_the_cent(avg(lbmp)) AS bias, max(abs(lbmp)) AS largest,
    CASE WHEN min(lbmp_a) < max(lbmp_a) AND min(lbmp_b) < max(lbmp_b) THEN round(corr(lbmp_a, lbmp_b), 4) END AS correlation
FROM differences
GROUP BY market
ORDER BY market;
