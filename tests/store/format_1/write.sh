#!/usr/bin/env bash
# Writes stores.tar.xz, given the `lbmp` command of release 0.1.0 (commit c04932d). The market and the prices are made up.
set -euo pipefail
lbmp=$(realpath "$1") archive=$(realpath "$(dirname "$0")")/stores.tar.xz
cd "$(mktemp -d)"
mkdir case
printf '%s\n' 'name = "two buses"' 'timezone = "America/New_York"' 'reference_bus = "A"' > case/case.toml
printf '%s\n' bus,zone,load_weight A,WEST,0 B,EAST,1 > case/buses.csv
printf '%s\n' branch,from_bus,to_bus,r_pu,x_pu AB,A,B,0,0.1 > case/branches.csv
printf '%s\n' resource,bus,kind,min_mw,max_mw,ramp_mw_per_min GEN,A,dispatchable,0,300,5 > case/resources.csv
printf '%s\n' resource,up_to_mw,price GEN,300,20 > case/offers.csv
printf '%s\n' interval_start,interval_end,lse,zone,mw 2026-07-15,2026-07-17,CITY,EAST,100 > case/load_bids.csv

"$lbmp" run case --day 2026-07-15 --until 00:10 --store live
printf '%s\n' resource,up_to_mw,price GEN,300,22 > case/offers.csv
"$lbmp" run case --day 2026-07-15 --until 00:10 --store live --reason "offer corrected"

printf '%s\n' 'Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),Marginal Cost Congestion ($/MWHr)' \
  '07/15/2026 00:00,WEST,61752,30.00,1.00,-4.00' > 20260715damlbmp_zone.csv
"$lbmp" import nyiso 20260715damlbmp_zone.csv --store imported
tar --owner=0 --group=0 -cJf "$archive" case/* live/*.duckdb imported/*.duckdb
