SELECT DISTINCT location, location_kind FROM posting.revisions ORDER BY ALL;
