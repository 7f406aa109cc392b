from datetime import date

from lbmp.cli.summary import describe
from lbmp.store.day_file import DayFile
from lbmp.store.summary import summarise

DAY = date(2019, 7, 17)
HOUR_OF_REAL_TIME = """
    INSERT INTO lineage.runs BY NAME SELECT 1 AS run_id, 'rt_1400' AS stage, 'done' AS status, '' AS fingerprint,
        now() AS started_at, '{"timezone": "America/New_York"}' AS settings, '' AS code_version, ['Look'] AS notices,
        'real_time' AS kind;
    INSERT INTO lineage.pointers VALUES (1, 'rt_1400', 1, now(), 1);
    INSERT INTO results.balance VALUES (1, 'pricing', '2019-07-17 18:05Z', '2019-07-17 18:10Z', 60, 0);
    INSERT INTO results.binding_constraints BY NAME
        SELECT 1 AS run_id, 'pricing' AS pass_name, 'AB' AS facility, unnest([40, 90]) AS shadow_price;
    INSERT INTO results.hourly_lbmps BY NAME SELECT 1 AS run_id, 'RT' AS market, 'zone' AS location_kind,
        'EAST' AS location, unnest([30, 50]) AS lbmp, unnest([1, 2]) AS losses, unnest([0, 10]) AS congestion;
    INSERT INTO results.loss_residuals BY NAME
        SELECT 1 AS run_id, 'RT' AS market, unnest([700, 500]) AS charges, 100 AS payments,
            unnest([600, 400]) AS residual;
"""


def test_the_summary_totals_the_day_and_states_a_shortage_in_energy_and_market_time(tmp_path):
    with DayFile(tmp_path, DAY).commit() as connection:
        connection.execute(HOUR_OF_REAL_TIME)
    text = describe(summarise(tmp_path, DAY))
    lines = [line.split() for line in text.splitlines()]
    assert ["EAST", "40.00", "50.00", "1.50", "5.00"] in lines
    assert ["RT", "AB", "2", "90.00"] in lines
    assert ["RT", "1,200.00", "200.00", "1,000.00"] in lines
    assert "Notice (rt_1400): Look" in text
    assert "real-time market did not balance in 1 interval between 14:05 and 14:10: 5.00 MWh of load unserved" in text
