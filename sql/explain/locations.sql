SELECT location, location_kind FROM posting.revisions
UNION
SELECT location, location_kind FROM posting.hourly_revisions
ORDER BY ALL;
