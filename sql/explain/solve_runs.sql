SELECT solve, run_id FROM solves;
