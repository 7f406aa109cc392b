SELECT number, market, location_kind, location, ptid, interval_start, interval_end,
    lbmp, energy, losses, congestion, revision, source
FROM wanted;
