-- Each notice once, with the stages that gave it.
SELECT notice AS text, list(DISTINCT stage ORDER BY stage) AS stages
FROM notices
GROUP BY notice
ORDER BY min(stage), notice;
