-- The mean difference in each component, for each location over the hours and for each hour over the locations.
SELECT market, location, interval_start, count(*) AS prices,
    to_the_cent(avg(lbmp_a)) AS lbmp_a, to_the_cent(avg(lbmp_b)) AS lbmp_b, to_the_cent(avg(d.lbmp)) AS lbmp,
    to_the_cent(avg(energy)) AS energy, to_the_cent(avg(losses)) AS losses, to_the_cent(avg(congestion)) AS congestion,
    max(abs(d.lbmp)) AS largest
FROM differences AS d
GROUP BY GROUPING SETS ((market, location), (market, interval_start))
ORDER BY market, location, interval_start;
