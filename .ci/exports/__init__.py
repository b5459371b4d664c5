"""The test cases of `.ci/export`, and the engines that run the exported code."""
