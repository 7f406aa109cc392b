-- The file and row behind each wanted price that was imported.
SELECT number, 'posted price', location, history.source_file, history.source_row,
    format('LBMP {}, losses {}, congestion {} in NYISO''s sign',
        history.lbmp::VARCHAR, history.losses::VARCHAR, (-history.congestion)::VARCHAR)
FROM wanted JOIN posting.revisions AS history USING (market, location_kind, location, interval_start, revision)
WHERE history.source_file IS NOT NULL;
