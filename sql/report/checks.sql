SELECT stage, suite, expectation, blocks, success, failures, examples FROM checks ORDER BY success, stage DESC, suite, expectation;
