SELECT invocation FROM lineage.runs WHERE run_id = $run_id;
