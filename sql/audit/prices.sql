SELECT market, location_kind, location, ptid, interval_start, interval_end, lbmp, energy, losses, congestion,
    source, source_file, source_row
FROM posted_prices;
