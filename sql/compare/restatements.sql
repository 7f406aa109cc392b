-- When the day's posted prices were restated, in order. All that one commit writes has one time.
SELECT DISTINCT epoch_us(posted_at) AS restated
FROM (FROM posting.revisions UNION ALL BY NAME FROM posting.hourly_revisions)
WHERE revision > 1
ORDER BY restated;
