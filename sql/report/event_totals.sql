SELECT topic, market, coalesce(list(DISTINCT subject ORDER BY subject) FILTER (subject IS NOT NULL), []),
    count(DISTINCT interval_start), min(interval_start), max(interval_end), max(mw)
FROM events
GROUP BY topic, market
ORDER BY market;
