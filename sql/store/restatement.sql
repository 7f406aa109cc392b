-- The size of what price_changes would do to prices already posted.
SELECT count(*) AS changed,
    count(*) FILTER (lbmp IS NULL) AS withdrawn,
    coalesce(max(abs(lbmp - posted_lbmp)), 0) AS largest_move,
    coalesce(sum(abs(lbmp - posted_lbmp)), 0) AS total_move,
    first(location ORDER BY abs(lbmp - posted_lbmp) DESC NULLS LAST, interval_start, location) AS location
FROM price_changes
WHERE revision > 1;
