-- What a day file says of its market. An imported day has no overgeneration share and no case.
SELECT current_setting('TimeZone') AS timezone,
    (
        SELECT arg_max(settings ->> '$.overgeneration_share', run_id)::DOUBLE
        FROM lineage.runs SEMI JOIN lineage.current_runs USING (run_id)
        WHERE json_valid(settings)
    ) AS overgeneration_share,
    EXISTS (FROM lineage.run_outputs WHERE table_name = 'proxy_buses' AND row_count > 0) AS has_proxies,
    EXISTS (FROM lineage.run_outputs WHERE table_name = 'proxy_prices' AND row_count > 0) AS has_proxy_prices;
